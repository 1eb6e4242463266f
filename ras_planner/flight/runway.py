"""Landings that follow each other too closely at one home."""

import math
from collections.abc import Sequence
from itertools import combinations

from ras_planner.flight.whole import vehicle_of
from ras_planner.model import Code, Notice, Scenario, WholeFlight
from ras_planner.model.scenario import DEFAULT_SINK_RATE
from ras_planner.planning.traffic.timetable import BASE_WIDTH, CLOSE_PAIRS_NAMED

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
        if one_home and gap < RUNWAY_SECONDS + max(early, 0.0):
            warnings.append(
                f"{leader.id} and {follower.id} land {gap:.0f} s apart at one home, and may meet "
                "on the runway: set launch_interval, or change it"
            )
    if (more := len(warnings) - CLOSE_PAIRS_NAMED) > 0:
        warnings[CLOSE_PAIRS_NAMED:] = [f"{more:,} more pairs may meet on the runway"]
    return [Notice(Code.CLOSE_PASS, text) for text in warnings]


def _touchdown(flight: WholeFlight) -> float:
    return flight.path.departure + flight.path.duration
