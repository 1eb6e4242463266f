"""The terrain round a base: whether it leaves room to take off and to land.

Elevation data is too coarse to show a runway, so little is asked close to it, and more with
each metre away.
"""

import math
from collections.abc import Sequence

import numpy as np

from ras_planner.model import Point, Pose, Tour, Vehicle
from ras_planner.model.result import Circuit
from ras_planner.model.trajectory import Corners, Floats
from ras_planner.planning.heights import ends
from ras_planner.planning.heights.corridor import LEAST_HEIGHT, HeightRules

_ROUGHNESS = 2.0  # Metres by which the data may show a runway to be uneven
_SPACING = 3.0  # Metres between samples of a line
_CIRCLE_SAMPLES = 72


class Airfield:
    """Heights are above sea level. A method that finds fault says what, and where."""

    def __init__(self, rules: HeightRules, vehicle: Vehicle) -> None:
        self.rules = rules
        self._terrain = rules.terrain
        self.elevation = rules.terrain.height_at(vehicle.end)

    def climb_out(self, start: Pose, vehicle: Vehicle) -> Corners:
        """Return the profile of the straight take-off, for a vehicle at its speed along that."""
        roll = ends.ground_roll(vehicle)
        run = ends.take_off_run(vehicle)
        straight = ends.straight_ahead(vehicle)
        first, lifts_off = self._terrain.heights(_along(start, np.array([0.0, roll]))).tolist()
        steepest = roll / ends.height_change_length(vehicle, 1.0)
        lifts_off = min(max(lifts_off, first), first + steepest)
        low = min(ends.TAKE_OFF_HEIGHT, self.rules.altitude)
        onwards = (straight - run) / ends.height_change_length(vehicle, 1.0)
        last = lifts_off + min(low + onwards, self.rules.altitude)
        return (0.0, first), (roll, lifts_off), (run, lifts_off + low), (straight, last)

    def blocks_climb_out(self, start: Pose, profile: Corners) -> str | None:
        return self._blocks(start, profile, on_ground=profile[1][0])

    def blocks_approach(self, touchdown: Pose, length: float, height: float) -> str | None:
        backwards = touchdown._replace(yaw=touchdown.yaw + math.pi)
        glide = ((0.0, self.elevation), (length, self.elevation + height))
        return self._blocks(backwards, glide, on_ground=0.0)

    def is_clear(self, circuit: Circuit, reach: float) -> bool:
        (top,) = self._terrain.highest(circuit.center, reach, strict=False)
        return bool(top + LEAST_HEIGHT <= self.elevation + circuit.height)

    def heights_in(self, circuit: Circuit, path: Tour) -> tuple[float, float]:
        """Return the least height that is at the altitude all round a circle, and the most."""
        rules = self.rules
        reach = ends.CIRCLE_WIDENING * path.turn_radius + rules.scenario.clearance
        (top,) = self._terrain.highest(circuit.center, reach, strict=False)
        angles = np.linspace(0, math.tau, _CIRCLE_SAMPLES, endpoint=False)
        rim = circuit.center + path.turn_radius * np.column_stack([np.cos(angles), np.sin(angles)])
        ceilings = rules.ceilings(rim, self._terrain.heights(rim, strict=False))
        return float(top) + rules.altitude, float(ceilings.min())

    def _blocks(
        self, start: Pose, profile: Sequence[tuple[float, float]], on_ground: float
    ) -> str | None:
        """Look along a straight line, whose first `on_ground` metres are the runway."""
        length = profile[-1][0]
        distances = np.linspace(0, length, 2 + int(length / _SPACING))
        places = _along(start, distances)
        ground = self._terrain.heights(places, strict=False)
        heights = np.interp(distances, *np.transpose(profile))
        wanted = np.interp(distances, [on_ground, length], [-_ROUGHNESS, LEAST_HEIGHT])
        for fault, where in (
            ("leaves the terrain's data", np.isnan(ground)),
            ("is too near the ground", heights < ground + wanted),
            ("is over the ceiling", heights > self.rules.ceilings(places, ground)),
        ):
            if where.any():
                return f"{fault} at {self._terrain.place(places[np.argmax(where)])}"
        return None


def _along(start: Pose, distances: Floats) -> Floats:
    direction: Point = (math.cos(start.yaw), math.sin(start.yaw))
    return np.array(start[:2]) + distances[:, None] * direction
