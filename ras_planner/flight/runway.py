"""Landings that follow each other too closely at one home."""

import math
from collections.abc import Sequence
from itertools import combinations

from ras_planner.flight.whole import vehicle_of
from ras_planner.model import Code, Notice, Scenario, Tour, Trajectory, WholeFlight
from ras_planner.model.scenario import DEFAULT_SINK_RATE
from ras_planner.planning.traffic.timetable import BASE_WIDTH, PAIRS_NAMED

# Two in trail keep their separation in the air, and lose it when the first one brakes.
RUNWAY_SECONDS = 30.0
FASTEST_SINK = 5.0  # m/s: ArduPlane's default, whatever the plan took it to be


def landing_warnings(scenario: Scenario, flights: Sequence[WholeFlight]) -> list[Notice]:
    vehicles = {each.path.vehicle: vehicle_of(scenario, each.path) for each in flights}
    warnings = []
    for first, second in combinations(sorted(flights, key=_touchdown), 2):
        leader = vehicles[first.path.vehicle]
        follower = vehicles[second.path.vehicle]
        descent = second.path.altitude - second.circuit.height
        early = descent / (follower.max_sink_rate or DEFAULT_SINK_RATE) - descent / FASTEST_SINK
        gap = _touchdown(second) - _touchdown(first)
        one_home = math.dist(leader.end, follower.end) <= BASE_WIDTH
        if one_home and leader.id != follower.id and gap < RUNWAY_SECONDS + max(early, 0.0):
            warnings.append(
                f"{leader.id} and {follower.id} land {gap:.0f} s apart at one home, and may meet "
                "on the runway: set launch_interval, or change it"
            )
    if (more := len(warnings) - PAIRS_NAMED) > 0:
        warnings[PAIRS_NAMED:] = [f"{more:,} more pairs may meet on the runway"]
    return [Notice(Code.CLOSE_PASS, text) for text in warnings]


def homecoming_warnings(tours: Sequence[Tour]) -> list[Notice]:
    """Where no landings are planned yet, warn of tours that end so close that theirs may meet."""
    flying = [tour for tour in tours if tour.segments]
    homes = {tour.vehicle: Trajectory(tour).end[:2] for tour in flying}
    pairs = []
    for first, second in combinations(flying, 2):
        gap = abs(first.departure + first.duration - second.departure - second.duration)
        descent = max(first.altitude, second.altitude) / DEFAULT_SINK_RATE
        one_home = math.dist(homes[first.vehicle], homes[second.vehicle]) <= BASE_WIDTH
        if one_home and first.vehicle != second.vehicle and gap < RUNWAY_SECONDS + descent:
            pairs.append(f"{first.vehicle} and {second.vehicle} come to one home {gap:.0f} s apart")
    return [
        Notice(Code.CLOSE_PASS, f"{pair}, and may meet on the runway")
        for pair in pairs[:PAIRS_NAMED]
    ]


def _touchdown(flight: WholeFlight) -> float:
    return flight.path.departure + flight.path.duration
