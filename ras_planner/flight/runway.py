"""Landings that follow each other too closely at one home."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from ras_planner.flight.whole import vehicle_of
from ras_planner.model import Code, Notice, Objective, Plan, Scenario, Tour, Trajectory, WholeFlight
from ras_planner.model.scenario import DEFAULT_SINK_RATE
from ras_planner.planning.traffic.timetable import (
    BASE_WIDTH,
    PAIRS_NAMED,
    with_departures,
    with_flight_departures,
)

# Two in trail keep their separation in the air, and lose it when the first one brakes.
RUNWAY_SECONDS = 30.0
FASTEST_SINK = 5.0  # m/s: ArduPlane's default, whatever the plan took it to be
_INTERVAL_STEP = 30.0  # Seconds between the launch intervals that are tried for a remedy
_INTERVALS_TRIED = 20


def landing_warnings(scenario: Scenario, plan: Plan) -> list[Notice]:
    pairs = list(_close_landings(scenario, plan.flights))
    if not pairs:
        return []
    interval = _interval_that_parts(scenario, plan)
    warnings = []
    for first, second in pairs[:PAIRS_NAMED]:
        leader = first.path.vehicle
        follower = second.path.vehicle
        gap = _touchdown(second) - _touchdown(first)
        remedy = f"have {follower} leave later, or give it another home"
        if interval:
            remedy = f"with these tours, a launch_interval of {interval:g} s parts all landings"
        warnings.append(
            f"{leader} and {follower} land {gap:.0f} s apart at one home, and may meet on the "
            f"runway: {remedy}"
        )
    if (more := len(pairs) - PAIRS_NAMED) > 0:
        warnings.append(f"{more:,} more pairs may meet on the runway")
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


def _close_landings(
    scenario: Scenario, flights: Sequence[WholeFlight]
) -> Iterator[tuple[WholeFlight, WholeFlight]]:
    landings = sorted((flight for flight in flights if flight.lands), key=_touchdown)
    vehicles = {each.path.vehicle: vehicle_of(scenario, each.path) for each in landings}
    for first, second in combinations(landings, 2):
        leader = vehicles[first.path.vehicle]
        follower = vehicles[second.path.vehicle]
        descent = second.path.altitude - second.circuit.height
        early = descent / (follower.max_sink_rate or DEFAULT_SINK_RATE) - descent / FASTEST_SINK
        gap = _touchdown(second) - _touchdown(first)
        one_home = math.dist(leader.end, follower.end) <= BASE_WIDTH
        if one_home and leader.id != follower.id and gap < RUNWAY_SECONDS + max(early, 0.0):
            yield first, second


def _interval_that_parts(scenario: Scenario, plan: Plan) -> float | None:
    """Return a longer launch interval with which no two of these flights land too close, if any."""
    fleet = replace(scenario, targets=(), keep_out=())  # So that it is quick to copy
    for step in range(1, _INTERVALS_TRIED + 1):
        interval = (scenario.launch_interval // _INTERVAL_STEP + step) * _INTERVAL_STEP
        staggered = replace(fleet, launch_interval=interval)
        tours = with_departures(staggered, plan.tours, Objective(plan.objective))
        flights = with_flight_departures(staggered, replace(plan, tours=tours)).flights
        if not any(_close_landings(staggered, flights)):
            return interval
    return None


def _touchdown(flight: WholeFlight) -> float:
    return flight.path.departure + flight.path.duration
