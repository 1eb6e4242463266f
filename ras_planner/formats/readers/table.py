"""A table's rows as targets and zones."""

import re
from collections.abc import Sequence
from itertools import islice

from ras_planner.errors import InputError
from ras_planner.formats.readers.columns import id_columns
from ras_planner.formats.readers.corners import Corner, group_rows
from ras_planner.formats.readers.numbers import parse_number
from ras_planner.formats.readers.places import LatLon, Places, role_of
from ras_planner.formats.readers.row_positions import RowPositions
from ras_planner.formats.readers.table_text import Row, Table, parse_table
from ras_planner.formats.text import counted
from ras_planner.formats.units import words

_TOTALS = re.compile(
    r"(grand |sub.?)?(totals?|totale|sum|summe|somme|gesamt|average|mean|count)\W*", re.IGNORECASE
)
_TARGET_SHEETS = {"target", "targets", "waypoint", "waypoints"}
_SIZE = re.compile(r"radi(us|i|o)|diam|rayon|raggio")
_THREE_DIGITS = re.compile(r"([1-9]\d{0,2})([.,])(\d{3})(?![\d.,])")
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
        self._sheet = sheet
        self._positions = RowPositions(table, places.options)
        self.notes = list(self._positions.notes)
        self._holds_zones = places.options.zones or role_of(sheet, {}) is not None
        self._columns = self._other_columns()
        self._decimal_mark = self._mark_of_positions()
        self._sizes = [i for i, cell in enumerate(table.header) if _SIZE.search(cell.lower())]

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

    def _tags(self, row: Row) -> dict[str, str]:
        tags = {"folder": self._sheet} if self._sheet else {}
        for index, (heading, cell) in enumerate(zip(self._table.header, row.cells, strict=True)):
            if cell and index not in self._positions.used:
                if index in self._sizes and heading in tags:
                    raise InputError(f"it has two values of {heading!r}")
                tags[heading] = self._plain(cell)
        return tags

    def _name(self, row: Row) -> str:
        return row.cells[self._columns["id"]] if "id" in self._columns else ""

    def _stands_alone(self, row: Row) -> bool:
        return any(row.cells[index] for index in self._sizes) or self._positions.has_shape(
            row.cells
        )

    def _read_row(self, row: Row) -> list[Corner]:
        """Add a target or a zone, or else return the row as what may be a polygon's corner."""
        name = self._name(row)
        alone = self._stands_alone(row)
        tags = self._tags(row) if alone else {}
        is_zone = self._holds_zones or (alone and role_of(name, tags) is not None)
        if self._positions.has_shape(row.cells) and (is_zone or not self._positions.has_points):
            self._places.add_shape(name, self._positions.shape(row.cells), row.where, tags)
            return []
        keys = self._point(row)
        if not is_zone:
            for key in ("priority", "heading_deg"):
                if key in self._columns and (cell := row.cells[self._columns[key]]):
                    keys[key] = parse_number(cell, key)
            self._places.add_target(name, row.where, **keys)
        elif "lat" not in keys:
            raise InputError("a zone's x and y need their coordinate system: name it with --crs")
        elif alone or set(words(self._sheet)) & _TARGET_SHEETS:
            self._places.add_point(name, (keys["lat"], keys["lon"]), row.where, tags)
        else:
            return [Corner(row, (keys["lat"], keys["lon"]))]
        return []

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
            values: dict[str, set[str]] = {}
            for corner in corners:
                for heading, cell in self._tags(corner.row).items():
                    values.setdefault(heading, set()).add(cell)
            # What differs from corner to corner says nothing of the whole.
            tags = {heading: cells.pop() for heading, cells in values.items() if len(cells) == 1}
            ring = [corner.place for corner in corners]
            self._places.add_polygon(name, [ring], where, role_of(name, tags), tags)

    def _add_lone_point(self, row: Row, place: LatLon) -> None:
        if not self._places.options.zones:
            self._places.not_understood(
                row.where, "its sheet is named for zones, but it has no radius"
            )
            return
        with self._places.feature(row.where):
            self._places.add_point(self._name(row), place, row.where, self._tags(row))
