"""The targets that are to blame when climbing takes a tour past its range.

The range that one tour needs for circles is kept back from all that its vehicle might fly. That can
cost many targets on level ground for the sake of one on a summit, so a plan without it is tried.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ras_planner.model import Code, Notice, Scenario, Tour, Trajectory, Unassigned
from ras_planner.model.notices import code_of
from ras_planner.terrain import terrain_of

NO_RANGE_TO_CLIMB = Notice(
    Code.NO_ROOM,
    "no tour was found with room within max_range for it, and for the circles in which to climb "
    "or sink on the way",
)


def hardest_to_reach(scenario: Scenario, tour: Tour) -> set[str]:
    """Return those of a tour's targets whose ground lies furthest above or below its end's."""
    terrain = terrain_of(scenario)
    if terrain is None or not tour.targets:
        return set()
    trajectory = Trajectory(tour)
    home = terrain.height_at(trajectory.end[:2])
    apart = np.abs(terrain.heights(trajectory.target_poses[:, :2]) - home)
    return {name for name, own in zip(tour.targets, apart, strict=True) if 2 * own >= apart.max()}


def without_blamed(
    scenario: Scenario, blamed: Collection[str], unassigned: Sequence[Unassigned]
) -> tuple[Scenario, list[Unassigned]] | None:
    """Return the scenario without the blamed targets, and their reasons, if others might gain."""
    given_up = [Unassigned(t.id, NO_RANGE_TO_CLIMB) for t in scenario.targets if t.id in blamed]
    others = [left for left in unassigned if left.id not in blamed]
    if not given_up or not any(map(lacks_range, others)):
        return None
    targets = [target for target in scenario.targets if target.id not in blamed]
    return replace(scenario, targets=targets), given_up


def lacks_range(left: Unassigned) -> bool:
    return code_of(left.reason) in (Code.BEYOND_RANGE, Code.NO_ROOM)


def priorities_left_out(scenario: Scenario, unassigned: Sequence[Unassigned]) -> list[float]:
    """Return the priorities of the unassigned targets. The lesser list is the better."""
    priorities = {target.id: target.priority for target in scenario.targets}
    names = (
        left.id if left.id in priorities else left.id.rpartition("#")[0] for left in unassigned
    )
    return sorted((priorities[name] for name in names if name in priorities), reverse=True)
