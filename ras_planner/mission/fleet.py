"""The fleet as a new plan finds it: who takes part, and how each vehicle stands."""

import math
from collections.abc import Collection
from dataclasses import replace

from ras_planner.errors import InputError, NoOdometryError, PlanningError
from ras_planner.mission import layers, sorties
from ras_planner.mission.alarms import Alarm, airspeed_of, is_overpowered
from ras_planner.mission.control import MissionControl
from ras_planner.mission.flight import Flight
from ras_planner.mission.mission import VISIT_RADIUS, Mission
from ras_planner.mission.replanning import turns
from ras_planner.mission.replanning.departure import Situation
from ras_planner.mission.telemetry.locator import VehicleState, coincidence_warnings
from ras_planner.model import (
    Code,
    Notice,
    Tour,
    Vehicle,
    Wind,
)
from ras_planner.model.scenario import ground_radius
from ras_planner.planning.sorties import may_fly_again


def states_of(
    control: MissionControl, in_flight: bool, warnings: list[Notice]
) -> tuple[dict[str, VehicleState], list[str]]:
    """Return the states of the vehicles that are heard, and the ids of those left out."""
    if not control.setup.ids:
        raise InputError("vehicles is empty: set the parameter, or put them in the request")
    states = {}
    lost = {}
    faults = []
    for name in control.setup.ids:
        try:
            states[name] = control.state(name)
        except PlanningError as error:
            latest = control.contacts.latest(name)
            if control.is_lost(name) or (in_flight and latest is None):
                lost[name] = error
            elif in_flight and latest is not None:  # One bad report; the one before will do.
                states[name] = latest
            else:
                faults.append(error)
    if faults or not states:
        faults = faults or list(lost.values())
        kind = next((type(f) for f in faults if isinstance(f, InputError)), NoOdometryError)
        raise kind("; ".join(map(str, faults)))
    warnings += [
        Notice(Code.VEHICLE_LEFT_OUT, f"{error}: it is left out of the plan")
        for error in lost.values()
    ]
    warnings += coincidence_warnings(states)
    return states, list(lost)


def overpowered_among(
    control: MissionControl, names: Collection[str], wind: Wind | None, warnings: list[Notice]
) -> list[str]:
    """Return those that cannot fly in this wind. If that is all of them, the plan is refused."""
    found = [name for name in names if is_overpowered(control.setup, name, wind)]
    if wind is None or len(found) == len(names):
        return []
    for name in found:
        text = Alarm.OVERPOWERED.value.format(wind.speed, airspeed_of(control.setup, name))
        warnings.append(Notice(Code.VEHICLE_LEFT_OUT, f"vehicle {name!r} is left out: {text}"))
    return found


def is_between_sorties(control: MissionControl, name: str) -> bool:
    mission = control.mission
    has_flown = name in mission.flights and mission.flights[name].earlier_sorties > 0
    return has_flown or sorties.awaits_turnaround(mission, control.setup, name)


def situation_of(
    control: MissionControl, name: str, state: VehicleState, wind: Wind | None
) -> Situation:
    mission = control.mission
    later = mission.published.later_tours(name) if mission.published else []
    if sorties.awaits_turnaround(mission, control.setup, name):
        return Situation(state, 0.0, airborne=False, final=True, later=later)
    seen = _as_seen(control, name, state, wind)
    # It is ready for its next sortie, though it may still be rolling out or circling at home.
    if later and seen.remainder is None:
        seen = replace(seen, remainder=later[0])
        later = later[1:]
    return replace(control.holdings.situation(name, seen), later=later)


def _as_seen(
    control: MissionControl, name: str, state: VehicleState, wind: Wind | None
) -> Situation:
    mission = control.mission
    age = control.contacts.age(name)
    airborne = mission.is_airborne(name) or state.moving
    if mission.activity(name) != "flying":
        return Situation(state, age, airborne)
    tracker = mission.trackers[name]
    _, remainder = tracker.trajectory.split(tracker.distance)
    vehicle = control.setup.vehicle(name, state.pose)
    radius = (
        _radius_after(control, remainder, vehicle, wind)
        if airborne
        else ground_radius(vehicle, wind)
    )
    same_radius = radius == remainder.turn_radius
    # One that has stopped on the way sets off afresh from where it is.
    on_tour = tracker.on_tour and same_radius and (state.moving or not airborne)
    piece = mission.piece_in_hand(name)
    return Situation(state, age, airborne, remainder, on_tour, in_hand=piece.id if piece else "")


def _radius_after(
    control: MissionControl, tour: Tour, vehicle: Vehicle, wind: Wind | None
) -> float:
    if (wind or tour.wind) and control.mission.is_on_a_pass(vehicle.id):
        return tour.turn_radius  # To change it would lose the pass.
    return turns.radius_after(tour, vehicle, wind)


def under_way(
    mission: Mission, vehicle: Vehicle, state: VehicleState, visit_radius: float | None = None
) -> Vehicle:
    """Give a vehicle at its present pose its home, and the range that it has left."""
    flight = mission.flights.get(vehicle.id, Flight())
    home = vehicle.home or flight.home
    tracker = mission.trackers.get(vehicle.id)
    widened = tracker.tour.turn_radius if tracker and tracker.tour.wind else 0.0
    radius = visit_radius or VISIT_RADIUS * max(vehicle.turn_radius, widened)
    apart = math.dist(home or state[1:3], state[1:3])
    flying = state.moving and mission.activity(vehicle.id) == "flying"
    # A vehicle that is as good as home would otherwise fly a circle to gain the last metre.
    if not flying and apart <= radius:
        home = None
    elif flying and home is not None:
        end = mission.trackers[vehicle.id].trajectory.end[:2]
        home = end if 1e-3 < math.dist(end, home) <= radius else home
    if vehicle.max_range is None:
        return replace(vehicle, home=home)
    if may_fly_again(vehicle):
        landed = mission.has_landed(vehicle.id)
        spent = vehicle.max_range if landed else flight.range_used
        # One that is ready must gain nothing by waiting for a sortie on a better heading.
        ready = not (landed or state.moving or mission.is_airborne(vehicle.id))
        yaw = vehicle.yaw if ready or flight.launch is None else flight.launch.yaw
        return replace(vehicle, home=home, range_spent=spent, launch_yaw=yaw)
    return replace(vehicle, home=home, max_range=max(vehicle.max_range - flight.range_used, 0.0))


def vehicle_of(
    control: MissionControl,
    name: str,
    state: VehicleState,
    situation: Situation | None,
    layer: int,
    wind: Wind | None,
) -> Vehicle:
    on_tour = situation.remainder if situation and situation.on_tour else None
    vehicle = layers.in_layer(control.setup, name, on_tour.start if on_tour else state.pose, layer)
    vehicle = under_way(
        control.mission, vehicle, state, control.setup.setting("visit_radius", name)
    )
    if situation and situation.airborne and situation.remainder:
        radius = _radius_after(control, situation.remainder, vehicle, wind)
        vehicle = turns.turning_at(radius, vehicle, wind)
    return control.holdings.fitted(vehicle, state, wind)
