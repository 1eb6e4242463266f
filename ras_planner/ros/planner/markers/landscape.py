"""The ground under the markers, and the heights at which things are drawn over it."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from ras_planner.model import Tour, Trajectory
from ras_planner.model.trajectory import Floats
from ras_planner.report.geometry import Box
from ras_planner.report.relief import shaded_relief
from ras_planner.ros.common.convert import pose_message
from ras_planner.ros.planner.markers.drawing import Drawing, point_messages
from ras_planner.terrain import Terrain

_FLAT = ColorRGBA(r=0.3, g=0.3, b=0.3, a=0.2)
_OPAQUE = ColorRGBA(r=1.0, g=1.0, b=1.0, a=1.0)
_RELIEF_CELLS = 48
_RELIEF_BRIGHTNESS = 0.45  # The tours' colours are made for a dark background.
_RELIEF_STEP = 500.0  # Metres. Its edges lie on this grid, so that most replans reuse it.


class Landscape:
    """Over terrain, z is 0 on the ground at the home of the first vehicle that has a profile."""

    def __init__(self, tours: Sequence[Tour], terrain: Terrain | None) -> None:
        first = next((tour for tour in tours if tour.profile and tour.heights), None)
        self._datum = first.profile[0][1] - first.heights[0][1] if first else 0.0
        self._terrain = terrain if first else None

    def on_ground(self, places: ArrayLike, above: float = 0.0) -> Floats:
        """Return rows of (x, y, z) for rows of (x, y)."""
        xy = np.reshape(places, (-1, 2))
        ground = np.zeros(len(xy))
        if self._terrain is not None:
            ground = np.nan_to_num(self._terrain.heights(xy, strict=False) - self._datum)
        return np.column_stack([xy, ground + above])

    def heights(self, tour: Tour, distances: ArrayLike) -> Floats:
        """Return the z of a tour at each distance along it."""
        if not tour.profile:
            return Trajectory(tour).heights_at(distances)
        corners, heights = np.transpose(tour.profile)
        return np.interp(np.asarray(distances, dtype=float), corners, heights) - self._datum

    def draw(self, drawing: Drawing, box: Box) -> None:
        """Give Publish Point something to hit."""
        if self._terrain is None:
            side = 2 * box.side / drawing.dot
            x = (box.left + box.right) / 2
            y = (box.bottom + box.top) / 2
            pose = pose_message(x, y, 0.0, -drawing.dot)
            drawing.add("ground", Marker.CUBE, _FLAT, (side, side, 0.01), pose=pose)
            return
        wider = box.square(1.5)
        low = [_RELIEF_STEP * math.floor(edge / _RELIEF_STEP) for edge in wider[:2]]
        high = [_RELIEF_STEP * math.ceil(edge / _RELIEF_STEP) for edge in wider[2:]]
        points, colours = _mesh(self._terrain, Box(*low, *high), round(self._datum, 3))
        if points:
            drawing.triangles("ground", points, _OPAQUE, colors=colours)


@lru_cache(maxsize=1)
def _mesh(terrain: Terrain, box: Box, datum: float) -> tuple[list[Any], list[ColorRGBA]]:
    """Return the corners of the triangles that have data, and a colour for each corner."""
    relief = shaded_relief(terrain, box, _RELIEF_CELLS)
    places = np.dstack([*np.meshgrid(relief.xs, relief.ys), relief.heights - datum])
    posts = point_messages(places)
    shades = (_RELIEF_BRIGHTNESS * relief.colours[..., :3]).reshape(-1, 3).tolist()
    colours = [ColorRGBA(r=r, g=g, b=b, a=1.0) for r, g, b in shades]
    index = np.arange(len(posts)).reshape(relief.heights.shape)
    south_west, south_east = index[:-1, :-1], index[:-1, 1:]
    north_west, north_east = index[1:, :-1], index[1:, 1:]
    cells = np.dstack([south_west, south_east, north_east, south_west, north_east, north_west])
    triangles = cells.reshape(-1, 3)
    corners = triangles[np.isfinite(relief.heights.ravel()[triangles]).all(axis=1)].ravel().tolist()
    return [posts[corner] for corner in corners], [colours[corner] for corner in corners]
