"""The fleet as a new plan finds it: who takes part, and how each vehicle stands."""

from collections.abc import Collection
from dataclasses import replace

from ras_planner.errors import InputError, NoOdometryError, PlanningError
from ras_planner.mission import layers, sorties
from ras_planner.mission.alarms import Alarm, airspeed_of, is_overpowered
from ras_planner.mission.control import MissionControl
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
    if later and seen.remainder is None and not seen.airborne:  # It is ready for its next sortie.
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
    vehicle = control.mission.under_way(vehicle, state, control.setup.setting("visit_radius", name))
    if situation and situation.airborne and situation.remainder:
        radius = _radius_after(control, situation.remainder, vehicle, wind)
        vehicle = turns.turning_at(radius, vehicle, wind)
    return control.holdings.fitted(vehicle, state, wind)
