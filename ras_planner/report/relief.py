"""The terrain as a shaded picture, to lie under a map."""

import base64
import io
import math
from typing import NamedTuple

import numpy as np

from ras_planner.model.trajectory import Floats
from ras_planner.report.geometry import Box
from ras_planner.terrain import Terrain

# From low ground to high. They are pale, so that tours and zones stand out.
_TINTS = np.array([(0.80, 0.88, 0.77), (0.93, 0.92, 0.80), (0.90, 0.83, 0.74), (0.97, 0.96, 0.95)])
_LIGHT = np.array([-0.5, 0.5, math.sqrt(0.5)])  # From the north-west, as on printed maps
_SHADING = 0.42  # The share of a colour that the light decides
_TYPICAL_SLOPE = 0.45  # Gentler country is shaded as if it were this steep...
_MOST_EXAGGERATION = 6.0  # ...but a plain must not look like mountains.


class Relief(NamedTuple):
    """Rows run from south to north. With no data, `heights` is NaN and `colours` clear."""

    box: Box
    xs: Floats
    ys: Floats
    heights: Floats
    colours: Floats  # Red, green, blue and opacity, from 0 to 1

    @property
    def caption(self) -> str:
        known = self.heights[np.isfinite(self.heights)]
        return f"ground: {known.min():,.0f} to {known.max():,.0f} m AMSL" if len(known) else ""

    def data_url(self) -> str:
        from matplotlib.image import imsave  # Slow to import, and most pages have no relief.

        buffer = io.BytesIO()
        imsave(buffer, self.colours, format="png", origin="lower")
        return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


def shaded_relief(terrain: Terrain, box: Box, cells: int) -> Relief:
    """Sample a box, with so many `cells` along its longer side."""
    xs = _middles(box.left, box.right, box.side / cells)
    ys = _middles(box.bottom, box.top, box.side / cells)
    heights = terrain.heights(np.dstack(np.meshgrid(xs, ys)), strict=False).reshape(len(ys), -1)
    known = np.isfinite(heights)
    colours = np.zeros((*heights.shape, 4))
    if known.any():
        levels = np.linspace(heights[known].min(), heights[known].max() + 1, len(_TINTS))
        tints = np.dstack([np.interp(heights, levels, channel) for channel in _TINTS.T])
        brightness = 1 + _SHADING * (_lighting(heights, xs, ys) - 1)
        colours[known, :3] = np.clip(tints * brightness[..., None], 0, 1)[known]
        colours[known, 3] = 1
    return Relief(box, xs, ys, heights, colours)


def _middles(low: float, high: float, cell: float) -> Floats:
    edges = np.linspace(low, high, max(round((high - low) / cell), 2) + 1)
    return (edges[:-1] + edges[1:]) / 2


def _lighting(heights: Floats, xs: Floats, ys: Floats) -> Floats:
    """Return the light on each cell, where that on level ground is 1."""
    north, east = np.nan_to_num(np.gradient(heights, ys, xs))
    steep = np.percentile(np.hypot(east, north), 95)
    scale = np.clip(_TYPICAL_SLOPE / max(steep, 1e-9), 1, _MOST_EXAGGERATION)
    normals = np.dstack([-scale * east, -scale * north, np.ones_like(east)])
    return np.maximum(normals @ _LIGHT, 0) / np.linalg.norm(normals, axis=2) / _LIGHT[2]
