"""CSV, TSV and other tables of points, as spreadsheets and people save them."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ras_planner.errors import InputError
from ras_planner.formats.readers.columns import Columns, find_columns, id_columns, is_header
from ras_planner.formats.readers.crs import to_lat_lon
from ras_planner.formats.readers.numbers import COMMENT, parse_lat_lon, parse_number, split_pair
from ras_planner.formats.readers.places import Places
from ras_planner.formats.text import blaming
from ras_planner.formats.units import words

HEADER_LINES = 200  # Titles and comments above the header.

_DELIMITERS = "\t;,| "
_WKT_POINT = re.compile(r"point *z? *\( *(\S+) +([^\s)]+)[^)]*\)", re.IGNORECASE)
_UNIT = re.compile(r"[(\[]?(-|°.?|dd|m|met(er|re)s|(decimal.)?deg\D*)[)\]]?", re.IGNORECASE)
_FRACTION = re.compile(r"\d[.,]\d|°")


class _Layout(NamedTuple):
    delimiter: str
    header: list[str]
    first_row: int  # Index of the line after the header.
    columns: Columns
    notes: list[str]


def read_table(text: str, places: Places) -> None:
    lines = text.replace("\u00a0", " ").split("\n")
    layout = _find_header(lines, places) or _without_header(lines, places)
    columns = dict(layout.columns)
    rows = list(_rows(lines, layout, places))
    if rows and _UNIT.fullmatch(rows[0][1][next(iter(columns.values()))]):
        places.skipped["units row"] += 1
        del rows[0]
    if "id" not in columns and (named := id_columns(layout.header)):
        columns["id"] = max(named, key=lambda index: len({row[index] for _, row in rows} - {""}))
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


def _is_comment(line: str) -> bool:
    return bool(COMMENT.match(line.lstrip(' \t"')))


def _is_filler(line: str) -> bool:
    return not line.strip(_DELIMITERS + '"') or _is_comment(line)


def _find_header(lines: Sequence[str], places: Places) -> _Layout | None:
    """Return the best line that names a position: a title may well mention latitude too."""
    found: list[tuple[tuple[int, ...], _Layout | InputError]] = []
    for index, line in enumerate(lines[:HEADER_LINES]):
        if found and _is_data(line):
            break
        found += _readings(lines, index, places.options.columns)
    best = min(found, key=lambda each: each[0])[1] if found else None
    if isinstance(best, InputError):
        raise best
    return best


def _readings(
    lines: Sequence[str], index: int, chosen: Mapping[str, str]
) -> Iterator[tuple[tuple[int, ...], _Layout | InputError]]:
    """Yield each way to take a line as the header, after the doubts that rank it."""
    below = next((x for x in lines[index + 1 : index + HEADER_LINES] if not _is_filler(x)), "")
    headers = {each: _split(lines[index].lstrip("#/ "), each) for each in _DELIMITERS}
    if _is_data(lines[index]):
        return
    for delimiter, header in headers.items():
        if not is_header(header, chosen) or _holds_position(header):
            continue
        layout: _Layout | InputError
        try:
            layout = _Layout(delimiter, header, index + 1, *find_columns(header, chosen))
        except InputError as error:
            layout = InputError(f"line {index + 1}: {error}")
        paired = isinstance(layout, _Layout) and "pair" in layout.columns
        no_data = not paired and not _holds_position(_split(below, delimiter))
        spaced = delimiter == " "
        doubts = (paired or spaced, _is_filler(lines[index]), no_data, -index, paired and spaced)
        yield (*doubts, -len(header)), layout


def _is_data(line: str) -> bool:
    return any(_holds_position(_split(line, each)) for each in _DELIMITERS if each != " ")


def _holds_position(cells: Sequence[str]) -> bool:
    """Tell a row of data from a title or a header, whose cells do not begin with numbers."""
    numeric = sum(bool(re.match(r"[-+\u2212'NSEW ]*\d", cell)) for cell in cells)
    return numeric >= 2 and not any({"lat", "latitude"} & set(words(cell)) for cell in cells)


def _without_header(lines: Sequence[str], places: Places) -> _Layout:
    """Take the first two neighbouring columns with fractions as latitude and longitude."""
    chosen = places.options.columns
    head = [(i, line) for i, line in enumerate(lines[:HEADER_LINES]) if not _is_filler(line)]
    # A title has no decimal number and no separator; an unknown header must not pass for one.
    rows = (each for each in head if re.search(r"\d[.,]\d|°|\S *[\t;,|] *[^\t;,| ]", each[1]))
    start, first = next(rows, head[0] if head else (0, ""))
    for delimiter in _DELIMITERS:
        row = _split(first, delimiter)
        header = [f"column {index + 1}" for index in range(len(row))]
        if chosen and is_header(header, chosen):
            return _Layout(delimiter, header, start, *find_columns(header, chosen))
        marks = "".join("f" if _FRACTION.search(cell) else "-" for cell in row)
        if not chosen and (at := marks.find("ff")) >= 0 and _holds_position(row[at : at + 2]):
            columns = {"lat": at, "lon": at + 1} | ({"id": 0} if at else {})
            return _Layout(delimiter, header, start, columns, ["it has no header row"])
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
            if not start and has_comments and _is_comment(line):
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
        elif any(row[width:]) and not _is_comment(row[width]):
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
            keys[key] = parse_number(cells[key], key)
    places.add_target(name, where, **keys)


def _position(cells: dict[str, str], layout: _Layout, crs: str | None) -> dict[str, float]:
    if "x" in cells:
        x, y = parse_number(cells["x"], "x"), parse_number(cells["y"], "y")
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
