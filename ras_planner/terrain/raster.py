"""Sampling one elevation file, a window at a time.

Pixels are rows of (column, row). Cell (i, j) reaches from there to (i + 1, j + 1), and its post,
where its height holds exactly, is in its middle. Degrees are rows of (longitude, latitude).
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from ras_planner.errors import TooLargeError
from ras_planner.model.trajectory import Floats
from ras_planner.terrain.files import ElevationFile

Flags = NDArray[np.bool_]

MAX_RADIUS_IN_CELLS = 500
_WINDOW = 256  # Cells. The places within such a square are read together.
_BLOCKS_IN_A_RADIUS = 14  # Finer cells are merged, which widens a radius by up to a block.
_PLACES_AT_ONCE = 4096


class Raster:
    def __init__(self, path: str, to_degrees: Callable[[Floats], Floats]) -> None:
        import pyproj

        self._file = file = ElevationFile(path)
        self.name = file.name
        self._to_degrees = to_degrees
        self._to_own = pyproj.Transformer.from_crs("EPSG:4326", file.crs.to_2d(), always_xy=True)
        self._size = np.array([file.width, file.height])

    def covers(self, degrees: Floats) -> Flags:
        return self._within(self._pixels(degrees), 0.0)

    def cell_size(self, place: Floats) -> Floats:
        """Return the least metres that a column, and a row, take up near a place."""
        steps = self._steps(place)
        lengths = np.hypot(*steps)
        # On a map whose axes are not square to each other, a diagonal is shorter.
        skew = abs(steps[:, 0] @ steps[:, 1]) / lengths.prod()
        return lengths * np.sqrt(1 - skew)

    def heights(self, degrees: Floats) -> Floats:
        pixels = self._pixels(degrees)
        heights = np.full(len(pixels), np.nan)
        for group in _by_window(pixels, self._within(pixels, 0.0)):
            first = np.floor(pixels[group].min(axis=0)).astype(int) - 1
            last = np.floor(pixels[group].max(axis=0)).astype(int) + 2
            posts = self._file.window(*first.tolist(), *last.tolist())
            heights[group] = _interpolated(posts, pixels[group] - first)
        return heights

    def highest(self, xy: Floats, degrees: Floats, radius: float) -> tuple[Floats, Flags]:
        """Return the top of this file's data round each place, and whether that has no gap."""
        pixels = self._pixels(degrees)
        tops = np.full(len(xy), np.nan)
        whole = np.zeros(len(xy), dtype=bool)
        for group in _by_window(pixels, self._within(pixels, MAX_RADIUS_IN_CELLS)):
            size = self.cell_size(xy[group[0]])
            reach = self._reach(radius, size)
            group = group[self._within(pixels[group], reach)]
            if not len(group):
                continue
            # A block is so many half cells, and lies where it does whatever the window.
            halves = np.maximum(np.ceil(2 * reach / _BLOCKS_IN_A_RADIUS), 1).astype(int)
            first = (np.floor((pixels[group].min(axis=0) - reach) / halves) - 1).astype(
                int
            ) * halves
            last = (np.ceil((pixels[group].max(axis=0) + reach) / halves) + 1).astype(int) * halves
            posts = self._file.window(*(first - 1).tolist(), *(last + 1).tolist())
            blocks, gaps = _merged(_quarter_tops(posts), halves)
            for some in np.array_split(group, math.ceil(len(group) / _PLACES_AT_ONCE)):
                rows, columns, near = _disc(2 * (pixels[some] - first) / halves, 2 * reach / halves)
                tops[some] = np.fmax.reduce(np.where(near, blocks[rows, columns], np.nan), (1, 2))
                whole[some] = ~(gaps[rows, columns] & near).any(axis=(1, 2)) if gaps.any() else True
        return tops, whole

    def gaps(self, place: Floats, radius: float) -> Floats:
        """Return a place in each cell within `radius` that is void, or is beyond the edge."""
        (pixel,) = self._pixels(self._to_degrees(place[None]))
        reach = self._reach(radius, self.cell_size(place))
        first = np.floor(pixel - reach).astype(int)
        last = np.floor(pixel + reach).astype(int) + 1
        rows, columns = np.nonzero(np.isnan(self._file.window(*first.tolist(), *last.tolist())))
        cells = first + np.column_stack([columns, rows])
        offsets = (np.clip(pixel, cells + 0.01, cells + 0.99) - pixel) @ self._steps(place).T
        return place + offsets[np.hypot(*offsets.T) <= radius]

    def _reach(self, radius: float, cell_size: Floats) -> Floats:
        """Return a radius in columns and in rows. Cells differ a little across one window."""
        reach = np.maximum(1.01 * radius / cell_size, 1e-9)
        if not reach.max() <= MAX_RADIUS_IN_CELLS:
            raise TooLargeError(
                f"terrain {self.name} has cells of {cell_size.min():.2g} m, and the clearance may "
                f"span only {MAX_RADIUS_IN_CELLS}: make them larger with gdalwarp -r max -tr"
            )
        return reach

    def _steps(self, place: Floats) -> Floats:
        """Return the matrix that turns a small move in pixels into one in metres."""
        moved = place + np.array([(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)])
        here, east, north = self._pixels(self._to_degrees(moved))
        with np.errstate(all="ignore"):  # A far place may have no pixel on this file's map.
            (a, c), (b, d) = east - here, north - here
            return np.array([(d, -b), (-c, a)]) / (a * d - b * c)

    def _pixels(self, degrees: Floats) -> Floats:
        file = self._file
        x, y = map(np.array, self._to_own.transform(*degrees.T.tolist()))
        with np.errstate(invalid="ignore"):
            if file.crs.is_geographic:  # A file may run from 0° to 360°, or across the date line.
                middle = file.to_map[0] @ [*self._size / 2, 1]
                x = middle + (x - middle + 180) % 360 - 180
            moved = np.column_stack([x, y]) - file.to_map[:, 2]
            return moved @ np.linalg.inv(file.to_map[:, :2]).T

    def _within(self, pixels: Floats, spare: Floats | float) -> Flags:
        return np.all((pixels >= -spare) & (pixels < self._size + spare), axis=1)


def _by_window(pixels: Floats, wanted: Flags) -> Iterator[NDArray[np.intp]]:
    """Yield the indices of the wanted pixels that lie in each window."""
    indices = np.flatnonzero(wanted)
    if len(indices):
        windows = (pixels[indices] // _WINDOW).astype(np.int64) @ np.array([1, 2**32])
        order = np.argsort(windows, kind="stable")
        yield from np.split(indices[order], np.flatnonzero(np.diff(windows[order])) + 1)


def _interpolated(posts: Floats, pixels: Floats) -> Floats:
    """A post with no height counts as the nearest one, so that only its own cell is void."""
    columns, rows = pixels.astype(int).T
    nearest = posts[rows, columns]
    corner, (right, down) = (pixels - 0.5).astype(int), ((pixels - 0.5) % 1).T
    heights = np.zeros(len(pixels))
    for column, across in ((corner[:, 0], 1 - right), (corner[:, 0] + 1, right)):
        for row, along in ((corner[:, 1], 1 - down), (corner[:, 1] + 1, down)):
            post = posts[row, column]
            heights += across * along * (np.where(np.isnan(post), nearest, post) - nearest)
    return nearest + heights


def _quarter_tops(posts: Floats) -> Floats:
    """Return the top of each quarter of each cell, but for the window's outermost cells.

    Interpolated ground is highest at a corner of the quarter, and one of those is the post.
    """
    own = posts[1:-1, 1:-1]
    height, width = own.shape

    def beside(down: int, right: int) -> Floats:
        other = posts[1 + down : 1 + down + height, 1 + right : 1 + right + width]
        return np.where(np.isnan(other), own, other)

    tops = np.empty((2 * height, 2 * width))
    for row, down in enumerate((-1, 1)):
        for column, right in enumerate((-1, 1)):
            across = beside(0, right)
            along = beside(down, 0)
            edges = (own + np.maximum(across, along)) / 2
            corner = (own + across + along + beside(down, right)) / 4
            tops[row::2, column::2] = np.maximum(own, np.maximum(edges, corner))
    return tops


def _merged(tops: Floats, sizes: NDArray[np.intp]) -> tuple[Floats, Flags]:
    """Return the top of each block of so many columns and rows, and whether it has a gap."""
    columns, rows = sizes.tolist()
    blocks = tops.reshape(tops.shape[0] // rows, rows, tops.shape[1] // columns, columns)
    return np.fmax.reduce(blocks, (1, 3)), np.asarray(np.isnan(blocks).any(axis=(1, 3)))


def _disc(centres: Floats, reach: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp], Flags]:
    """Return the rows and columns of a square round each centre, and which of them it reaches."""
    indices = []
    squares = []
    for centre, radius in zip(centres.T, reach.tolist(), strict=True):
        most = math.ceil(radius)
        index = centre.astype(np.intp)[:, None] + np.arange(-most, most + 1)
        away = np.maximum(np.abs(index + 0.5 - centre[:, None]) - 0.5, 0.0)
        indices.append(index)
        squares.append((away / radius) ** 2)
    near = squares[1][:, :, None] + squares[0][:, None, :] <= 1
    return indices[1][:, :, None], indices[0][:, None, :], near
