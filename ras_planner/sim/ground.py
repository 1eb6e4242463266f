"""The terrain under a simulated aircraft, which asks for it at every step."""

import math
from functools import lru_cache

import numpy as np

from ras_planner.model.scenario import LOWEST_GROUND
from ras_planner.terrain import Terrain

SPACING = 5.0  # Metres between samples
TILE = 64  # Samples along the side of a tile
TILES_KEPT = 16


class SampledGround:
    """Reading one height from a file takes longer than a step of flight, so tiles are read whole.

    Where the terrain has no data there is nothing to hit.
    """

    def __init__(self, terrain: Terrain) -> None:
        self._terrain = terrain
        self._tile = lru_cache(TILES_KEPT)(self._read_tile)

    def __call__(self, x: float, y: float) -> float:
        """Return the ground's height above sea level."""
        column, east = divmod(x / SPACING, TILE)
        row, north = divmod(y / SPACING, TILE)
        i = min(math.floor(east), TILE - 1)
        j = min(math.floor(north), TILE - 1)
        pair = self._tile(column, row)[j : j + 2]
        below, above = (line[i] + (east - i) * (line[i + 1] - line[i]) for line in pair)
        height = below + (north - j) * (above - below)
        return LOWEST_GROUND if math.isnan(height) else height

    def _read_tile(self, column: float, row: float) -> list[list[float]]:
        steps = np.arange(TILE + 1)
        xs, ys = (SPACING * (TILE * first + steps) for first in (column, row))
        return (
            self._terrain.heights(np.dstack(np.meshgrid(xs, ys)), strict=False)
            .reshape(TILE + 1, TILE + 1)
            .tolist()
        )
