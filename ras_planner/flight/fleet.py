"""A plan for autopilots: whole flights that fit each vehicle's range, and the fleet's layers."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from ras_planner.errors import InfeasibleError, InputError, UnsupportedError
from ras_planner.flight import UnflyableError, limits
from ras_planner.flight.runway import landing_warnings
from ras_planner.flight.whole import range_fault, vehicle_of, whole_flight
from ras_planner.model import Code, Plan, Scenario, Tour, Trajectory, WholeFlight
from ras_planner.model.notices import code_of
from ras_planner.planning import plan_with
from ras_planner.planning.constraints import OutOfRangeError
from ras_planner.planning.options import DEFAULT_TIME_LIMIT, Options
from ras_planner.planning.traffic.layers import layer_warnings, share_layers
from ras_planner.planning.traffic.timetable import close_calls

_MOST_PLANS = 5
_MOST_SHARINGS = 4
_FOR_WANT_OF_RANGE = (Code.BEYOND_RANGE, Code.NO_ROOM)
_ABOUT_TRAFFIC = (Code.CLOSE_PASS, Code.SHARED_LAYER)


def plan_flights(scenario: Scenario, options: Options, *, lands: bool = True) -> Plan:
    """Plan tours that leave range for the rest of each flight, and then those flights."""
    result = _with_reserves(scenario, options, lands)
    return replace(result, unassigned=limits.after_reserve(result.unassigned))


def _with_reserves(scenario: Scenario, options: Options, lands: bool) -> Plan:
    """Keep ample range. If that costs a target, quick plans look for how little will do."""
    ample = [
        limits.range_reserve(vehicle, scenario.altitude_of(index))
        for index, vehicle in enumerate(scenario.vehicles)
    ]
    none = [0.0] * len(ample)
    try:
        result = _within_range(scenario, options, ample, lands)
    except (OutOfRangeError, UnsupportedError):
        return _within_range(scenario, options, none, lands)
    if any(code_of(left.reason) in _FOR_WANT_OF_RANGE for left in result.unassigned):
        with suppress(InfeasibleError, InputError):
            other = _within_range(scenario, _quick(options), none, lands)
            better = _left_out(scenario, other) < _left_out(scenario, result)
            seconds = result.planning_time + other.planning_time
            result = replace(other if better else result, planning_time=seconds)
    return result


def with_flights(scenario: Scenario, plan: Plan, *, lands: bool = True) -> Plan:
    """Add the flight of each vehicle that leaves the ground, whatever range that takes."""
    for sharings_left in reversed(range(_MOST_SHARINGS)):
        flying = [tour for tour in plan.tours if tour.length >= limits.SHORTEST_FLIGHT]
        try:
            flights = tuple(whole_flight(scenario, tour, lands=lands) for tour in flying)
        except InputError as error:
            raise UnflyableError(str(error), plan) from None
        paths = replace(plan, flights=flights).paths
        if not lands:
            _refuse_shared_circles(scenario, plan, flights)
            paths = _circling_on(paths, flights)
        try:
            traffic = layer_warnings(scenario, paths)
            break
        except InfeasibleError:
            # The climbs have changed who meets whom. Other layers will change the climbs again.
            if not sharings_left:
                raise
            layered = zip(plan.tours, share_layers(scenario, paths), strict=True)
            tours = tuple(replace(tour, altitude=path.altitude) for tour, path in layered)
            plan = replace(plan, tours=tours)
    traffic += close_calls(paths, scenario.min_separation)
    if lands:
        traffic += landing_warnings(scenario, flights)
    others = [each for each in plan.warnings if code_of(each) not in _ABOUT_TRAFFIC]
    return replace(plan, flights=flights, warnings=(*others, *traffic))


def _circling_on(paths: Sequence[Tour], flights: Sequence[WholeFlight]) -> tuple[Tour, ...]:
    """Keep those that loiter in their circles until the last has flown a lap of its own."""
    last = max(path.departure + path.duration for path in paths)
    longer = {}
    for path in (flight.path for flight in flights):
        waiting = (last - path.departure - path.duration) * path.speed
        segments = (*path.segments, path.segments[-1]._replace(length=waiting))
        longer[path.vehicle] = replace(path, segments=segments)
    return tuple(longer.get(path.vehicle, path) for path in paths)


def _refuse_shared_circles(scenario: Scenario, plan: Plan, flights: Sequence[WholeFlight]) -> None:
    """Two that circle for ever in one layer will drift into each other, whatever their times."""
    if scenario.ceiling is None:
        return
    for a, b in combinations(flights, 2):
        reach = a.path.turn_radius + b.path.turn_radius + scenario.min_separation
        overlap = math.dist(a.circuit.center, b.circuit.center) < reach
        if overlap and a.circuit.height == b.circuit.height:
            raise UnflyableError(
                f"{a.path.vehicle} and {b.path.vehicle} share a layer under the ceiling, and would "
                "loiter in it over one home: raise ceiling, or try --ending land",
                plan,
            )


def _within_range(
    scenario: Scenario, options: Options, reserves: Sequence[float], lands: bool
) -> Plan:
    """Plan with these reserves, and again with more wherever a flight passes its range."""
    kept = {each.id: reserve for each, reserve in zip(scenario.vehicles, reserves, strict=True)}
    seconds = 0.0
    for attempt in range(_MOST_PLANS):
        tours_only = _keeping(scenario, options, kept)
        seconds += tours_only.planning_time
        result = with_flights(scenario, tours_only, lands=lands)
        lengths = {tour.vehicle: Trajectory(tour).range_used for tour in result.tours}
        fault = ""
        for flight in result.flights:
            name = flight.path.vehicle
            vehicle = vehicle_of(scenario, flight.path)
            if too_far := range_fault(vehicle, flight):
                fault = too_far
                # A shorter tour may have longer ends, so each attempt adds more for luck.
                luck = 2 * attempt * vehicle.turn_radius
                kept[name] = flight.range_used - lengths[name] + luck + limits.SHORTEST_FLIGHT
        if not fault:
            return replace(result, planning_time=seconds)
    raise UnflyableError(fault, tours_only)


def _keeping(scenario: Scenario, options: Options, kept: dict[str, float]) -> Plan:
    fleet = [
        each
        if each.max_range is None
        else replace(each, max_range=max(each.max_range - kept[each.id], 0.0))
        for each in scenario.vehicles
    ]
    try:
        return plan_with(replace(scenario, vehicles=fleet), options)
    except (OutOfRangeError, UnsupportedError) as error:
        if any(kept.values()):
            error.args = (f"{error}. That range is what take-off, climb and landing leave",)
        raise


def _quick(options: Options) -> Options:
    if options.time_limit is None:
        return options
    return replace(options, time_limit=min(options.time_limit, DEFAULT_TIME_LIMIT))


def _left_out(scenario: Scenario, plan: Plan) -> list[float]:
    """Return the priorities of the unassigned targets. The lesser list is the better."""
    names = {left.id for left in plan.unassigned}
    return sorted((each.priority for each in scenario.targets if each.id in names), reverse=True)
