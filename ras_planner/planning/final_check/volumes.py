"""The final check's own test of floors and ceilings: a zone counts where a flight is level with it.

It works from the heights along each flight, and knows nothing of which zones the planner lifted.
"""

import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ras_planner.model import Scenario, Tour, Zone
from ras_planner.planning.final_check.flight import FlownTour
from ras_planner.planning.final_check.zones import ZoneCheck

Floats = NDArray[np.float64]

VERTICAL_GAP = 10.0  # Metres. The planner keeps more, which leaves room for a step of `Levels`.


class Levels(NamedTuple):
    """A flight's heights at some distances along it. Between two, it is between their heights."""

    distances: Floats
    above_ground: Floats
    above_sea: Floats | None


class _Limits(NamedTuple):
    floor: float | None
    ceiling: float | None
    floor_amsl: float | None
    ceiling_amsl: float | None

    @classmethod
    def of(cls, zone: Zone) -> "_Limits":
        return cls(zone.floor, zone.ceiling, zone.floor_amsl, zone.ceiling_amsl)

    def level_with(self, levels: Levels) -> NDArray[np.bool_]:
        """Say of each step of a flight whether it is neither well under nor well over these."""
        level = np.ones(len(levels.distances) - 1, dtype=bool)
        for heights, floor, ceiling in (
            (levels.above_ground, self.floor, self.ceiling),
            (levels.above_sea, self.floor_amsl, self.ceiling_amsl),
        ):
            if heights is not None and floor is not None:
                level &= np.maximum(heights[:-1], heights[1:]) > floor - VERTICAL_GAP
            if heights is not None and ceiling is not None:
                level &= np.minimum(heights[:-1], heights[1:]) < ceiling + VERTICAL_GAP
        return level


def over_flat_ground(corners: list[tuple[float, float]], elevation: float | None) -> Levels:
    """Return the levels of a flight through pairs of a distance and a height, a metre apart."""
    distances, heights = np.transpose(corners)
    steps = np.clip(np.ceil(np.abs(np.diff(heights))), 1, 10_000).astype(int)
    nth = np.concatenate([[0.0], np.cumsum(np.repeat(1 / steps, steps))])
    distances, heights = (np.interp(nth, range(len(corners)), row) for row in (distances, heights))
    return Levels(distances, heights, None if elevation is None else heights + elevation)


class VolumeCheck:
    def __init__(self, scenario: Scenario) -> None:
        alike = defaultdict(list)
        for zone in scenario.keep_out:
            alike[_Limits.of(zone)].append(zone)
        bare = replace(scenario, targets=(), keep_out=(), geofence=None)
        unlimited = alike.pop(_Limits(None, None, None, None), [])
        everywhere = replace(bare, keep_out=unlimited, geofence=scenario.geofence)
        self._everywhere = ZoneCheck(everywhere) if everywhere.has_zones else None
        self._limited = {
            limits: ZoneCheck(replace(bare, keep_out=zones)) for limits, zones in alike.items()
        }

    @property
    def needs_levels(self) -> bool:
        return bool(self._limited)

    def broken_zone(self, tour: Tour, levels: Levels | None, begin: float = 0.0) -> Zone | None:
        """Return a zone that the tour breaks after its first `begin` metres, if there is one."""
        flown = FlownTour(tour)
        if self._everywhere and (zone := self._everywhere.broken_zone(flown.part(begin, math.inf))):
            return zone
        if levels is None:
            levels = Levels(np.array([0.0, math.inf]), np.array([-math.inf, math.inf]), None)
        for limits, check in self._limited.items():
            changes = np.flatnonzero(np.diff([False, *limits.level_with(levels), False]))
            for first, last in levels.distances[changes].reshape(-1, 2).tolist():
                if last > begin and (
                    zone := check.broken_zone(flown.part(max(first, begin), last))
                ):
                    return zone
        return None
