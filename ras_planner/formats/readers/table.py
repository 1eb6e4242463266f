"""A table's rows as targets and zones."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

from ras_planner.errors import InputError
from ras_planner.formats.readers.attributes import has_size, lacks_unit
from ras_planner.formats.readers.columns import id_columns
from ras_planner.formats.readers.corners import Corner, group_rows
from ras_planner.formats.readers.job_keys import job_key, job_keys
from ras_planner.formats.readers.numbers import parse_number
from ras_planner.formats.readers.places import LatLon, Places
from ras_planner.formats.readers.roles import FOLDERS, Role, is_route, role_of
from ras_planner.formats.readers.row_positions import RowPositions
from ras_planner.formats.readers.table_text import Row, Table, parse_table
from ras_planner.formats.wording import counted

_TOTALS = re.compile(
    r"(grand |sub.?)?(totals?|totale|sum|summe|somme|gesamt|average|mean|count)\W*", re.IGNORECASE
)
_ZERO = re.compile(r"[0.,]*")
_THREE_DIGITS = re.compile(r"([1-9]\d{0,2})([.,])(\d{3})(?![\d.,])")
_OTHER_UNIT = re.compile(
    r"(?:\bin |\(|units?\W+)(km|kilomet\w+|nm|nmi|nautical miles|miles|ft|feet)\b", re.IGNORECASE
)
_SAMPLED_ROWS = 20


def read_table(text: str, places: Places, sheet: str = "") -> None:
    """Read a file's text, or one sheet of a workbook, whose name may give its rows a role."""
    table, notes = parse_table(text, places, f"sheet {sheet!r}, row" if sheet else "line")
    reader = _TableReader(table, places, sheet)
    reader.read()
    notes = [reader.description(), *notes, *reader.notes]
    places.notes += [f"sheet {sheet!r}: {note}" if sheet else note for note in notes]


class _TableReader:
    def __init__(self, table: Table, places: Places, sheet: str) -> None:
        self._table = table
        self._places = places
        self._positions = RowPositions(table, places.options)
        self.notes = list(self._positions.notes)
        self._folder = {FOLDERS: [sheet]} if sheet else {}
        # A file that is also read for its targets has both, as one that is only so read may have.
        only_zones = places.options.zones and not places.options.has_targets
        is_zone_sheet = role_of(sheet, {}) is not None
        self._holds_zones = is_zone_sheet or (only_zones and not is_route(self._folder))
        self._columns = self._other_columns()
        self._decimal_mark = self._mark_of_positions()
        self._sizes = [i for i, cell in enumerate(table.header) if has_size({cell: 1})]
        self._marked = self._marked_rows()
        self._title_unit = _OTHER_UNIT.search(" ".join(table.titles))

    def description(self) -> str:
        sources = self._positions.sources | {role: [i] for role, i in self._columns.items()}
        header = self._table.header
        used = (
            f"{role} from {', '.join(repr(header[i] or f'column {i + 1}') for i in indices)}"
            for role, indices in sources.items()
        )
        return ", ".join(used).replace("pair from", "lat and lon from")

    def read(self) -> None:
        corners: list[Corner] = []
        lost: list[Row] = []  # Rows with a fault, which the user may yet waive
        for row in self._table.rows:
            faults = len(self._places.unread)
            with self._places.feature(row.where):
                corners += self._read_row(row)
            if len(self._places.unread) > faults and not self._stands_alone(row):
                lost.append(row)
        if corners and lost:
            why = f"the corners are incomplete without {lost[0].where}"
            self._places.not_understood(corners[0].row.where, why)
        elif corners:
            self._read_corners(corners)

    def _other_columns(self) -> dict[str, int]:
        table = self._table
        columns = {r: i for r, i in table.columns.items() if r not in self._positions.sources}
        if "id" not in columns and (named := id_columns(table.header)):
            columns["id"] = max(named, key=lambda index: len(set(table.filled(index))))
        if self._holds_zones:
            return {role: index for role, index in columns.items() if role == "id"}
        ranks = table.filled(columns["priority"]) if "priority" in columns else None
        if ranks is not None and not any(re.search(r"\d", cell) for cell in ranks):
            self.notes.append("the priority column holds no numbers, and is not used")
            del columns["priority"]
        radii = [i for i, heading in enumerate(table.header) if job_key(heading)[0] == "radius"]
        if radii and any(table.filled(radii[0])) and not self._places.options.zones:
            columns["radius"] = radii[0]
        return columns

    def _mark_of_positions(self) -> str:
        """Return the decimal mark that the coordinates are written with, or "" if it is unclear."""
        axes = [self._table.columns[r] for r in ("lat", "lon") if r in self._table.columns]
        text = "".join(c for i in axes for c in islice(self._table.filled(i), _SAMPLED_ROWS))
        marks = set(text) & set(".,")
        return marks.pop() if len(marks) == 1 else ""

    def _plain(self, cell: str) -> str:
        """Settle whether 1.500 or 1,500 has a fraction, by how the coordinates are written."""
        number = _THREE_DIGITS.match(cell)
        if not number or not self._decimal_mark:
            return cell
        point = "." if number[2] == self._decimal_mark else ""
        return number[1] + point + number[3] + cell[number.end() :]

    def _marked_rows(self) -> set[int]:
        """Return the numbers of the rows that a column such as "type" sets apart as zones."""
        table = self._table
        marked: set[int] = set()
        for index, heading in enumerate(table.header):
            gives_role = any(role_of("", {heading: cell}, point=True) for cell in ("no-fly", "yes"))
            # A name alone makes a zone only in a table that has sizes for some.
            if gives_role and (index != self._columns.get("id") or self._sizes):
                cells = {
                    cell
                    for cell in set(table.filled(index))
                    if role_of("", {heading: cell}, point=True) is Role.KEEP_OUT
                    or cell.lower() == "geofence"
                }
                marked |= {row.number for row in table.rows if row.cells[index] in cells}
        # A table of nothing but obstacles, given as targets, is to be inspected.
        return marked if len(marked) < len(table.rows) else set()

    def _tags(self, row: Row) -> dict[str, Any]:
        tags: dict[str, Any] = {}
        for index, (heading, cell) in enumerate(zip(self._table.header, row.cells, strict=True)):
            if cell and index not in self._positions.used:
                if index in self._sizes and heading in tags:
                    raise InputError(f"it has two values of {heading!r}")
                tags[heading] = self._plain(cell)
        return tags | self._folder

    def _name(self, row: Row) -> str:
        return row.cells[self._columns["id"]] if "id" in self._columns else ""

    def _stands_alone(self, row: Row) -> bool:
        is_sized = any(not _ZERO.fullmatch(row.cells[index]) for index in self._sizes)
        return is_sized or self._positions.has_shape(row.cells)

    def _read_row(self, row: Row) -> list[Corner]:
        """Add a target or a zone, or else return the row as what may be a polygon's corner."""
        name = self._name(row)
        alone = self._stands_alone(row)
        has_shape = self._positions.has_shape(row.cells)
        tags = self._tags(row) if alone else {}
        is_zone = self._holds_zones or row.number in self._marked
        if alone and not is_zone:
            role = role_of(name, tags, point=not has_shape)
            is_zone = self._places.options.zones or role is not None
        if is_zone:
            self._require_units(tags)
        is_job = self._places.options.survey or not self._positions.has_points
        if has_shape and (is_zone or is_job):
            self._places.add_shape(name, self._positions.shape(row.cells), row.where, tags)
            return []
        keys = self._point(row)
        if not is_zone:
            self._places.add_target(name, row.where, **keys, **self._target_keys(row))
        elif "lat" not in keys:
            raise InputError("a zone's x and y need their coordinate system: name it with --crs")
        elif alone:
            self._places.add_point(name, (keys["lat"], keys["lon"]), row.where, tags)
        else:
            return [Corner(row, (keys["lat"], keys["lon"]))]
        return []

    def _require_units(self, tags: dict[str, Any]) -> None:
        """Refuse a bare radius under a title such as "All distances in km"."""
        if not self._title_unit or any("unit" in heading.lower() for heading in tags):
            return
        for heading, cell in tags.items():
            if lacks_unit(heading, cell):
                raise InputError(
                    f"{heading!r} has no unit, and a title speaks of {self._title_unit[1]}: "
                    "put its unit in the heading"
                )

    def _target_keys(self, row: Row) -> dict[str, float]:
        cells = {key: row.cells[index] for key, index in self._columns.items() if key != "id"}
        radius = cells.pop("radius", "")
        keys = {key: parse_number(cell, key) for key, cell in cells.items() if cell}
        if radius:
            heading = self._table.header[self._columns["radius"]]
            keys |= job_keys({heading: self._plain(radius)}, "point")
        return keys

    def _point(self, row: Row) -> dict[str, float]:
        # Elsewhere than at the end, "Total" may well name a place.
        label = next(filter(None, row.cells))
        totals = f"{label!r} is a totals row, and no place: delete it, or rename it if it is one"
        if row is self._table.rows[-1] and _TOTALS.fullmatch(label):
            raise InputError(totals)
        try:
            return self._positions.point(row.cells)
        except InputError:
            if _TOTALS.fullmatch(label):
                raise InputError(totals) from None
            raise

    def _read_corners(self, corners: Sequence[Corner]) -> None:
        try:
            found = group_rows(self._table, corners, self._positions.used)
        except InputError as error:
            self._places.not_understood(corners[0].row.where, str(error))
            return
        for name, own, is_polygon in found:
            if is_polygon:
                self._add_polygon(name, own)
            else:
                for row, place in own:
                    self._add_lone_point(row, place)
        if polygons := sum(group.is_polygon for group in found):
            made = counted(polygons, "polygon")
            self.notes.append(f"rows with no radius are taken as the corners of {made}")

    def _add_polygon(self, name: str, corners: Sequence[Corner]) -> None:
        where = corners[0].row.where
        with self._places.feature(where):
            values: dict[str, list[Any]] = {}
            for corner in corners:
                for heading, cell in self._tags(corner.row).items():
                    values.setdefault(heading, []).append(cell)
            # What differs from corner to corner says nothing of the whole.
            tags = {key: own[0] for key, own in values.items() if own.count(own[0]) == len(own)}
            ring = [corner.place for corner in corners]
            self._places.add_polygon(name, [ring], where, role_of(name, tags), tags)

    def _add_lone_point(self, row: Row, place: LatLon) -> None:
        name = self._name(row)
        with self._places.feature(row.where):
            tags = self._tags(row)
            if self._places.options.keep_out or role_of(name, tags, point=True) is Role.KEEP_OUT:
                self._places.add_point(name, place, row.where, tags)  # It matters only if near.
            else:
                why = "has no radius, and is no numbered corner of a polygon"
                self._places.not_understood(row.where, f"the point {name!r} {why}")
