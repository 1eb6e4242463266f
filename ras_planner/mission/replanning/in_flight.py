"""One plan for a fleet in the air: the lead-ins, and the best tours after them."""

import math
import time
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ras_planner import planning
from ras_planner.errors import InfeasibleError
from ras_planner.mission.published import Trouble
from ras_planner.mission.replanning.departure import (
    Departure,
    Situation,
    back_onto,
    depart,
    keeping,
    sent_home,
)
from ras_planner.mission.replanning.draft import Draft, checked_draft, in_still_air
from ras_planner.mission.replanning.pieces import with_rest_of
from ras_planner.mission.replanning.probe import ZoneProbe, track
from ras_planner.model import (
    Code,
    Notice,
    Pose,
    Scenario,
    Target,
    Tour,
    Trajectory,
    Unassigned,
    Vehicle,
)
from ras_planner.model.notices import code_of
from ras_planner.model.trajectory import joined
from ras_planner.planning.options import DEFAULT_TIME_LIMIT, Options
from ras_planner.planning.repair import true_visits
from ras_planner.planning.sorties import may_fly_again
from ras_planner.planning.traffic.layers import refuse_launches_into_traffic

OVERRUN = 1.1  # A search may take this many times its limit.
NO_SEARCH = 1e-9  # As a time limit
_SAME_HOME = 1e-4  # metres
_RANGE_ROUNDING = 1e-6  # metres: rounding must not lift a joined tour over its range

NO_ONE_FREE = Notice(
    Code.NO_VEHICLE,
    "no vehicle has the range or the way left to take it on, or can take a new tour now",
)


class Timing(NamedTuple):
    """Real seconds, beyond the search, from a look at the fleet until it has its new paths."""

    usual: float
    least: float
    clock_rate: float = 1.0  # Seconds of flight in a real one


def without_vehicles(
    targets: Sequence[Target], absent: Collection[str], why: str
) -> tuple[list[Target], list[Unassigned]]:
    """Split targets into those that others may visit, and those that only the absent may."""
    kept = []
    stranded = []
    for target in targets:
        allowed = [name for name in target.vehicles or () if name not in absent]
        if target.vehicles is None or len(allowed) == len(target.vehicles):
            kept.append(target)
        elif allowed:
            kept.append(replace(target, vehicles=allowed))
        else:
            text = f"every allowed vehicle ({', '.join(target.vehicles)}) is {why}"
            stranded.append(Unassigned(target.id, Notice(Code.NO_VEHICLE, text)))
    return kept, stranded


def plan_in_flight(
    scenario: Scenario, options: Options, situations: Mapping[str, Situation], timing: Timing
) -> Draft:
    """Plan so that nothing gets worse, and so that every vehicle in the air has a path.

    The scenario's vehicles are at their present poses, with the range that they have left. Its
    lines and areas are in pieces.
    """
    began = time.perf_counter()
    planning.prepare_for(scenario, options)  # Before the first look at the zones
    probe = ZoneProbe(scenario)
    wanted = timing.clock_rate * (OVERRUN * _search_seconds(scenario, options) + timing.usual)
    least = timing.clock_rate * timing.least
    departures = {
        vehicle.id: _departure_of(probe, vehicle, situations[vehicle.id], wanted, least)
        for vehicle in probe.scenario.vehicles
    }
    scenario = _finishing_pieces(scenario, departures, situations)
    _keep_true_visits(departures, scenario)
    options = _within_lead_ins(scenario, options, departures.values(), timing)
    grounded: list[Trouble] = []
    given_up: set[str] = set()
    later = [tour for situation in situations.values() for tour in situation.later]
    while True:
        try:
            tours, unassigned = _plan_the_rest(scenario, probe, options, departures, later)
            unassigned = _zones_first(probe, unassigned)
            draft = checked_draft(
                scenario, probe, options, departures, tours, unassigned, grounded, situations
            )
            refuse_launches_into_traffic(draft.scenario, draft.plan.tours, draft.airborne)
            break
        except InfeasibleError as error:
            name = error.vehicle
            if name in given_up and departures[name].vehicle.turnaround is None:
                raise
            if name in given_up:  # It is a later sortie that cannot be flown.
                departures[name] = _as_last_sortie(departures[name])
            elif situations[name].airborne:
                departures[name] = sent_home(probe, departures[name])
            else:
                text = f"{error}; {name!r} stays where it is"
                grounded.append(Trouble(name, Notice(Code.VEHICLE_LEFT_OUT, text)))
                departures[name] = _staying(departures[name].vehicle)
            given_up.add(name)
    plan = replace(draft.plan, planning_time=time.perf_counter() - began)
    return replace(draft, plan=plan, search_seconds=_search_seconds(scenario, options))


def _search_seconds(scenario: Scenario, options: Options) -> float:
    if not options.algorithm.abilities.searches:
        return 0.0
    seconds = options.seconds_for(len(scenario.targets))
    return seconds if math.isfinite(seconds) else DEFAULT_TIME_LIMIT


def _within_lead_ins(
    scenario: Scenario, options: Options, departures: Collection[Departure], timing: Timing
) -> Options:
    """Shorten the search to what the shortest lead-in leaves."""
    seconds = min(departure.seconds for departure in departures)
    limit = (seconds / timing.clock_rate - timing.usual) / OVERRUN
    if limit >= _search_seconds(scenario, options):
        return options
    return replace(options, time_limit=max(limit, NO_SEARCH))


def _departure_of(
    probe: ZoneProbe, vehicle: Vehicle, situation: Situation, wanted: float, least: float
) -> Departure:
    remainder = situation.remainder
    if remainder and math.isclose(remainder.turn_radius, vehicle.turn_radius, rel_tol=1e-12):
        # Narrowing a radius for the wind and widening it again leaves a rounding error.
        situation = replace(
            situation, remainder=replace(remainder, turn_radius=vehicle.turn_radius)
        )
    if situation.final and situation.remainder is None:
        return _as_last_sortie(_staying(vehicle)) if situation.airborne else _staying(vehicle)
    if situation.final and (tour := situation.remainder):
        end = Trajectory(tour).end
        if math.dist(end[:2], vehicle.end) > _SAME_HOME:
            vehicle = replace(vehicle, home=end[:2])
        escapes = bool(probe.broken_zone(tour))
        return Departure(vehicle, tour, track(vehicle, end, []), escapes=escapes, homeward=True)
    if situation.airborne:
        departure = depart(probe, vehicle, situation, wanted, least)
        return departure if departure.vehicle.end == vehicle.end else _as_last_sortie(departure)
    return _from_the_ground(probe, vehicle, situation)


def _from_the_ground(probe: ZoneProbe, vehicle: Vehicle, situation: Situation) -> Departure:
    lead_in = track(vehicle, Pose(vehicle.x, vehicle.y, vehicle.yaw), [])
    waiting = situation.remainder if situation.on_tour else None
    if situation.remainder and situation.remainder.sortie:  # It stands otherwise than was planned.
        waiting = back_onto(probe, vehicle, lead_in.start, situation.remainder, lead_in)
    return Departure(vehicle, lead_in, waiting or lead_in)


def _staying(vehicle: Vehicle) -> Departure:
    nothing = track(vehicle, Pose(vehicle.x, vehicle.y, vehicle.yaw), [])
    return Departure(replace(vehicle, home=None), nothing, nothing, homeward=True)


def _as_last_sortie(departure: Departure) -> Departure:
    return replace(departure, vehicle=replace(departure.vehicle, turnaround=None))


def _finishing_pieces(
    scenario: Scenario, departures: dict[str, Departure], situations: Mapping[str, Situation]
) -> Scenario:
    """Shorten to what is left each piece that is under way, and that its lead-in finishes."""
    targets = {target.id: target for target in scenario.targets}
    for name, departure in departures.items():
        piece = targets.get(situations[name].in_hand)
        if piece and (shortened := with_rest_of(piece, departure.lead_in)):
            lead_in, rest = shortened
            if true_visits({rest.id: rest}, lead_in)[lead_in.targets.index(rest.id)]:
                departures[name] = replace(departure, lead_in=lead_in)
                targets[rest.id] = rest
    changed = any(situation.in_hand for situation in situations.values())
    return replace(scenario, targets=list(targets.values())) if changed else scenario


def _keep_true_visits(departures: dict[str, Departure], scenario: Scenario) -> None:
    """Leave on each lead-in only the targets that are still wanted, just as it passes them."""
    wanted = {target.id: target for target in scenario.targets}
    for name, departure in departures.items():
        tour = departure.lead_in
        departures[name] = replace(departure, lead_in=keeping(tour, true_visits(wanted, tour)))
        # Two autopilots may both hold a target, if one of them missed a plan.
        for target in departures[name].lead_in.targets:
            del wanted[target]


def _plan_the_rest(
    scenario: Scenario,
    probe: ZoneProbe,
    options: Options,
    departures: Mapping[str, Departure],
    later: Sequence[Tour],
) -> tuple[list[Tour], list[Unassigned]]:
    """Return each vehicle's tours, the first with its lead-in, and the targets left over."""
    taken = {name for departure in departures.values() for name in departure.lead_in.targets}
    done = [n for n, d in departures.items() if d.homeward and not may_fly_again(d.vehicle)]
    targets = [target for target in scenario.targets if target.id not in taken]
    targets, unassigned = without_vehicles(targets, done, "unable to take on more")
    fleet = [_after_lead_in(probe, each) for name, each in departures.items() if name not in done]
    planned: list[Tour] = []
    left_over = [Unassigned(target.id, NO_ONE_FREE) for target in targets]
    if fleet:
        flown = {
            v.id: replace(departures[v.id].rest, start=Pose(v.x, v.y, v.yaw), sortie=0)
            for v in fleet
            if not departures[v.id].homeward
        }
        rest = replace(scenario, vehicles=in_still_air(scenario, fleet), targets=targets)
        planned, left_over = planning.replan(rest, options, flown, later)
    tours = []
    for name, departure in departures.items():
        first, *others = [tour for tour in planned if tour.vehicle == name] or [departure.rest]
        if departure.homeward:  # What it was planned for at its home has to wait for a sortie.
            left_over += [Unassigned(target, NO_ONE_FREE) for target in first.targets]
            first = departure.rest
        elif others and _can_leave_now(probe, departure, first, others[0]):
            first, *others = others
        own = [joined(departure.lead_in, first), *others]
        tours += [replace(tour, sortie=number) for number, tour in enumerate(own)]
    return tours, left_over + unassigned


def _can_leave_now(probe: ZoneProbe, departure: Departure, first: Tour, second: Tour) -> bool:
    """Say whether a vehicle that is ready has been planned to wait a turnaround for nothing."""
    idle = not (departure.lead_in.segments or first.segments or first.targets)
    return idle and second.start == first.start and probe.in_range(departure.vehicle, second)


def _zones_first(probe: ZoneProbe, unassigned: Sequence[Unassigned]) -> list[Unassigned]:
    """A target in a zone is left out for that, even if no vehicle is free for it either."""
    points = (t for t in probe.scenario.targets if not (t.radius or t.line))
    places = {target.id: (target.x, target.y) for target in points}
    reasons = []
    for left in unassigned:
        no_one_free = code_of(left.reason) is Code.NO_VEHICLE
        where = no_one_free and left.id in places and probe.barred(places[left.id])
        reasons.append(
            Unassigned(left.id, Notice(Code.IN_ZONE, f"it lies {where}")) if where else left
        )
    return reasons


def _after_lead_in(probe: ZoneProbe, departure: Departure) -> Vehicle:
    vehicle = departure.vehicle
    if departure.homeward:  # Only its later sorties are to be planned.
        x, y = vehicle.end
        return replace(vehicle, x=x, y=y, range_spent=vehicle.max_range or 0.0, height=None)
    x, y, yaw = departure.rest.start
    if math.dist((x, y), vehicle.end) < 1e-6:  # To end a hair from home would cost a circle.
        x, y = vehicle.end
    lead_in = departure.lead_in
    spent = vehicle.range_spent
    height = vehicle.height
    if lead_in.segments:
        spent += probe.range_used(vehicle, lead_in) + _RANGE_ROUNDING
    if height is not None:  # It climbs and sinks with the tour that it is on.
        before, after = Trajectory(lead_in).heights_at([0.0, lead_in.length]).tolist()
        height += after - before
    return replace(vehicle, x=x, y=y, yaw=yaw, home=vehicle.end, range_spent=spent, height=height)
