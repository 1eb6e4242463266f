"""Quick questions to the zones: is this track clear, and is there a way on from its end?"""

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ras_planner.dubins.paths import fly_through
from ras_planner.model import Point, Pose, Scenario, Segment, Tour, Trajectory, Vehicle, Zone
from ras_planner.model.scenario import cruise_speed, on_sortie, over_ground
from ras_planner.planning.final_check.flight import FlownTour
from ras_planner.planning.heights.binding import with_binding_zones

if TYPE_CHECKING:
    from ras_planner.airspace.router import Router
    from ras_planner.airspace.zones import Airspace
    from ras_planner.planning.final_check.zones import ZoneCheck

# Kept beyond the clearance, as the lines of a published path may cut this far inside its arcs.
_SPARE = 0.06
_SPARE_IN_RADII = 1 / 800


def track(vehicle: Vehicle, start: Pose, segments: list[Segment]) -> Tour:
    """Return a tour with no targets."""
    kept = tuple(segment for segment in segments if segment.length > 0)
    return Tour(vehicle.id, start, vehicle.turn_radius, (), kept, (), cruise_speed(vehicle))


def range_left(vehicle: Vehicle) -> float | None:
    """Return the range that a vehicle has for its present sortie."""
    return on_sortie(vehicle, 0, None).max_range


class ZoneProbe:
    """What takes shapely or numba is loaded only once a question needs it.

    Its `scenario` has only the zones that bind, and vehicles whose turns are those over the ground.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = over_ground(with_binding_zones(scenario))
        self.wind = scenario.wind
        self.pieces = {target.id: target for target in scenario.targets if target.line}
        self._index = {vehicle.id: index for index, vehicle in enumerate(scenario.vehicles)}

    @cached_property
    def airspace(self) -> "Airspace":
        from ras_planner.airspace.zones import Airspace

        return Airspace(self.scenario)

    def range_used(self, vehicle: Vehicle, tour: Tour) -> float:
        return Trajectory(replace(tour, speed=cruise_speed(vehicle), wind=self.wind)).range_used

    def in_range(self, vehicle: Vehicle, tour: Tour) -> bool:
        left = range_left(vehicle)
        return left is None or self.range_used(vehicle, tour) <= left

    def broken_zone(self, tour: Tour) -> Zone | None:
        if not self.scenario.has_zones or not tour.segments:
            return None
        return self._check.broken_zone(FlownTour(tour))

    def barred(self, place: Point) -> str | None:
        """Say why no new path may start or end at a place, if so."""
        if not self.scenario.has_zones:
            return None
        return self.airspace.obstacles(np.array([place])).get(0)

    def way_home(self, vehicle: Vehicle, start: Pose) -> Tour | None:
        """Return a clear track from a pose that is not barred to the vehicle's home."""
        if self.barred(vehicle.end):
            return None
        direct = track(vehicle, start, fly_through(start, [vehicle.end], vehicle.turn_radius)[0])
        if self._keeps_margin(direct):
            return direct
        if vehicle.end == self.scenario.vehicles[self._index[vehicle.id]].end:
            return self._detour(vehicle, start, None)
        return self.way_to(vehicle, start, vehicle.end)  # The router knows only the true home.

    def way_to(self, vehicle: Vehicle, start: Pose, place: Point) -> Tour | None:
        course = math.atan2(place[1] - start.y, place[0] - start.x)
        return self._detour(vehicle, start, Pose(*place, course))

    def can_circle(self, vehicle: Vehicle, start: Pose) -> bool:
        """Say whether a vehicle could stay near this pose for as long as it likes."""
        circles = ([Segment(side, math.tau * vehicle.turn_radius)] for side in "LR")
        return any(self._keeps_margin(track(vehicle, start, circle)) for circle in circles)

    def _keeps_margin(self, tour: Tour) -> bool:
        if not self.scenario.has_zones:
            return True
        from ras_planner.airspace.clearance import tour_clear

        return tour_clear(self.airspace, tour)

    def _detour(self, vehicle: Vehicle, start: Pose, end: Pose | None) -> Tour | None:
        goal = None if end is None else np.array(end)
        legs = self._router.connect(self._index[vehicle.id], np.array(start), [], goal)
        detour = track(vehicle, start, list(legs[0])) if legs else None
        return detour if detour and self._keeps_margin(detour) else None

    @cached_property
    def _check(self) -> "ZoneCheck":
        from ras_planner.planning.final_check.zones import ZoneCheck

        radius = min(vehicle.turn_radius for vehicle in self.scenario.vehicles)
        clearance = self.scenario.clearance + min(_SPARE, _SPARE_IN_RADII * radius)
        return ZoneCheck(replace(self.scenario, targets=(), clearance=clearance))

    @cached_property
    def _router(self) -> "Router":
        from ras_planner.airspace.reach import without_remote_zones
        from ras_planner.airspace.router import Router

        near = without_remote_zones(self.scenario)
        return Router(replace(near if near.has_zones else self.scenario, targets=()))
