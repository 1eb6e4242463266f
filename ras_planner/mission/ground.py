"""Between the heights that a vehicle reports and those of a plan.

A vehicle counts its height from where it took off. Over terrain, a plan's count from sea level.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ras_planner.mission.control import MissionControl
from ras_planner.mission.flight import Flight
from ras_planner.mission.holding import FlightStage
from ras_planner.mission.replanning.departure import Situation
from ras_planner.model import Code, Notice, Scenario, Target, Trajectory, Unassigned, Vehicle
from ras_planner.terrain import terrain_of

OFF_THE_TERRAIN = Notice(Code.NO_PATH, "the terrain has no height for where it lies")


def datums_of(control: MissionControl, scenario: Scenario, live: bool) -> dict[str, float]:
    """Return how far above sea level each vehicle's z is 0. Flat ground needs none."""
    terrain = terrain_of(scenario)
    if terrain is None:
        return {}
    mission = control.mission
    datums = {}
    for vehicle in scenario.vehicles:
        name = vehicle.id
        launch = mission.flights.get(name, Flight()).launch if live else None
        if live and mission.is_airborne(name):
            place = launch[:2] if launch else vehicle.end
        elif launch is None or mission.has_autopilot(name):  # That counts from where it is armed.
            place = (vehicle.x, vehicle.y)
        else:
            place = launch[:2]
        frame = control.contacts.own_frame(name)
        datums[name] = terrain.height_at(place) - (frame[0].z if frame else 0.0)
    return datums


def at_their_heights(
    scenario: Scenario, situations: dict[str, Situation], datums: dict[str, float]
) -> Scenario:
    """Give each vehicle in the air its height above the ground at its home."""
    terrain = terrain_of(scenario)

    def at_its_height(vehicle: Vehicle) -> Vehicle:
        situation = situations.get(vehicle.id)
        # An autopilot's climb and landing are in its mission, beside its tour.
        if situation is None or not situation.airborne or situation.stage is FlightStage.CLIMBING:
            return vehicle
        if situation.stage is FlightStage.LANDING and situation.remainder:
            return replace(vehicle, height=float(Trajectory(situation.remainder).heights_at(0.0)))
        height = situation.state.z
        if terrain is not None:
            height += datums[vehicle.id] - terrain.height_at(vehicle.end)
        return replace(vehicle, height=height)

    if not any(situation.airborne for situation in situations.values()):
        return scenario
    return replace(scenario, vehicles=list(map(at_its_height, scenario.vehicles)))


def on_the_terrain(scenario: Scenario) -> tuple[Scenario, list[Unassigned]]:
    """Leave out the targets that have no ground, which must not keep the others from a plan."""
    terrain = terrain_of(scenario)
    if terrain is None:
        return scenario, []

    def has_ground(targets: Sequence[Target]) -> bool:
        corners = np.array([corner for target in targets for corner in target.corners])
        return not targets or bool(np.isfinite(terrain.heights(corners, strict=False)).all())

    if has_ground(scenario.targets):
        return scenario, []
    off = {target.id for target in scenario.targets if not has_ground([target])}
    kept = [target for target in scenario.targets if target.id not in off]
    return replace(scenario, targets=kept), [Unassigned(n, OFF_THE_TERRAIN) for n in sorted(off)]
