"""What a vehicle must have flown between two reports that are too far apart to join by a line."""

import math
from typing import NamedTuple

import numpy as np

from ras_planner.mission.telemetry.locator import VehicleState
from ras_planner.mission.tracker import TourTracker
from ras_planner.model import Point, Wind
from ras_planner.model.cost import range_used

# Up to this many turn radii, a chord strays from an arc by under a fiftieth of a radius.
SHORT_STEP = 0.4
LONGEST_BRIDGE = 300.0  # seconds unheard, after which a vehicle may have been anywhere
# By how much it may have flown faster than was planned or seen, and if it was seen only at rest.
_SPEED_SLACK = 1.15
_UNSEEN_SPEED_SLACK = 1.5
# Reports this close in place and course are of a vehicle that has not flown in between.
_SAME_PLACE = 0.1  # turn radii
_SAME_COURSE = math.radians(10)


class Gap(NamedTuple):
    range_used: float
    targets: tuple[str, ...] = ()  # Those that it is proven to have passed over
    is_bridged: bool = False


def stood_still(
    last: VehicleState, state: VehicleState, home: Point | None, turn_radius: float
) -> bool:
    """At home, only the same course tells that from a whole tour. Elsewhere, so does rest."""
    turned = abs(math.remainder(state.yaw - last.yaw, math.tau))
    near = math.dist(last[1:3], state[1:3]) <= _SAME_PLACE * turn_radius
    away = home is not None and math.dist(home, state[1:3]) > turn_radius
    return near and (turned <= _SAME_COURSE or (away and not state.moving))


def across(
    tracker: TourTracker,
    last: VehicleState,
    state: VehicleState,
    seconds: float,
    within: float,
    wind: Wind | None,
) -> Gap:
    """Move the tracker on to `state`, and return what lay between.

    A vehicle that is `within` so many metres of its tour before and after, and had the time, has
    flown that stretch. Any other gap proves no visit, and is charged at the vehicle's speed.
    """
    begin = tracker.distance
    downwind = tracker.tour.speed + (wind.speed if wind else 0.0)
    speed = max(downwind, last.speed, state.speed)
    end = None
    if tracker.on_tour and 0 < seconds <= LONGEST_BRIDGE:
        slack = _SPEED_SLACK if last.moving and state.moving else _UNSEEN_SPEED_SLACK
        end = tracker.find(state, begin, begin + slack * speed * seconds + within, within)
        if end is not None and wind is not None:  # It was not downwind all the way.
            needed = tracker.seconds_between(begin, max(end - within, begin), wind)
            end = end if needed <= _UNSEEN_SPEED_SLACK * seconds else None
    at_speed = range_used(seconds, tracker.tour.speed)
    if end is None:
        tracker.search(state)
        along = tracker.range_between(begin, tracker.distance, wind) if tracker.on_tour else 0.0
        straight = math.dist(last[1:3], state[1:3]) * tracker.tour.speed / downwind
        # A clock that was set back meanwhile has left too few seconds.
        return Gap(max(at_speed, along, straight))
    tracker.distance = end
    first, stop = np.searchsorted(tracker.trajectory.target_distances, [begin, end + 1e-6]).tolist()
    along = tracker.range_between(begin, end, wind)
    time_for_a_loop = at_speed > along + math.pi * tracker.tour.turn_radius
    circled = last.moving and state.moving and time_for_a_loop
    return Gap(at_speed if circled else along, tracker.tour.targets[first:stop], is_bridged=True)
