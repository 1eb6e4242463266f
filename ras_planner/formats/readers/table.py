"""CSV, TSV and other tables of points, as spreadsheets and people save them."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ras_planner.errors import InputError
from ras_planner.formats.readers.columns import Columns, find_columns, is_header, words
from ras_planner.formats.readers.crs import to_lat_lon
from ras_planner.formats.readers.numbers import parse_lat_lon, parse_metres, split_pair
from ras_planner.formats.readers.places import Places
from ras_planner.formats.text import blaming

HEADER_LINES = 200  # Titles and comments above the header.

_DELIMITERS = "\t;,| "
_COMMENT = ("#", "//")
_WKT_POINT = re.compile(r"point *z? *\( *(\S+) +([^\s)]+)[^)]*\)", re.IGNORECASE)
_FRACTION = re.compile(r"\d[.,]\d|°")


class _Layout(NamedTuple):
    delimiter: str
    header: list[str]
    first_row: int  # Index of the line after the header.
    columns: Columns
    notes: list[str]


def read_table(text: str, places: Places) -> None:
    lines = text.split("\n")
    layout = _find_header(lines, places) or _without_header(lines, places)
    columns = dict(layout.columns)
    rows = list(_rows(lines, layout, places))
    if "priority" in columns and not any(re.search(r"\d", r[columns["priority"]]) for _, r in rows):
        places.notes.append("the priority column holds no numbers, and is not used")
        del columns["priority"]
    if not places.options.zones:
        columns.pop("radius", None)
    used = ", ".join(f"{role} from {layout.header[index]!r}" for role, index in columns.items())
    places.notes += [used.replace("pair from", "lat and lon from"), *layout.notes]
    for number, row in rows:
        with blaming(f"line {number}"):
            _add_row(row, layout._replace(columns=columns), places, f"line {number}")


def _split(line: str, delimiter: str) -> list[str]:
    with suppress(csv.Error):
        cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
        return [cell.strip() for cell in cells]
    return []


def _is_filler(line: str) -> bool:
    return not line.strip(_DELIMITERS + '"') or line.lstrip(' \t"').startswith(_COMMENT)


def _find_header(lines: Sequence[str], places: Places) -> _Layout | None:
    """Return the best line that names a position: a title may well mention latitude too."""
    chosen = places.options.columns
    found: list[tuple[tuple[bool, ...], _Layout | InputError]] = []
    for index, line in enumerate(lines[:HEADER_LINES]):
        below = next((x for x in lines[index + 1 : index + HEADER_LINES] if not _is_filler(x)), "")
        for delimiter in _DELIMITERS:
            header = _split(line.lstrip("#/ "), delimiter)
            if not is_header(header, chosen) or _holds_position(header):
                continue
            row = _split(below, delimiter)
            rank = (_is_filler(line), not _holds_position(row), delimiter == " ")
            try:
                layout = _Layout(delimiter, header, index + 1, *find_columns(header, chosen))
                found.append(((*rank, "pair" in layout.columns), layout))
            except InputError as error:
                found.append(((*rank, False), InputError(f"line {index + 1}: {error}")))
        if _holds_position(re.split(r"[\t;| ]|,(?!\d+(?:[\t;]|$))", line)) and found:
            break
    best = min(found, key=lambda each: each[0])[1] if found else None
    if isinstance(best, InputError):
        raise best
    return best


def _holds_position(cells: Sequence[str]) -> bool:
    """Tell a row of data from a title or a header, whose cells do not begin with numbers."""
    return sum(bool(re.match(r"[-+\u2212'NSEW ]*\d", cell)) for cell in cells) >= 2 and not any(
        {"lat", "latitude"} & set(words(cell)) for cell in cells
    )


def _without_header(lines: Sequence[str], places: Places) -> _Layout:
    """Take the first two neighbouring columns with fractions as latitude and longitude."""
    chosen = places.options.columns
    first = next((line for line in lines if not _is_filler(line)), "")
    for delimiter in _DELIMITERS:
        row = _split(first, delimiter)
        header = [f"column {index + 1}" for index in range(len(row))]
        if chosen and is_header(header, chosen):
            return _Layout(delimiter, header, 0, *find_columns(header, chosen))
        marks = "".join("f" if _FRACTION.search(cell) else "-" for cell in row)
        if not chosen and (at := marks.find("ff")) >= 0 and _holds_position(row[at : at + 2]):
            columns = {"lat": at, "lon": at + 1} | ({"id": 0} if at else {})
            return _Layout(delimiter, header, 0, columns, ["it has no header row"])
    wanted = " and ".join(map(repr, chosen.values())) or "latitude and longitude, or x and y"
    raise InputError(
        f"no header row has columns for {wanted}; the first row is {first[:200]!r}. "
        "Pick the columns with --lat-column and --lon-column"
    )


def _records(lines: Sequence[str], layout: _Layout, places: Places) -> Iterator[tuple[int, Any]]:
    """Yield each record's line number and cells. A quoted cell may span lines."""
    body = lines[layout.first_row :]
    # Where every row begins with "#", that is how its points are named.
    has_comments = not all(map(_is_filler, body))
    start = 0

    def uncommented() -> Iterator[str]:
        nonlocal start
        for number, line in enumerate(body, layout.first_row + 1):
            if not start and has_comments and line.lstrip(' \t"').startswith(_COMMENT):
                places.skipped["comment line"] += 1
                continue
            row = _split(line, layout.delimiter) if start else []
            if len(row) == len(layout.header) and _holds_position(row) and '"' not in line:
                raise InputError(f"line {start}: a quotation mark is never closed")
            start = start or number
            yield line.strip(" ") + "\n"

    try:
        for cells in csv.reader(uncommented(), delimiter=layout.delimiter, skipinitialspace=True):
            yield start, cells
            start = 0
    except csv.Error as error:
        raise InputError(f"line {start}: {error}") from None


def _rows(lines: Sequence[str], layout: _Layout, places: Places) -> Iterator[tuple[int, Any]]:
    width = len(layout.header)
    for number, cells in _records(lines, layout, places):
        row = [cell.strip() for cell in cells]
        if row == layout.header:
            places.skipped["repeated header"] += 1
        elif any(row[width:]) and not row[width].startswith(_COMMENT):
            raise InputError(
                f"line {number}: there are {len(row)} cells where {width} are expected; "
                f"a value that contains {layout.delimiter!r} needs quotation marks"
            )
        elif any(row):
            yield number, row + [""] * (width - len(row))


def _add_row(row: Sequence[str], layout: _Layout, places: Places, where: str) -> None:
    cells = {role: row[index] for role, index in layout.columns.items()}
    name = cells.get("id", "")
    keys = _position(cells, layout, places.options.crs)
    if cells.get("radius") and "lat" in keys:
        places.add_point(name, (keys["lat"], keys["lon"]), where, cells)
        return
    if "radius" in cells:
        raise InputError("a circle needs a latitude, a longitude and a radius")
    for key in ("priority", "heading_deg"):
        if cells.get(key):
            keys[key] = parse_metres(cells[key], key)
    places.add_target(name, where, **keys)


def _position(cells: dict[str, str], layout: _Layout, crs: str | None) -> dict[str, float]:
    if "x" in cells:
        x, y = parse_metres(cells["x"], "x"), parse_metres(cells["y"], "y")
        if crs is None:
            return {"x": x, "y": y}
        lat, lon = to_lat_lon(crs, x, y)
    elif "pair" not in cells:
        lat, lon = parse_lat_lon(cells["lat"], cells["lon"])
    elif point := _WKT_POINT.fullmatch(cells["pair"]):
        lat, lon = parse_lat_lon(point[2], point[1])
    else:
        lat, lon = parse_lat_lon(*split_pair(cells["pair"]))
    return {"lat": lat, "lon": lon}
