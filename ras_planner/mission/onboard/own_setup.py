"""The fleet's settings as one agent's mission sees them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from ras_planner.mission.setup import FleetSetup
from ras_planner.model import Notice, Point, Pose, Scenario, Target, Vehicle, Wind, Zone


class OwnSetup:
    """A FleetSetup that lists one vehicle."""

    def __init__(self, fleet: FleetSetup, name: str) -> None:
        self.ids = [name]
        self._fleet = fleet

    @property
    def forecast(self) -> Wind | None:
        return self._fleet.forecast

    def setting(self, name: str, vehicle: str | None = None) -> Any:
        return self._fleet.setting(name, vehicle)

    def limit(self, name: str, key: str) -> Any:
        return self._fleet.limit(name, key)

    def vehicle(self, name: str, pose: Pose) -> Vehicle:
        return self._fleet.vehicle(name, pose)

    def zones(self, geo_origin: Point | None) -> tuple[list[Zone], list[Zone]]:
        return self._fleet.zones(geo_origin)

    def scenario(
        self,
        vehicles: Sequence[Vehicle],
        targets: Sequence[Target],
        geo_origin: Point | None,
        keep_out: Sequence[Zone] = (),
        geofence: Zone | None = None,
        clearance: float = 0.0,
    ) -> Scenario:
        own, _ = self.zones(geo_origin)
        others = _named_apart([zone for zone in keep_out if zone not in own], own)
        return self._fleet.scenario(vehicles, targets, geo_origin, others, geofence, clearance)

    def stranger_warnings(self, others: Iterable[str] = ()) -> list[Notice]:
        return self._fleet.stranger_warnings(others)


def _named_apart(zones: Iterable[Zone], own: Iterable[Zone]) -> list[Zone]:
    """While a zone is moved on one agent after another, its id stands for two. Both hold."""
    taken = {zone.id for zone in own}
    renamed = []
    for zone in zones:
        name = zone.id
        while name in taken:
            name += "'"
        taken.add(name)
        renamed.append(zone if name == zone.id else replace(zone, id=name))
    return renamed
