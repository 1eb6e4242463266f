"""Where each row of a table lies, by whichever columns say so."""

from collections.abc import Sequence
from typing import Any

from ras_planner.formats.positions import lat_lon
from ras_planner.formats.readers.angle_columns import angle_columns
from ras_planner.formats.readers.columns import POSITIONS
from ras_planner.formats.readers.grid_columns import GridColumns
from ras_planner.formats.readers.numbers import parse_lat_lon, split_pair
from ras_planner.formats.readers.places import ReadOptions
from ras_planner.formats.readers.table_text import Table
from ras_planner.formats.readers.wkt import WKT, parse_wkt
from ras_planner.formats.units import words


class RowPositions:
    """`sources` has the columns that each coordinate is read from, and `used` all of those."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        columns = table.columns
        self._crs = options.crs
        self._pair = columns.get("pair")
        self._angles = angle_columns(table) if "lat" in columns else None
        self._grid = GridColumns(table, options) if "x" in columns else None
        roles = next(roles for roles in POSITIONS if roles[0] in columns)
        self.sources = {role: [columns[role]] for role in roles}
        self.notes = []
        for angle in self._angles or ():
            self.sources[angle.role] = angle.indices
            if angle.heading_side:
                heading = table.header[angle.parts[0]]
                self.notes.append(f"{heading!r} is taken as degrees {angle.heading_side}")
        if self._grid and self._grid.indices:
            self.sources["their system"] = self._grid.indices
        # "Longitude, latitude" is as common a heading as the other way round.
        order = "" if self._pair is None else "".join(words(table.header[self._pair]))
        self._lon_first = 0 <= max(order.find("lon"), order.find("lng")) < order.find("lat")
        width = range(len(table.header))
        self._shapes = next((i for i in width if any(map(WKT.match, table.filled(i)))), None)
        self.used = {index for indices in self.sources.values() for index in indices}
        self.used |= set() if self._shapes is None else {self._shapes}

    @property
    def has_points(self) -> bool:
        """Whether there are columns for a point, beside any for a shape."""
        return self._pair is None or self._pair != self._shapes

    def has_shape(self, cells: Sequence[str]) -> bool:
        """Whether the row has well-known text of more than a point."""
        kind = None if self._shapes is None else WKT.match(cells[self._shapes])
        return kind is not None and kind[2].upper() != "POINT"

    def shape(self, cells: Sequence[str]) -> Any:
        return parse_wkt(cells[self._shapes or 0], self._crs)

    def point(self, cells: Sequence[str]) -> dict[str, float]:
        """Return the row's lat and lon, or its x and y."""
        if self._grid:
            return self._grid.read(cells)
        if self._angles:
            lat, lon = lat_lon(self._angles[0].read(cells), self._angles[1].read(cells))
        elif WKT.match(text := cells[self.sources["pair"][0]]):
            lon, lat = parse_wkt(text, self._crs).centroid.coords[0]
            lat, lon = lat_lon(lat, lon)
        else:
            first, second = split_pair(text)
            lat, lon = parse_lat_lon(*((second, first) if self._lon_first else (first, second)))
        return {"lat": lat, "lon": lon}
