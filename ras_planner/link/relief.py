"""How high a vehicle is above the ground, when its autopilot counts from where it was armed."""

from dataclasses import replace

import numpy as np

from ras_planner.model import Point, Scenario, Tour
from ras_planner.terrain import terrain_of


class LaunchRelief:
    """Heights are above the ground at `launch`. With no terrain, all ground is as high as that."""

    def __init__(self, scenario: Scenario, launch: Point) -> None:
        self._terrain = terrain_of(scenario)
        self._elevation = self._terrain.height_at(launch) if self._terrain else 0.0

    def is_above(self, places: list[Point], reach: float, height: float, least: float) -> bool:
        """Say whether a height is known to be `least` above all the ground near some places."""
        if self._terrain is None:
            return height >= least
        tops = self._terrain.highest(places, reach, strict=False)
        return bool(np.all(self._elevation + height - tops >= least))

    def least_for_hold(self, tour: Tour, lowest: float) -> float:
        """A hold is level, so over terrain it may lose half of a tour's height above the ground."""
        return max(lowest, tour.altitude / 2) if self._terrain else lowest

    def level(self, tour: Tour, height: float) -> Tour:
        """Over terrain, give a tour the profile of level flight."""
        if self._terrain is None:
            return tour
        above_sea = self._elevation + height
        return replace(tour, profile=((0.0, above_sea), (tour.length, above_sea)))
