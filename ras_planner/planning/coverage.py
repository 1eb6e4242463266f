"""How much of the given lines and areas a plan does, and what that proves of its length."""

from collections.abc import Sequence
from typing import NamedTuple

from ras_planner.errors import PlanningError
from ras_planner.model import Code, Notice, Target, Tour, Unassigned
from ras_planner.model.target import whole_id
from ras_planner.planning.cut import OWN_PASSES, Cut, share_in_words
from ras_planner.planning.extent_bound import extents_of, least_length, witnesses
from ras_planner.planning.final_check.lines import SHARE_TOLERANCE, shares_missed


class CoverageProof(NamedTuple):
    least_length: float
    witnesses: list[Target]
    warnings: list[Notice]


def prove_coverage(
    cut: Cut, tours: Sequence[Tour], unassigned: Sequence[Unassigned]
) -> CoverageProof:
    """Raise if the tours do less of a line or an area than the plan is to say."""
    jobs = cut.wholes
    left_out = {left.id for left in unassigned}
    unfinished = set(map(whole_id, left_out - {target.id for target in cut.given.targets}))
    missed = shares_missed(jobs, tours)
    warnings = []
    for job in jobs:
        verb = "covered" if job.area else "flown"
        text = f"{share_in_words(missed[job.id])} of {job.id!r} is not {verb}"
        if job.id in unfinished:
            warnings.append(Notice(Code.PARTLY_COVERED, text))
        elif missed[job.id] > cut.shares_left.get(job.id, 0.0) + SHARE_TOLERANCE:
            raise PlanningError(f"the plan failed its final check and is withheld: {text}")
    extents = extents_of(cut, left_out)
    if any(extent.spacing for extent in extents):
        warnings.append(OWN_PASSES)
    return CoverageProof(least_length(cut.given, extents), witnesses(extents), warnings)
