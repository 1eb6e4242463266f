"""The ground's height above sea level, from the user's own elevation files."""

import os
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ras_planner.errors import InputError, TooLargeError
from ras_planner.model import Point, Scenario
from ras_planner.model.trajectory import Floats
from ras_planner.terrain.files import TerrainError, file_state
from ras_planner.terrain.raster import Raster

__all__ = ["Terrain", "TerrainError", "open_terrain", "terrain_of"]

MAX_FILES = 256  # Each is kept open.


class Terrain:
    """Places are rows of (x, y) about `origin`. Where files overlap, the first with data counts.

    A place in a void or outside the data raises a TerrainError, or is NaN if not `strict`.
    """

    def __init__(self, files: Sequence[str], origin: tuple[float, float]) -> None:
        import pyproj  # Slow to import, and most scenarios have no terrain.

        lat, lon = origin
        plane = pyproj.CRS(proj="aeqd", lat_0=lat, lon_0=lon, datum="WGS84")
        self._to_degrees = pyproj.Transformer.from_crs(plane, "EPSG:4326", always_xy=True)
        self._rasters = [Raster(file, self._degrees) for file in files]

    def heights(self, places: ArrayLike, *, strict: bool = True) -> Floats:
        """Return the ground at each place, interpolated between the four posts round it."""
        xy = _rows(places)
        degrees = self._degrees(xy)
        heights = np.full(len(xy), np.nan)
        for raster in self._rasters:
            unknown = np.flatnonzero(np.isnan(heights))
            heights[unknown] = raster.heights(degrees[unknown])
        if strict and np.isnan(heights).any():
            raise self._no_data(xy[np.argmax(np.isnan(heights))])
        return heights

    def height_at(self, place: Point) -> float:
        return float(self.heights(place)[0])

    def highest(self, places: ArrayLike, radius: float, *, strict: bool = True) -> Floats:
        """Return a height that no ground within `radius` of each place exceeds.

        That holds whether the ground is interpolated, or is as high as the nearest post.
        """
        xy = _rows(places)
        degrees = self._degrees(xy)
        tops = np.full(len(xy), np.nan)
        unsure = np.arange(len(xy))
        for raster in self._rasters:
            found, whole = raster.highest(xy[unsure], degrees[unsure], radius)
            tops[unsure] = np.fmax(tops[unsure], found)
            unsure = unsure[~whole]
        for index in unsure.tolist():  # No one file has it all, but together they may.
            gap = self._gap_near(xy[index], radius)
            if gap is not None and strict:
                raise self._no_data(gap)
            if gap is not None:
                tops[index] = np.nan
        return tops

    def spacing(self, place: Point) -> float:
        """Return the metres between posts, in the finest file."""
        sizes = [raster.cell_size(np.array(place, dtype=float)) for raster in self._rasters]
        return float(np.nanmin([np.inf, *np.ravel(sizes)]))

    def place(self, place: ArrayLike) -> str:
        """Return a place as its latitude and longitude, for a message."""
        lon, lat = self._degrees(_rows(place))[0].tolist()
        return f"{lat:.5f}, {lon:.5f}"

    def _degrees(self, xy: Floats) -> Floats:
        """Return rows of (longitude, latitude)."""
        return np.column_stack(self._to_degrees.transform(*xy.T.tolist())).reshape(-1, 2)

    def _holder(self, place: Floats) -> Raster | None:
        degrees = self._degrees(_rows(place))
        return next((raster for raster in self._rasters if raster.covers(degrees)[0]), None)

    def _gap_near(self, place: Floats, radius: float) -> Floats | None:
        """Return the nearest place within `radius` for which no file has data."""
        holder = self._holder(place)
        if holder is None:
            return place
        gaps = holder.gaps(place, radius)
        gaps = gaps[np.isnan(self.heights(gaps, strict=False))]
        return gaps[np.argmin(np.hypot(*(gaps - place).T))] if len(gaps) else None

    def _no_data(self, place: Floats) -> TerrainError:
        if holder := self._holder(place):
            return TerrainError(
                f"the terrain has a void at {self.place(place)}, in {holder.name}: fill it, or "
                "add a file that covers it"
            )
        return TerrainError(
            f"{self.place(place)} is outside the terrain's data: add a file that covers it"
        )


def terrain_of(scenario: Scenario) -> Terrain | None:
    if scenario.terrain is None:
        return None
    if scenario.origin is None:
        raise InputError(
            "terrain needs latitude and longitude, but the scenario is in metres: say where "
            "x = 0, y = 0 lies with origin, or --origin LAT,LON"
        )
    return open_terrain(scenario.terrain, scenario.origin)


def open_terrain(files: Sequence[str], origin: tuple[float, float]) -> Terrain:
    """Open elevation files, unless they are open already and have not changed."""
    if len(files) > MAX_FILES:
        raise TooLargeError(f"terrain has {len(files):,} files; the limit is {MAX_FILES}")
    paths = tuple(map(os.path.abspath, files))
    return _opened(paths, (origin[0], origin[1]), tuple(map(file_state, files)))


@lru_cache(maxsize=2)
def _opened(paths: tuple[str, ...], origin: tuple[float, float], _states: object) -> Terrain:
    return Terrain(paths, origin)


def _rows(places: ArrayLike) -> Floats:
    return np.asarray(places, dtype=float).reshape(-1, 2)
