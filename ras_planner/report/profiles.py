"""Each flight's height against time, over the ground below it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ras_planner.model import Tour, Trajectory
from ras_planner.model.trajectory import Floats
from ras_planner.terrain import Terrain

_SPACING = 15.0  # Metres between samples of the ground...
_MOST_SAMPLES = 30_000  # ...unless all flights together would need more than this.


class SideView(NamedTuple):
    """Times count from the start of the plan, and heights from sea level."""

    times: Floats
    flight: Floats
    ground: Floats


def side_views(terrain: Terrain | None, tours: Sequence[Tour]) -> dict[int, SideView]:
    """Return the view of each tour that flies over terrain, by its index."""
    if terrain is None:
        return {}
    spacing = max(_SPACING, sum(tour.length for tour in tours) / _MOST_SAMPLES)
    return {
        index: _side_view(terrain, tour, spacing)
        for index, tour in enumerate(tours)
        if tour.profile and tour.segments
    }


def height_range(views: Sequence[SideView]) -> tuple[float, float]:
    """Return the lowest ground and the highest flight."""
    return min(v.ground.min() for v in views), max(v.flight.max() for v in views)


def _side_view(terrain: Terrain, tour: Tour, spacing: float) -> SideView:
    trajectory = Trajectory(tour)
    corners, heights = np.array(tour.profile).T
    even = np.linspace(0, tour.length, math.ceil(tour.length / spacing) + 1)
    distances = np.union1d(even, corners)
    ground = terrain.heights(trajectory.poses_at(distances)[:, :2], strict=False)
    known = np.isfinite(ground)  # A vehicle in the air may have had to leave the data.
    return SideView(
        tour.departure + trajectory.times_at(distances),
        np.interp(distances, corners, heights),
        np.interp(distances, distances[known], ground[known]) if known.any() else 0 * distances,
    )
