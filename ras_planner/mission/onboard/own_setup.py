"""The fleet's settings as one agent's mission sees them, and the zones that its rounds carry."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from ras_planner.decentralized.messages import Request
from ras_planner.mission.published import Instructions
from ras_planner.mission.setup import FleetSetup
from ras_planner.model import Notice, Objective, Point, Pose, Scenario, Target, Vehicle, Wind, Zone
from ras_planner.model.shapes import common_fence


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


def with_own_zones(request: Request, setup: FleetSetup, geo_origin: Point | None) -> Request:
    """Add an agent's zones to a round that it starts, so that they bind every tour."""
    keep_out, fences = setup.zones(geo_origin)
    return replace(
        request,
        keep_out=tuple(dict.fromkeys([*keep_out, *request.keep_out])),
        geofences=tuple(dict.fromkeys([*fences, *request.geofences])),
        clearance=max(setup.setting("clearance"), request.clearance),
    )


def without_own_zones(request: Request, setup: FleetSetup, geo_origin: Point | None) -> Request:
    """Return what to keep of a round: a zone that leaves the settings must not live on in it."""
    keep_out, fences = setup.zones(geo_origin)
    return replace(
        request,
        keep_out=tuple(zone for zone in request.keep_out if zone not in keep_out),
        geofences=tuple(zone for zone in request.geofences if zone not in fences),
        clearance=request.clearance if request.clearance > setup.setting("clearance") else 0.0,
    )


def with_zones_of(request: Request, later: Request | None) -> Request:
    """Add a later request's zones. Each replaces one of its id, and its geofence any other."""
    if later is None:
        return request
    return replace(
        request,
        keep_out=tuple({zone.id: zone for zone in (*request.keep_out, *later.keep_out)}.values()),
        geofences=later.geofences or request.geofences,
        clearance=max(request.clearance, later.clearance),
    )


def airspace_of(request: Request) -> tuple[frozenset[Zone], frozenset[Zone], float]:
    return frozenset(request.keep_out), frozenset(request.geofences), request.clearance


def instructions_of(request: Request) -> Instructions:
    options = {
        "algorithm": request.algorithm,
        "objective": Objective.TOTAL.value,
        "time_limit": request.time_limit,
        "iterations": request.iterations,
        "seed": request.seed,
    }
    fence = common_fence(request.geofences)
    return Instructions(options, request.keep_out, fence, request.clearance, request.wind)
