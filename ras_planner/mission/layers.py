"""Altitude layers, which keep apart vehicles whose tours cross."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ras_planner.mission.control import MissionControl
from ras_planner.mission.mission import Mission
from ras_planner.mission.setup import FleetSetup
from ras_planner.model import Code, Notice, Pose, Vehicle
from ras_planner.model.scenario import layer_altitude
from ras_planner.planning.traffic.timetable import PAIRS_NAMED


def layers_for(mission: Mission, ids: Sequence[str]) -> dict[str, int]:
    """Return each vehicle's layer. A new one gets that of its place in the list, if free."""
    layers = dict(mission.layers)
    taken = set(layers.values())
    for place, name in enumerate(ids):
        if name not in layers:
            free = (layer for layer in range(len(taken) + 1) if layer not in taken)
            layers[name] = next(free) if place in taken else place
            taken.add(layers[name])
    return layers


def in_layer(setup: FleetSetup, name: str, pose: Pose, layer: int) -> Vehicle:
    """Make a vehicle at the altitude of its own, or else at that of its layer."""
    vehicle = setup.vehicle(name, pose)
    if vehicle.altitude is not None:
        return vehicle
    return replace(vehicle, altitude=_altitude(setup, layer))


def shared_layer_warnings(control: MissionControl, planned: Sequence[Vehicle]) -> list[Notice]:
    """Warn of vehicles at one height, counting those that are left out but may be in the air."""
    mission = control.mission
    heights = {vehicle.id: vehicle.altitude or 0.0 for vehicle in planned}
    for name, flight in mission.flights.items():
        if name not in heights and flight.altitude is not None and mission.is_airborne(name):
            heights[name] = flight.altitude
    least = control.setup.setting("min_separation")
    pairs = [
        f"{low} and {high}"
        for low, high in pairwise(sorted(heights, key=heights.__getitem__))
        if heights[high] - heights[low] < least - 1e-9
    ]
    text = (
        f"these vehicles' altitudes are under {least:g} m apart: {', '.join(pairs[:PAIRS_NAMED])}"
    )
    more = f", and {len(pairs) - PAIRS_NAMED:,} more pairs" * (len(pairs) > PAIRS_NAMED)
    return [Notice(Code.SHARED_LAYER, text + more)] if pairs else []


def _altitude(setup: FleetSetup, layer: int) -> float:
    return layer_altitude(layer, *map(setup.setting, ("altitude", "layer_spacing", "ceiling")))
