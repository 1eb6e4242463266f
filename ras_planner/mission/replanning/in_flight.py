"""One plan for a fleet in the air: the lead-ins, the best tours after them, and one check."""

import math
import time
from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ras_planner import planning
from ras_planner.errors import InfeasibleError
from ras_planner.mission.holding import FlightStage
from ras_planner.mission.mission import OF_THE_WHOLE_TOUR, Trouble
from ras_planner.mission.replanning.departure import (
    Departure,
    Situation,
    back_onto,
    depart,
    keeping,
    sent_home,
)
from ras_planner.mission.replanning.probe import ZoneProbe, range_left, track
from ras_planner.model import (
    Algorithm,
    Code,
    Notice,
    Objective,
    Plan,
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
from ras_planner.planning.certify import certify
from ras_planner.planning.final_check import Waiver
from ras_planner.planning.options import DEFAULT_TIME_LIMIT, Options
from ras_planner.planning.repair import visits
from ras_planner.planning.sorties import may_fly_again
from ras_planner.planning.traffic.layers import refuse_launches_into_traffic

OVERRUN = 1.1  # A search may take this many times its limit.
NO_SEARCH = 1e-9  # As a time limit
_SAME_HOME = 1e-4  # metres
_RANGE_ROUNDING = 1e-6  # metres: rounding must not lift a joined tour over its range

UNDER_WAY = Notice(Code.NO_GUARANTEE, "no guarantee factor: the tours go on from earlier ones")
STRUCK = Notice(
    Code.TARGETS, "targets were visited or removed during planning: the paths still pass over them"
)
NO_ONE_FREE = Notice(
    Code.NO_VEHICLE,
    "no vehicle has the range or the way left to take it on, or can take a new tour now",
)


class Timing(NamedTuple):
    """Real seconds, beyond the search, from a look at the fleet until it has its new paths."""

    usual: float
    least: float
    clock_rate: float = 1.0  # Seconds of flight in a real one


@dataclass(frozen=True)
class Draft:
    """A plan that has passed the final check of `scenario`, as it would be published."""

    scenario: Scenario
    plan: Plan
    lead_ins: Mapping[str, Tour] = field(default_factory=dict)
    waivers: Mapping[str, Waiver] = field(default_factory=dict)
    troubles: Sequence[Trouble] = ()
    search_seconds: float = 0.0  # The most that the search was given
    airborne: Container[str] = ()

    def without_targets(self, gone: Container[str]) -> "Draft":
        """Strike targets from the plan. The paths stay, and the whole is checked again."""
        targets = [target for target in self.scenario.targets if target.id not in gone]
        scenario = replace(self.scenario, targets=targets)
        made_anew = (
            Code.NO_GUARANTEE,
            Code.CLOSE_PASS,
            Code.SHARED_LAYER,
            Code.TOO_LOW,
            Code.TOO_HIGH,
            Code.NO_ELEVATION,
        )
        plan = certify(
            scenario,
            Algorithm(self.plan.algorithm),
            [
                keeping(tour, [name not in gone for name in tour.targets])
                for tour in self.plan.tours
            ],
            unassigned=[left for left in self.plan.unassigned if left.id not in gone],
            warnings=[*(w for w in self.plan.warnings if code_of(w) not in made_anew), STRUCK],
            objective=Objective(self.plan.objective),
            voided=[UNDER_WAY],
            waivers=self.waivers,
            airborne=self.airborne,
            waits={tour.vehicle: tour.departure for tour in self.plan.tours if not tour.sortie},
        )
        plan = replace(plan, planning_time=self.plan.planning_time)
        return replace(self, scenario=scenario, plan=plan)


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

    The scenario's vehicles are at their present poses, with the range that they have left.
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
    _keep_true_visits(departures, scenario)
    options = _within_lead_ins(scenario, options, departures.values(), timing)
    grounded: list[Trouble] = []
    given_up: set[str] = set()
    later = [tour for situation in situations.values() for tour in situation.later]
    while True:
        try:
            tours, unassigned = _plan_the_rest(scenario, probe, options, departures, later)
            unassigned = _zones_first(probe, unassigned)
            draft = _whole(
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
    return replace(draft, plan=replace(draft.plan, planning_time=time.perf_counter() - began))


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
    return _from_the_ground(vehicle, situation)


def _from_the_ground(vehicle: Vehicle, situation: Situation) -> Departure:
    lead_in = track(vehicle, Pose(vehicle.x, vehicle.y, vehicle.yaw), [])
    waiting = situation.remainder if situation.on_tour else None
    if situation.remainder and situation.remainder.sortie:  # It stands otherwise than was planned.
        waiting = back_onto(vehicle, lead_in.start, situation.remainder, lead_in)
    return Departure(vehicle, lead_in, waiting or lead_in)


def _staying(vehicle: Vehicle) -> Departure:
    nothing = track(vehicle, Pose(vehicle.x, vehicle.y, vehicle.yaw), [])
    return Departure(replace(vehicle, home=None), nothing, nothing, homeward=True)


def _as_last_sortie(departure: Departure) -> Departure:
    return replace(departure, vehicle=replace(departure.vehicle, turnaround=None))


def _keep_true_visits(departures: dict[str, Departure], scenario: Scenario) -> None:
    """Leave on each lead-in only the targets that are still wanted, just as it passes them."""
    wanted = {target.id: target for target in scenario.targets}
    for name, departure in departures.items():
        tour = departure.lead_in
        poses = map(Pose._make, Trajectory(tour).target_poses.tolist())
        kept = [
            target in wanted and visits(wanted[target], tour, pose)
            for target, pose in zip(tour.targets, poses, strict=True)
        ]
        departures[name] = replace(departure, lead_in=keeping(tour, kept))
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
        rest = replace(scenario, vehicles=_in_still_air(scenario, fleet), targets=targets)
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


def _in_still_air(scenario: Scenario, fleet: Sequence[Vehicle]) -> list[Vehicle]:
    """Undo the widening of turns, for what takes the scenario with its wind."""
    radii = {vehicle.id: vehicle.turn_radius for vehicle in scenario.vehicles}
    return [replace(vehicle, turn_radius=radii[vehicle.id]) for vehicle in fleet]


def _zones_first(probe: ZoneProbe, unassigned: Sequence[Unassigned]) -> list[Unassigned]:
    """A target in a zone is left out for that, even if no vehicle is free for it either."""
    places = {target.id: (target.x, target.y) for target in probe.scenario.targets}
    reasons = []
    for left in unassigned:
        where = code_of(left.reason) is Code.NO_VEHICLE and probe.barred(places[left.id])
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


def _whole(
    scenario: Scenario,
    probe: ZoneProbe,
    options: Options,
    departures: Mapping[str, Departure],
    tours: Sequence[Tour],
    unassigned: Sequence[Unassigned],
    grounded: Sequence[Trouble],
    situations: Mapping[str, Situation],
) -> Draft:
    """Say what is not legal, and check all else."""
    present = [tour for tour in tours if tour.sortie == 0]
    airborne = {name for name, each in situations.items() if each.airborne}
    waits = {name: each.wait for name, each in situations.items() if each.wait is not None}
    troubles = list(grounded)
    waivers = {}
    for asked, departure, tour in zip(
        probe.scenario.vehicles, departures.values(), present, strict=True
    ):
        own = (
            _troubles(probe, asked, departure, tour)
            if tour.segments or not departure.homeward
            else []
        )
        # What is left of the tour of one that lands will not be flown.
        lands = situations[asked.id].stage is FlightStage.LANDING
        own = [each for each in own if not (lands and each.notice.code is Code.OVER_RANGE)]
        codes = {trouble.notice.code for trouble in own}
        escape_segments = len(departure.lead_in.segments) if Code.ENTERS_ZONE in codes else 0
        waivers[asked.id] = Waiver(escape_segments, lands or Code.OVER_RANGE in codes)
        troubles += own
    fleet = [each.vehicle for each in departures.values()]
    scenario = replace(scenario, vehicles=_in_still_air(scenario, fleet))
    algorithm = planning.prepare_for(scenario, options)
    warnings = [] if algorithm is options.algorithm else [planning.NOT_COMPILED]
    plan = certify(
        scenario,
        algorithm,
        tours,
        unassigned=unassigned,
        warnings=[*(trouble.notice for trouble in troubles), *warnings],
        objective=options.objective,
        voided=[UNDER_WAY],
        waivers=waivers,
        airborne=airborne,
        waits=waits,
    )
    troubles = [*_height_troubles(plan, airborne, troubles), *troubles]
    lead_ins = {name: departure.lead_in for name, departure in departures.items()}
    seconds = _search_seconds(scenario, options)
    return Draft(scenario, plan, lead_ins, waivers, troubles, seconds, airborne)


def _height_troubles(
    plan: Plan, airborne: Collection[str], known: Sequence[Trouble]
) -> list[Trouble]:
    """Return what only the check against the terrain has found."""
    told = {trouble.notice for trouble in known}
    return [
        Trouble(name, Notice(code_of(warning), warning))
        for warning in plan.warnings
        if code_of(warning) in OF_THE_WHOLE_TOUR and warning not in told
        for name in sorted(airborne)
        if f"vehicle {name!r}" in warning
    ]


def _troubles(probe: ZoneProbe, asked: Vehicle, departure: Departure, tour: Tour) -> list[Trouble]:
    name = asked.id
    found = []
    if departure.escapes and (zone := probe.broken_zone(departure.lead_in)):
        length = departure.lead_in.length
        text = (
            f"vehicle {name!r} cannot keep clear of zone {zone.id!r}: it takes the way of least "
            f"harm, and is clear after {length:,.0f} m"
        )
        found.append(Trouble(name, Notice(Code.ENTERS_ZONE, text), until=length))
    if departure.vehicle.end != asked.end:
        x, y = departure.vehicle.end
        why = probe.barred(asked.end)
        cause = f"has its home {why}" if why else "has no way home clear of the zones"
        text = f"vehicle {name!r} {cause}: it is sent to wait at ({x:.0f}, {y:.0f})"
        found.append(Trouble(name, Notice(Code.NO_WAY_HOME, text)))
    if departure.homeward and not probe.in_range(asked, tour):
        text = (
            f"vehicle {name!r} cannot get home: that takes {probe.range_used(asked, tour):,.0f} m, "
            f"and it has {range_left(asked):,.0f} m of its max_range left; {name!r} is sent "
            "straight home all the same"
        )
        found.append(Trouble(name, Notice(Code.OVER_RANGE, text)))
    return found
