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


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_CORNER = _words("corner corners vertex vertices point pt node pos position wp waypoint")
_ORDER = _CORNER | _words("order seq sequence index idx no nr num number n fid")
_GROUP = _words("zone area polygon poly shape ring part group fence role type kind class category")
# Before a number, these make a name that of a corner, where "Mast 2" is a place of its own.
_STEMS = _CORNER | _words("p c v fence geofence boundary border")
# Numbers under these headings are not a size, which would make each row a circle.
_NO_SIZE = (
    _ORDER
    | _GROUP
    | _words(
        "id name alt altitude elev elevation ele height z floor ceiling lower upper min max top bottom "
        "x y easting northing date time year from to start end inclusion"
    )
)
_NUMBERED = re.compile(r"(.*?)[\s_#.-]*(?<!\d)(\d{1,9})(?:\.0)?")
_LENGTH = re.compile(r"\d[\d.,]* ?([a-zA-Z]{1,2}|feet|met\w+|miles?)?")
_LEAST = 3
_ADVICE = "number each polygon's corners from 1 in a column headed corner"


class Corner(NamedTuple):
    row: Row
    place: LatLon


class Outline(NamedTuple):
    """Rows that belong together. They are a polygon, or else points of their own."""

    name: str
    corners: list[Corner]
    is_polygon: bool


def outlines(table: Table, corners: Sequence[Corner], used: Collection[int]) -> list[Outline]:
    """Group rows that have no radius. `used` are the columns that give their positions."""
    free = [index for index in range(len(table.header)) if index not in used]
    columns = {index: [corner.row.cells[index] for corner in corners] for index in free}
    headings = {index: set(words(table.header[index])) for index in free}
    names = set(id_columns(table.header)) | {table.columns.get("id")}
    counters = [i for i in free if headings[i] and headings[i] <= _ORDER | {"id"}]
    counters = sorted(counters, key=lambda index: not headings[index] & _CORNER)
    counters += [index for index in free if index in names or table.header[index] == "#"]
    counter = next((index for index in counters if _counts(columns[index])), None)
    labels = [i for i in free if i != counter and (i in names or headings[i] & _GROUP)]
    # Where the corners are numbered, a name that is new in every row is only that corner's.
    if counter is not None:
        labels = [i for i in labels if not all(a != b for a, b in pairwise(columns[i]))]
    labels.sort(key=lambda index: ("name" not in headings[index], index not in names))
    numbers = (
        [None] * len(corners) if counter is None else map(_NUMBERED.fullmatch, columns[counter])
    )
    keys = zip(*(_filled_down(columns[index]) for index in labels), corners, numbers, strict=True)

    rings: list[tuple[str, str, dict[int, Corner]]] = []
    unfinished: dict[tuple[str, ...], dict[int, Corner]] = {}
    for *label, corner, numbered in keys:
        stem = numbered[1] if numbered else ""
        number = int(numbered[2]) if numbered else corner.row.number
        key = (*label, stem)
        ring = unfinished.get(key, {})
        if len(ring) >= _LEAST and corner.place == next(iter(ring.values())).place:
            unfinished.pop(key)[max(ring) + 1] = corner
        elif ring and number not in ring:
            ring[number] = corner
        else:
            unfinished[key] = {number: corner}
            rings.append((next(filter(None, label), ""), stem, unfinished[key]))

    stated = counter is not None and bool(headings[counter] & (_ORDER - {"point", "fid", "n"}))
    found = []
    for name, stem, ring in rings:
        ordered = [ring[number] for number in sorted(ring)]
        closed = ordered[0].place == ordered[-1].place
        as_corners = not stem or stated or closed or bool(_STEMS & set(words(stem)))
        is_polygon = as_corners and len({corner.place for corner in ordered}) >= _LEAST
        if is_polygon and not closed:
            _require_no_size(table, ordered, [i for i in free if i not in (counter, *labels)])
            if counter is None:
                _require_one_polygon(table, ordered, free)
        own_name = "" if set(words(stem)) <= _CORNER | {"p", "c", "v"} else stem
        found.append(Outline(name or own_name, ordered, is_polygon))
    return found


def _counts(cells: Sequence[str]) -> bool:
    return all(map(_NUMBERED.fullmatch, cells)) and all(a != b for a, b in pairwise(cells))


def _filled_down(cells: Sequence[str]) -> list[str]:
    """A polygon's name often stands only in its first row, as merged cells leave it."""
    filled: list[str] = []
    for cell in cells:
        filled.append(cell or (filled[-1] if filled else ""))
    return filled


def _require_no_size(table: Table, corners: Sequence[Corner], columns: Sequence[int]) -> None:
    for index in columns:
        heading = table.header[index]
        cells = {corner.row.cells[index] for corner in corners}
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
        cells = _filled_down([corner.row.cells[index] for corner in corners])
        splits[repr(table.header[index])] = cells
    for cause, values in splits.items():
        lengths = [len(list(run)) for _, run in groupby(values)]
        if len(lengths) > 1 and min(lengths) >= _LEAST:
            raise InputError(
                f"the rows from here on are one polygon, or {len(lengths)} by {cause}: {_ADVICE}"
            )
