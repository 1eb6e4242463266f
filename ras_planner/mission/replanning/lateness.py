"""Whether a vehicle can still take a new tour simply by flying on."""

import math

from ras_planner.mission.telemetry.locator import VehicleState
from ras_planner.mission.tracker import TourTracker
from ras_planner.model import Tour, Trajectory

# A vehicle whose course was a guess must be this close to it: in turn radii, and in radians.
_ON_GUESS = 0.05
_ON_GUESSED_COURSE = math.radians(5)
_SAME_LENGTH = 1e-6  # metres


def passes_the_fork(tracker: TourTracker, old: Tour, new: Tour, still_to_fly: float) -> bool:
    """Say whether a vehicle will be past where the new tour leaves `old`, the end of its own."""
    shared = shared_length(old, new)
    if shared >= old.length - _SAME_LENGTH:
        return False
    flown = old.length - tracker.left
    return not tracker.on_tour or flown + still_to_fly > shared


def is_on_lead_in(lead_in: Tour, state: VehicleState, still_to_fly: float) -> bool:
    reach = lead_in.length - still_to_fly
    distance = TourTracker(lead_in).find(state, 0.0, reach, _ON_GUESS * lead_in.turn_radius)
    if distance is None or distance > reach:
        return False
    course = Trajectory(lead_in).pose_at(distance).yaw
    return abs(math.remainder(course - state.yaw, math.tau)) <= _ON_GUESSED_COURSE


def shared_length(first: Tour, second: Tour) -> float:
    """Return for how far two tours from one pose are the same path."""
    shared = 0.0
    for (kind, length), (other_kind, other_length) in zip(
        _runs(first), _runs(second), strict=False
    ):
        if kind != other_kind:
            break
        shared += min(length, other_length)
        if abs(length - other_length) > _SAME_LENGTH:
            break
    return shared


def _runs(tour: Tour) -> list[tuple[str, float]]:
    """Return the segments, with those of one kind in a row as one, and no specks."""
    runs: list[tuple[str, float]] = []
    for kind, length in tour.segments:
        if runs and (kind == runs[-1][0] or length < _SAME_LENGTH):
            runs[-1] = (runs[-1][0], runs[-1][1] + length)
        elif length >= _SAME_LENGTH:
            runs.append((kind, length))
    return runs
