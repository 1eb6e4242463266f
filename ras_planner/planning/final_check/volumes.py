"""The final check's own test of floors and ceilings: a zone counts where a flight is level with it.

It works from the heights along each flight, and knows nothing of which zones the planner lifted.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ras_planner.model import Scenario, Tour, Zone
from ras_planner.planning.final_check.flight import FlownTour
from ras_planner.planning.final_check.heights import Levels
from ras_planner.planning.final_check.zones import ZoneCheck

VERTICAL_GAP = 10.0  # Metres. The planner keeps more, which leaves room for a step of `Levels`.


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
        for base, floor, ceiling in (
            (0.0, self.floor, self.ceiling),
            (levels.ground, self.floor_amsl, self.ceiling_amsl),
        ):
            if base is not None and floor is not None:
                high = base + levels.highest > floor - VERTICAL_GAP
                level &= high[:-1] | high[1:]
            if base is not None and ceiling is not None:
                low = base + levels.lowest < ceiling + VERTICAL_GAP
                level &= low[:-1] | low[1:]
        return level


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

    def broken_zone(
        self, tour: Tour, levels_of: Callable[[], Levels] | None, begin: float = 0.0
    ) -> Zone | None:
        """Return a zone that the tour breaks after its first `begin` metres, if there is one.

        With no `levels_of` to ask, zones that have a floor or a ceiling are not looked at.
        """
        flown = FlownTour(tour)
        if self._everywhere and (zone := self._everywhere.broken_zone(flown.part(begin, math.inf))):
            return zone
        if levels_of is None or not self._limited:
            return None
        levels = levels_of()
        for limits, check in self._limited.items():
            changes = np.flatnonzero(
                np.diff(limits.level_with(levels), prepend=False, append=False)
            )
            for first, last in levels.distances[changes].reshape(-1, 2).tolist():
                if last > begin and (
                    zone := check.broken_zone(flown.part(max(first, begin), last))
                ):
                    return zone
        return None
