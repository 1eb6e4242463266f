"""A scenario whose lines and areas have been cut into pieces, and what a plan says of those."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ras_planner.model import Code, Notice, Scenario, Target, Unassigned

OWN_PASSES = Notice(
    Code.OWN_PASSES,
    "the lower bound holds for every plan that covers the areas, by these passes or any others: "
    "it counts no turn between passes, so the plan may be far better than its gap shows",
)
NO_FACTOR = Notice(Code.NO_GUARANTEE, "no guarantee factor: it needs targets that are points")


class Cut(NamedTuple):
    """`scenario` is `given`, with pieces in place of its lines and areas.

    What zones leave of each is in `uncovered`, as `<id>#0`, and by id in `shares_left`.
    """

    given: Scenario
    scenario: Scenario
    uncovered: Sequence[Unassigned] = ()
    shares_left: Mapping[str, float] = {}

    @classmethod
    def of(cls, scenario: Scenario) -> "Cut":
        """Return the cut of a scenario that needs none."""
        return cls(scenario, scenario)

    @property
    def wholes(self) -> list[Target]:
        """The lines and areas that were cut."""
        kept = {target.id for target in self.scenario.targets}
        return [target for target in self.given.targets if target.id not in kept]


def share_in_words(share: float) -> str:
    if share < 0.0005:
        return "under 0.1%"
    return "over 99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"
