"""Which rows of a table are the corners of one polygon."""

import re
from collections.abc import Collection, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from ras_planner.errors import InputError
from ras_planner.formats.readers.columns import id_columns
from ras_planner.formats.readers.places import LatLon
from ras_planner.formats.readers.table_text import Row, Table
from ras_planner.formats.units import words

_CORNER = {"corner", "corners", "vertex", "vertices", "node", "point", "pt", "wp", "waypoint"}
_ORDER = _CORNER | {"order", "seq", "sequence", "index", "idx", "no", "nr", "num", "number", "fid"}
_GROUP = {"zone", "area", "polygon", "poly", "shape", "ring", "part", "group", "fence"}
_GROUP |= {"role", "type", "kind", "class", "category", "inclusion"}
# Before a number, these make a name that of a corner, where "Mast 2" is a place of its own.
_BARE_STEMS = _CORNER | {"p", "c", "v"}
_STEMS = _BARE_STEMS | {"fence", "geofence", "boundary", "border"}
# Numbers under these headings are not a size, which would make each row a circle.
_NO_SIZE = _ORDER | {"id", "name", "x", "y", "z", "easting", "northing"}
_NO_SIZE |= {"alt", "altitude", "elev", "elevation", "ele", "height", "floor", "ceiling"}
_NO_SIZE |= {"lower", "upper", "top", "bottom", "date", "time", "year", "start", "end"}
_NUMBERED = re.compile(r"(.{0,100}?)[ _#.-]?(?<!\d)(\d{1,9})(?:\.0)?")
_LENGTH = re.compile(r"\d[\d.,]* ?([a-zA-Z]{1,2}|feet|met\w+|miles?)?")
_LEAST = 3


class Corner(NamedTuple):
    row: Row
    place: LatLon


class RowGroup(NamedTuple):
    """Rows that belong together. They are a polygon, or else points of their own."""

    name: str
    corners: list[Corner]
    is_polygon: bool


class _CornerRun(NamedTuple):
    label: str
    stem: str  # What stands before each corner's number
    corners: dict[int, Corner]


def group_rows(table: Table, corners: Sequence[Corner], used: Collection[int]) -> list[RowGroup]:
    """Group rows that have no radius. `used` are the columns that give their positions."""
    free = [index for index in range(len(table.header)) if index not in used]
    counter, labels = _counter_and_labels(table, corners, free)
    others = [index for index in free if index not in (counter, *labels)]
    is_stated = counter is not None and _is_for_corners(table.header[counter])
    groups = []
    for label, stem, numbered in _runs(corners, counter, labels):
        ring = [numbered[number] for number in sorted(numbered)]
        is_closed = ring[0].place == ring[-1].place
        as_corners = is_closed or is_stated or not stem or bool(_STEMS & set(words(stem)))
        is_polygon = as_corners and len({corner.place for corner in ring}) >= _LEAST
        if is_polygon and not is_closed:
            if not is_stated:
                _require_no_size(table, ring, others)
            if counter is None:
                _require_one_polygon(table, ring, others)
        name = label or ("" if set(words(stem)) <= _BARE_STEMS else stem)
        groups.append(RowGroup(name, ring, is_polygon))
    return groups


def _cells(corners: Sequence[Corner], index: int) -> list[str]:
    return [corner.row.cells[index] for corner in corners]


def _is_for_corners(heading: str) -> bool:
    return bool({"corner", "vertex"} & set(words(heading)))


def _counter_and_labels(
    table: Table, corners: Sequence[Corner], free: Sequence[int]
) -> tuple[int | None, list[int]]:
    """Return the column that numbers the corners, and those that tell polygons apart."""
    headings = {index: set(words(table.header[index])) for index in free}
    names = {*id_columns(table.header), table.columns.get("id")}

    def always_changes(index: int) -> bool:
        return all(a != b for a, b in pairwise(_cells(corners, index)))

    stated = [index for index in free if _is_for_corners(table.header[index])]
    ordinal = [index for index in free if headings[index] and headings[index] <= _ORDER]
    ordinal += [index for index in free if table.header[index] == "#"]
    named = [index for index in free if index in names]
    candidates = [*stated, *filter(always_changes, [*ordinal, *named])]
    numbered = (i for i in candidates if all(map(_NUMBERED.fullmatch, _cells(corners, i))))
    counter = next(numbered, None)
    grouping = {index for index in free if headings[index] and headings[index] <= _GROUP}
    labels = [i for i in free if i != counter and (i in names or i in grouping)]
    if counter in stated:  # A name that is new in every row is then only that corner's.
        labels = [index for index in labels if not always_changes(index)]
    else:  # But "Mast" and "Silo" are places of their own, even in numbered rows.
        labels = [i for i in labels if not (always_changes(i) and _are_numbers(corners, i))]
    return counter, sorted(labels, key=lambda i: ("name" not in headings[i], i not in names))


def _are_numbers(corners: Sequence[Corner], index: int) -> bool:
    found = map(_NUMBERED.fullmatch, _cells(corners, index))
    return all(each and set(words(each[1])) <= _STEMS for each in found)


def _runs(
    corners: Sequence[Corner], counter: int | None, labels: Sequence[int]
) -> list[_CornerRun]:
    """Begin a new run where a label is new, a number comes again, or the last run has closed."""
    runs = []
    unfinished: dict[tuple[str, ...], dict[int, Corner]] = {}
    filled = (_filled_down(_cells(corners, index)) for index in labels)
    for corner, *label in zip(corners, *filled, strict=True):
        numbered = None if counter is None else _NUMBERED.fullmatch(corner.row.cells[counter])
        stem, number = (numbered[1], int(numbered[2])) if numbered else ("", corner.row.number)
        key = (*label, stem)
        run = unfinished.get(key, {})
        if len(run) >= _LEAST and corner.place == next(iter(run.values())).place:
            run[max(run) + 1] = corner
            del unfinished[key]
        elif run and number not in run:
            run[number] = corner
        else:
            unfinished[key] = {number: corner}
            runs.append(_CornerRun(next(filter(None, label), ""), stem, unfinished[key]))
    return runs


def _filled_down(cells: Sequence[str]) -> list[str]:
    """A polygon's name often stands only in its first row, as merged cells leave it."""
    filled: list[str] = []
    for cell in cells:
        filled.append(cell or (filled[-1] if filled else ""))
    return filled


def _require_no_size(table: Table, corners: Sequence[Corner], columns: Sequence[int]) -> None:
    for index in columns:
        heading = table.header[index]
        cells = _cells(corners, index)
        sizes = [cell for cell in cells if _LENGTH.fullmatch(cell) and re.search("[1-9]", cell)]
        if sizes and not _NO_SIZE & set(words(heading)):
            column = f"column {index + 1}" + (f", {heading!r}," if table.headed else "")
            raise InputError(
                f"{column} may be a radius, and the rows circles; or they "
                "may be a polygon's corners. In a header row, call that column radius (with its "
                "unit) or altitude"
            )


def _require_one_polygon(table: Table, corners: Sequence[Corner], columns: Sequence[int]) -> None:
    """Refuse rows that fall into several polygons by their gaps, or by some other column."""
    stretches = [corner.row.number - place for place, corner in enumerate(corners)]
    splits: dict[str, Sequence[object]] = {"the gaps between them": stretches}
    for index in columns:
        cells = _filled_down(_cells(corners, index))
        splits[repr(table.header[index])] = cells
    for cause, values in splits.items():
        lengths = [len(list(run)) for _, run in groupby(values)]
        if len(lengths) > 1 and min(lengths) >= _LEAST:
            raise InputError(
                f"the rows from here on are one polygon, or {len(lengths)} by {cause}: "
                "number each polygon's corners from 1, in a column headed corner"
            )
