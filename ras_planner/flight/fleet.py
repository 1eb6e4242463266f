"""A plan for autopilots: whole flights that fit each vehicle's range, and the fleet's layers."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from ras_planner.errors import InfeasibleError, InputError, UnsupportedError
from ras_planner.flight import UnflyableError, limits
from ras_planner.flight.runway import landing_warnings
from ras_planner.flight.whole import range_fault, vehicle_of, whole_flight
from ras_planner.model import Code, Plan, Scenario, Tour, Trajectory, WholeFlight
from ras_planner.model.notices import code_of
from ras_planner.model.result import objective_of
from ras_planner.planning import plan_with
from ras_planner.planning.constraints import OutOfRangeError
from ras_planner.planning.heights.blame import (
    hardest_to_reach,
    lacks_range,
    priorities_left_out,
    without_blamed,
)
from ras_planner.planning.heights.profiles import with_profiles
from ras_planner.planning.options import DEFAULT_TIME_LIMIT, Options
from ras_planner.planning.traffic.layers import layer_warnings, share_layers
from ras_planner.planning.traffic.timetable import close_calls, with_flight_departures

_MOST_PLANS = 5
_MOST_SHARINGS = 4
_ABOUT_TRAFFIC = (Code.CLOSE_PASS, Code.SHARED_LAYER)


def plan_flights(scenario: Scenario, options: Options, *, lands: bool = True) -> Plan:
    """Plan tours that leave range for the rest of each flight, and then those flights."""
    options = replace(options, proves_for=scenario.vehicles)
    blamed: set[str] = set()
    try:
        result = _with_reserves(scenario, options, lands, blamed)
    except UnflyableError as error:
        error.plan = _reworded(error.plan)
        raise
    if fewer := without_blamed(scenario, blamed, result.unassigned):
        rest, given_up = fewer
        with suppress(InfeasibleError, InputError):
            other = _with_reserves(rest, _quick(options), lands, set())
            other = replace(other, unassigned=(*other.unassigned, *given_up))
            result = _better(scenario, result, other)
    return _reworded(result)


def _reworded(plan: Plan) -> Plan:
    return replace(plan, unassigned=limits.after_reserve(plan.unassigned))


def _better(scenario: Scenario, first: Plan, second: Plan) -> Plan:
    """Return the plan that leaves out less, or else scores better, with the time of both."""

    def rank(plan: Plan) -> tuple[list[float], float]:
        missing = priorities_left_out(scenario, plan.unassigned)
        return missing, objective_of(plan.objective, plan.paths)

    best = min(first, second, key=rank)
    return replace(best, planning_time=first.planning_time + second.planning_time)


def _with_reserves(scenario: Scenario, options: Options, lands: bool, blamed: set[str]) -> Plan:
    """Keep ample range. If that costs targets or sorties, quick plans look for how little does."""
    ample = [
        limits.range_reserve(vehicle, scenario.altitude_of(index), wind=scenario.wind)
        for index, vehicle in enumerate(scenario.vehicles)
    ]
    none = [0.0] * len(ample)
    try:
        result = _within_range(scenario, options, ample, lands, blamed)
    except (OutOfRangeError, UnsupportedError):
        return _within_range(scenario, options, none, lands, blamed)
    if any(map(lacks_range, result.unassigned)) or any(tour.sortie for tour in result.tours):
        with suppress(InfeasibleError, InputError):
            other = _within_range(scenario, _quick(options), none, lands, blamed)
            result = _better(scenario, result, other)
    return result


def with_flights(scenario: Scenario, plan: Plan, *, lands: bool = True) -> Plan:
    """Add the flight of each vehicle that leaves the ground, whatever range that takes."""
    for sharings_left in reversed(range(_MOST_SHARINGS)):
        try:
            flights = tuple(_flights(scenario, plan.tours, lands))
        except InputError as error:
            raise UnflyableError(str(error), plan) from None
        plan = with_flight_departures(scenario, replace(plan, flights=flights))
        flights = plan.flights
        paths = plan.paths
        plan = replace(plan, flights=())
        if not lands:
            circling = [flight for flight in flights if not flight.lands]
            _refuse_shared_circles(scenario, plan, circling)
            paths = _circling_on(paths, circling)
        try:
            traffic = layer_warnings(scenario, paths)
            break
        except InfeasibleError:
            # The climbs have changed who meets whom. Other layers will change the climbs again.
            if not sharings_left:
                raise
            layered = zip(plan.tours, share_layers(scenario, paths), strict=True)
            tours = tuple(replace(tour, altitude=path.altitude) for tour, path in layered)
            plan = replace(plan, tours=with_profiles(scenario, tours).tours)
    traffic += close_calls(scenario, paths)
    traffic += landing_warnings(scenario, replace(plan, flights=flights))
    others = [each for each in plan.warnings if code_of(each) not in _ABOUT_TRAFFIC]
    return replace(plan, flights=flights, warnings=(*others, *traffic))


def _flights(scenario: Scenario, tours: Sequence[Tour], lands: bool) -> Iterator[WholeFlight]:
    """One that is to fly again lands, however the last sortie ends."""
    last = {tour.vehicle: tour.sortie for tour in tours}
    for tour in tours:
        if tour.length >= limits.SHORTEST_FLIGHT:
            yield whole_flight(scenario, tour, lands=lands or tour.sortie < last[tour.vehicle])


def _circling_on(paths: Sequence[Tour], flights: Sequence[WholeFlight]) -> tuple[Tour, ...]:
    """Keep those that loiter in their circles until the last has flown a lap of its own."""
    last = max(path.departure + path.duration for path in paths)
    longer = {}
    for path in (flight.path for flight in flights):
        waiting = (last - path.departure - path.duration) * path.speed
        segments = (*path.segments, path.segments[-1]._replace(length=waiting))
        longer[path.vehicle, path.sortie] = replace(path, segments=segments)
    return tuple(longer.get((path.vehicle, path.sortie), path) for path in paths)


def _refuse_shared_circles(scenario: Scenario, plan: Plan, flights: Sequence[WholeFlight]) -> None:
    """Two that circle for ever in one layer will drift into each other, whatever their times."""
    if scenario.ceiling is None:
        return
    for a, b in combinations(flights, 2):
        reach = a.path.turn_radius + b.path.turn_radius + scenario.min_separation
        overlap = math.dist(a.circuit.center, b.circuit.center) < reach
        if overlap and a.path.altitude == b.path.altitude:
            raise UnflyableError(
                f"{a.path.vehicle} and {b.path.vehicle} share a layer under the ceiling, and would "
                "loiter in it over one home: raise ceiling, or try --ending land",
                plan,
            )


def _within_range(
    scenario: Scenario, options: Options, reserves: Sequence[float], lands: bool, blamed: set[str]
) -> Plan:
    """Plan with these reserves, and again with more wherever a flight passes its range.

    Over terrain, the targets that took it so far up or down are added to `blamed`.
    """
    kept = {each.id: reserve for each, reserve in zip(scenario.vehicles, reserves, strict=True)}
    seconds = 0.0
    for attempt in range(_MOST_PLANS):
        tours_only = _keeping(scenario, options, kept)
        seconds += tours_only.planning_time
        result = with_flights(scenario, tours_only, lands=lands)
        lengths = {(t.vehicle, t.sortie): Trajectory(t).range_used for t in result.tours}
        fault = ""
        for flight in result.flights:
            name = flight.path.vehicle
            vehicle = vehicle_of(scenario, flight.path)
            if too_far := range_fault(vehicle, flight):
                fault = too_far
                blamed |= hardest_to_reach(scenario, flight.path)
                # A shorter tour may have longer ends, so each attempt adds more for luck.
                luck = 2 * attempt * flight.path.turn_radius + limits.SHORTEST_FLIGHT
                beyond = flight.range_used - lengths[name, flight.path.sortie]
                kept[name] = max(kept[name], beyond + luck)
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
