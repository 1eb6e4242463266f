"""The wind that a mission goes by: what its vehicles measure, or else the forecast."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from ras_planner.mission.mission import Mission
from ras_planner.mission.telemetry.wind_gauge import WindGauge, median_velocity
from ras_planner.model import Point, Wind
from ras_planner.model.wind import STILL_AIR

STEADY_WITHIN = 0.5  # m/s. The fleet's estimate stays as it is until they measure another.
LAPSES_AFTER = 600.0  # Seconds with no estimate, after which the forecast is as good


def wind_change(first: Wind | None, second: Wind | None) -> float:
    """Return the difference between two winds, in m/s."""
    return math.dist((first or STILL_AIR).velocity, (second or STILL_AIR).velocity)


class Weather:
    """An aircraft on the ground can hardly measure the wind, so any forecast comes before it."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission  # It keeps what was measured, so that a restart does too.
        self._aloft: dict[str, WindGauge] = defaultdict(WindGauge)
        self._grounded: dict[str, WindGauge] = defaultdict(WindGauge)
        self._on_the_ground: Wind | None = None
        self._measured_at = 0.0

    def hear(self, name: str, velocity: Point, now: float, airborne: bool) -> None:
        if airborne:
            self._aloft[name].hear(velocity, now)
        elif any(velocity):  # An autopilot says 0 until it has an estimate.
            self._grounded[name].hear(velocity, now)

    def update(self, now: float) -> None:
        mission = self._mission
        if measured := _steady(self._aloft.values(), now, mission.measured_wind):
            mission.measured_wind = measured
            self._measured_at = now
        elif now - self._measured_at > LAPSES_AFTER:
            mission.measured_wind = None
        self._on_the_ground = _steady(self._grounded.values(), now, self._on_the_ground)

    def forget(self) -> None:
        """Let a new forecast count, unless the vehicles are measuring the wind now."""
        mission = self._mission
        mission.measured_wind = None
        if (published := mission.published) and published.instructions.wind:
            instructions = replace(published.instructions, wind=None)
            mission.published = replace(published, instructions=instructions)

    def wind(self, forecast: Wind | None) -> Wind | None:
        wind = self._mission.measured_wind or forecast or self._on_the_ground
        return wind if wind and wind.speed else None


def _steady(gauges: Iterable[WindGauge], now: float, before: Wind | None) -> Wind | None:
    readings = [reading for gauge in gauges if (reading := gauge.reading(now))]
    if not readings:
        return None
    measured = Wind.from_velocity(*median_velocity(readings))
    before = before or STILL_AIR
    return measured if wind_change(before, measured) > STEADY_WITHIN else before
