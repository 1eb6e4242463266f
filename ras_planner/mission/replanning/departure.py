"""How each vehicle's new tour begins, since vehicles fly on while a plan is made.

A tour that turned away at once would have been left behind by the time that it arrived, and the
way back to it would be the follower's own, which knows nothing of zones or range. So it begins
with a lead-in: what the vehicle flies meanwhile in any case.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ras_planner.dubins.paths import fly_through, legs_of, start_of
from ras_planner.mission.holding import FlightStage
from ras_planner.mission.replanning.pieces import end_of_piece
from ras_planner.mission.replanning.probe import ZoneProbe, track
from ras_planner.mission.telemetry.locator import VehicleState
from ras_planner.model import Pose, Segment, Target, Tour, Trajectory, Vehicle
from ras_planner.model.trajectory import joined
from ras_planner.planning.splice import flown_visits
from ras_planner.survey.visits import Visit, open_leg

# In turn radii. From just short of a target or of home, the least change would cost a circle.
JUST_SHORT = 0.5
# A vehicle that is off its tour gets a straight line this long on which to settle on the new one.
SETTLING = 1.0
SLIGHT_TURN = math.radians(30)
SHRINKING = 0.6  # Each lead-in that is tried is this share of the one before.


@dataclass(frozen=True)
class Situation:
    """What is known of a vehicle that takes part in a mission.

    `remainder` is what is left of its tour. If `on_tour`, that starts at the vehicle's pose.
    """

    state: VehicleState
    age: float  # Seconds since that state, and any that its autopilot needs to take a new tour
    airborne: bool
    remainder: Tour | None = None
    on_tour: bool = False
    final: bool = False  # Its autopilot can be given nothing but `remainder`.
    wait: float | None = None  # Seconds until a launch that is already due
    stage: FlightStage | None = None  # Of one whose autopilot is flying a mission
    in_hand: str = ""  # The id of a piece that it has begun
    later: Sequence[Tour] = ()  # The sorties that were to follow


@dataclass(frozen=True)
class Departure:
    """A lead-in, and the rest of the old tour from its end: the plan to beat."""

    vehicle: Vehicle  # Its home is a refuge, if the true one cannot be reached.
    lead_in: Tour
    rest: Tour
    seconds: float = math.inf  # How long planning may take, if less than was asked for
    escapes: bool = False  # The lead-in may break zones.
    homeward: bool = False  # It takes no more targets, and `rest` is final.


def depart(
    probe: ZoneProbe, vehicle: Vehicle, situation: Situation, wanted: float, least: float
) -> Departure:
    """Choose a lead-in of `wanted` seconds, or else the longest legal one of `least` or more."""
    course = Trajectory(_course(vehicle, situation, least))
    if situation.remainder is None and situation.state.moving and len(probe.scenario.vehicles) == 1:
        course = _onto_a_target_ahead(vehicle, course, probe.scenario.targets)
    options = [
        _departure(probe, vehicle, situation, course, length, seconds)
        for length, seconds in _lead_ins(probe, course, situation, wanted, least)
    ]
    legal = []
    out_of_range = None
    for departure in options:
        if probe.broken_zone(departure.lead_in) or probe.barred(departure.rest.start[:2]):
            continue
        legal.append(departure)
        if _goes_on_as_it_is(probe, departure):
            return departure
        if way_home := probe.way_home(vehicle, departure.rest.start):
            if probe.in_range(vehicle, joined(departure.lead_in, way_home)):
                return departure
            out_of_range = replace(departure, rest=way_home, homeward=True)
    if out_of_range:
        return out_of_range
    for departure in legal:
        if probe.can_circle(vehicle, departure.rest.start):
            return _towards_home(probe, departure)
    return _escape(probe, vehicle, situation, options[-1].lead_in)


def sent_home(probe: ZoneProbe, departure: Departure) -> Departure:
    """Return the departure of a vehicle for which no tour could be planned after all."""
    vehicle = departure.vehicle
    start = departure.rest.start
    way_home = None if probe.barred(start[:2]) else probe.way_home(vehicle, start)
    if way_home is not None:
        return replace(departure, rest=way_home, homeward=True)
    if not probe.barred(start[:2]) and probe.can_circle(vehicle, start):
        waiting = replace(vehicle, home=start[:2])
        return replace(departure, vehicle=waiting, rest=track(vehicle, start, []), homeward=True)
    direct = track(vehicle, start, fly_through(start, [vehicle.end], vehicle.turn_radius)[0])
    lead_in = joined(departure.lead_in, direct)
    rest = track(vehicle, Trajectory(lead_in).end, [])
    return replace(departure, lead_in=lead_in, rest=rest, escapes=True, homeward=True)


def keeping(tour: Tour, kept: Sequence[bool]) -> Tour:
    """Return the same path, with only some of its targets."""
    return replace(
        tour,
        targets=tuple(compress(tour.targets, kept)),
        arrivals=tuple(compress(tour.arrivals, kept)),
        spans=tuple(compress(tour.spans, kept)),
    )


def _course(vehicle: Vehicle, situation: Situation, least: float) -> Tour:
    """Return what the vehicle is going to fly: its tour, or else the turn that it is in."""
    if situation.on_tour and situation.remainder:
        return situation.remainder
    state = situation.state
    if not state.moving:
        return track(vehicle, start_of(vehicle), [])
    turning = state.turn_rate * vehicle.turn_radius / state.speed
    kind = "S" if abs(turning) < 0.5 else "L" if turning > 0 else "R"
    meanwhile = Segment(kind, state.speed * (situation.age + least))
    return track(
        vehicle, start_of(vehicle), [meanwhile, Segment("S", SETTLING * vehicle.turn_radius)]
    )


def _onto_a_target_ahead(
    vehicle: Vehicle, course: Trajectory, targets: Sequence[Target]
) -> Trajectory:
    """Let a lone vehicle whose tour is unknown settle by flying to any target just ahead of it.

    A straight line past that target, or to just beside it, would cost a circle.
    """
    radius = vehicle.turn_radius
    meanwhile, _ = course.split(course.length - SETTLING * radius)
    start = Trajectory(meanwhile).end
    reach = (SETTLING + 1) * radius
    points = (target for target in targets if len(target.corners) == 1)
    near = [target for target in points if math.dist(start[:2], (target.x, target.y)) <= reach]
    for target in sorted(near, key=lambda each: math.dist(start[:2], (each.x, each.y))):
        onward = track(vehicle, start, fly_through(start, [(target.x, target.y)], radius)[0])
        turned = sum(length for kind, length in onward.segments if kind != "S") / radius
        if turned <= SLIGHT_TURN:
            onward = replace(onward, targets=(target.id,), arrivals=(len(onward.segments),))
            return Trajectory(joined(meanwhile, onward))
    return course


def _lead_ins(
    probe: ZoneProbe, course: Trajectory, situation: Situation, wanted: float, least: float
) -> Iterator[tuple[float, float]]:
    """Yield lengths of lead-in, longest first, each with the seconds that it leaves to plan."""
    state = situation.state
    if not state.moving:
        yield 0.0, math.inf
        return
    if not situation.on_tour:  # Its course is a guess, which holds only briefly.
        yield course.length, least
        yield state.speed * (situation.age + least), least
        return
    # Wind speeds a vehicle up as it turns.
    speed = max(state.speed, course.tour.speed + (probe.wind.speed if probe.wind else 0.0))
    length = speed * (situation.age + wanted)
    just_short = JUST_SHORT * course.tour.turn_radius
    if end := end_of_piece(course, length, probe.pieces, just_short):
        yield end, math.inf
    goals = np.append(course.target_distances, course.length)
    close = goals[(goals > length) & (goals < length + just_short)]
    yield float(close.max(initial=length)), math.inf
    seconds = min(wanted, course.length / speed)
    while seconds > least:
        seconds = max(seconds * SHRINKING, least)
        yield speed * (situation.age + seconds), seconds


def _departure(
    probe: ZoneProbe,
    vehicle: Vehicle,
    situation: Situation,
    course: Trajectory,
    length: float,
    seconds: float,
) -> Departure:
    lead_in, rest = course.split(length)
    if not situation.on_tour:
        rest = back_onto(probe, vehicle, rest.start, situation.remainder, lead_in)
    return Departure(vehicle, lead_in, rest, seconds)


def back_onto(
    probe: ZoneProbe, vehicle: Vehicle, start: Pose, remainder: Tour | None, lead_in: Tour
) -> Tour:
    """Return a tour from `start` over the old one's targets. The repair makes it legal."""
    if remainder is None or len(remainder.targets) <= len(lead_in.targets):
        return track(vehicle, start, [])
    first = len(lead_in.targets)
    run_ins = [probe.pieces[n].run_in if n in probe.pieces else 0.0 for n in remainder.targets]
    visits = flown_visits(remainder, run_ins)[first:]
    radius = vehicle.turn_radius
    before = [Visit.over(start), *visits]
    if radius == remainder.turn_radius:
        legs = [open_leg(before[0], visits[0], radius), *legs_of(remainder)[first + 1 :]]
    else:  # A piece with bends is left to the repair, which flies it at the new radius.
        visits = [each if _is_straight(each) else Visit.over(each.exit) for each in visits]
        legs = [open_leg(a, b, radius) for a, b in zip(before, visits, strict=False)]
    arrivals = np.cumsum([len(leg) for leg in legs[: len(visits)]]).tolist()
    tour = track(vehicle, start, [])
    return replace(
        tour,
        targets=remainder.targets[first:],
        segments=tuple(segment for leg in legs for segment in leg),
        arrivals=tuple(arrivals),
        spans=tuple(each.course.length for each in visits) if remainder.spans else (),
    )


def _is_straight(visit: Visit) -> bool:
    return all(segment.type == "S" for segment in visit.course.segments)


def _goes_on_as_it_is(probe: ZoneProbe, departure: Departure) -> bool:
    """Say whether the old tour is still a legal way home, which spares the search for one."""
    vehicle = departure.vehicle
    whole = joined(departure.lead_in, departure.rest)
    return (
        math.dist(Trajectory(whole).end[:2], vehicle.end) < 1e-4
        and probe.in_range(vehicle, whole)
        and not probe.barred(vehicle.end)
        and not probe.broken_zone(departure.rest)
    )


def _towards_home(probe: ZoneProbe, departure: Departure) -> Departure:
    """Settle where a vehicle goes from the end of its lead-in, and whether it takes targets."""
    from ras_planner.mission.replanning import refuge  # shapely is slow to import.

    vehicle = departure.vehicle
    start = departure.rest.start
    way_home = probe.way_home(vehicle, start)
    if way_home is None:
        place = refuge.find(probe, vehicle, start)
        old_end = Trajectory(departure.rest).end[:2]
        legal = not probe.broken_zone(departure.rest)
        if legal and refuge.will_do(probe, vehicle, old_end, place):
            place = old_end
        return replace(departure, vehicle=replace(vehicle, home=place))
    if probe.in_range(vehicle, joined(departure.lead_in, way_home)):
        return departure
    return replace(departure, rest=way_home, homeward=True)


def _escape(probe: ZoneProbe, vehicle: Vehicle, situation: Situation, lead_in: Tour) -> Departure:
    from ras_planner.mission.replanning.escape import way_out

    out = way_out(probe, vehicle, Trajectory(lead_in).end)
    whole = joined(lead_in, out) if out else lead_in
    rest = back_onto(probe, vehicle, Trajectory(whole).end, situation.remainder, whole)
    departure = Departure(vehicle, whole, rest, seconds=0.0, escapes=True)
    return _towards_home(probe, departure) if out else sent_home(probe, departure)
