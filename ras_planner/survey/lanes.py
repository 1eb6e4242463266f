"""Parallel lanes over a shape, and the stretches of each that must be flown to cover it.

Here lanes run along x: the caller turns the shape to suit.
"""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ras_planner.model.trajectory import Floats

Ints = NDArray[np.intp]
Edges = NDArray[np.complex128]  # Rows of a start and an end

# Metres, or a thousandth of the spacing if that is less. A sliver this narrow along the edge of
# an area gets no pass of its own: it comes of rounded coordinates.
SLIVER = 0.01


class Stretches(NamedTuple):
    """Parts of lanes, in order of lane and then of x."""

    lanes: Ints
    begins: Floats
    ends: Floats

    @property
    def length(self) -> float:
        return float((self.ends - self.begins).sum())

    def on(self, lane: int) -> list[tuple[float, float]]:
        first, stop = np.searchsorted(self.lanes, [lane, lane + 1])
        return list(
            zip(self.begins[first:stop].tolist(), self.ends[first:stop].tolist(), strict=True)
        )


def sliver_for(spacing: float) -> float:
    return min(SLIVER, spacing / 1000)


def polygons_of(shape: shapely.Geometry) -> list[shapely.Polygon]:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if isinstance(part, shapely.Polygon) and part.area > 0]


def edges_of(shape: shapely.Geometry) -> Edges:
    """Return the sides of a shape's outlines and holes."""
    rings = shapely.get_rings(np.array(polygons_of(shape), dtype=object))
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    places = corners @ [1, 1j]
    return np.column_stack([places[:-1], places[1:]])[ring[:-1] == ring[1:]]


def lanes_over(edges: Edges, spacing: float, shift: float) -> Floats:
    """Return the y of the fewest lanes that cover a shape.

    Together they are wider than it. A `shift` from 0 to 1 says how much of that lies below it.
    """
    low = edges.imag.min()
    width = edges.imag.max() - low
    count = max(int(np.ceil((width - sliver_for(spacing)) / spacing)), 1)
    spare = count * spacing - width
    inset = min(2 * sliver_for(spacing), spare / 2)  # So that a shape's rim is not a sliver
    return low - inset - shift * (spare - 2 * inset) + spacing * (np.arange(count) + 0.5)


def inside(edges: Edges, ys: Floats) -> Stretches:
    """Return where the line along each lane lies inside a shape."""
    low, high = np.sort(edges.imag, axis=1).T
    edge, lanes = _pairs(np.searchsorted(ys, low), np.searchsorted(ys, high))
    xs = _x_at(edges[edge], ys[lanes])
    order = np.lexsort((xs, lanes))
    return Stretches(lanes[order][::2], xs[order][::2], xs[order][1::2])


def needed(edges: Edges, ys: Floats, spacing: float) -> Stretches:
    """Return where some of a shape lies within half the spacing of each lane, sideways.

    That is where the lane is inside the shape, or has some of its outline beside it.
    """
    half = spacing / 2 - sliver_for(spacing)
    low, high = np.sort(edges.imag, axis=1).T
    sloping = low < high
    edge, lanes = _pairs(np.searchsorted(ys + half, low), np.searchsorted(ys - half, high))
    xs = edges[edge].real.copy()
    cut = sloping[edge]
    for side, limit in enumerate((ys[lanes] - half, ys[lanes] + half)):
        xs[cut, side] = _x_at(edges[edge[cut]], np.clip(limit, low[edge], high[edge])[cut])
    beside = Stretches(lanes, xs.min(axis=1), xs.max(axis=1))
    return merged(together(inside(edges, ys), beside))


def together(first: Stretches, second: Stretches) -> Stretches:
    lanes, begins, ends = (np.concatenate(both) for both in zip(first, second, strict=True))
    order = np.lexsort((begins, lanes))
    return Stretches(lanes[order], begins[order], ends[order])


def merged(stretches: Stretches, gap: float = 0.0) -> Stretches:
    """Join the stretches of a lane that overlap, or have no more than `gap` between them."""
    lanes, begins, ends = stretches
    if not len(lanes):
        return stretches
    # Laid end to end, all lanes are dealt with at once.
    apart = lanes * (ends.max() - begins.min() + 2 * gap + 1)
    reached = np.maximum.accumulate(ends + apart)
    firsts = np.flatnonzero(np.append(True, (begins + apart)[1:] > reached[:-1] + gap))
    return Stretches(lanes[firsts], begins[firsts], np.maximum.reduceat(ends, firsts))


def _pairs(firsts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Return each edge's index beside each of the lanes from its first up to its stop."""
    counts = np.maximum(stops - firsts, 0)
    edge = np.repeat(np.arange(len(counts)), counts)
    return edge, np.arange(len(edge)) - (np.cumsum(counts) - counts - firsts)[edge]


def _x_at(edges: Edges, ys: Floats) -> Floats:
    start = edges[:, 0]
    step = edges[:, 1] - start
    return start.real + step.real * ((ys - start.imag) / step.imag)
