"""The edges of zones as the walls, and nested groups of them, that `collision` tests."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

Floats = NDArray[np.float64]

WALLS_PER_GROUP = 8
GROUPS_PER_GROUP = 8


def walls_of(
    shapes: Sequence[tuple[shapely.Geometry, float]], keep: float
) -> tuple[Floats, Floats]:
    """Each shape is a polygon, or a point with a width. Walls are `keep` wider than that."""
    walls: list[Floats] = []
    groups = []
    count = 0
    for shape, width in shapes:
        for ring in shapely.get_rings(shape) if not width else [shape]:
            corners = shapely.get_coordinates(ring)
            for first in range(0, max(len(corners) - 1, 1), WALLS_PER_GROUP):
                chain = corners[first : first + WALLS_PER_GROUP + 1]
                ends = np.hstack([chain[:-1], chain[1:]]) if not width else np.tile(chain, 2)
                walls.append(np.column_stack([ends, np.full(len(ends), width + keep)]))
                centre = (chain.min(axis=0) + chain.max(axis=0)) / 2
                reach = np.hypot(*(chain - centre).T).max() + width + keep
                groups.append([*centre, reach, count, count + len(ends)])
                count += len(ends)
    nested: list[list[float]] = []
    _nest(np.array(groups, dtype=float).reshape(-1, 5), nested)
    return np.vstack([np.empty((0, 5)), *walls]), np.array(nested, dtype=float).reshape(-1, 6)


def _nest(groups: Floats, nested: list[list[float]]) -> None:
    """Append the groups: as they are if they are few, or else in halves, each within a circle."""
    if len(groups) <= GROUPS_PER_GROUP:
        for group in groups.tolist():
            nested.append([*group, len(nested) + 1])
        return
    longer_side = np.ptp(groups[:, :2], axis=0).argmax()
    for half in np.array_split(groups[np.argsort(groups[:, longer_side], kind="stable")], 2):
        centre = (half[:, :2].min(axis=0) + half[:, :2].max(axis=0)) / 2
        reach = (np.hypot(*(half[:, :2] - centre).T) + half[:, 2]).max()
        around = [*centre, reach, 0, 0]
        nested.append(around)
        _nest(half, nested)
        around.append(len(nested))
