"""The header and rows of CSV, TSV and other tables, as spreadsheets and people save them."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from ras_planner.errors import InputError
from ras_planner.formats.readers.columns import Columns, find_columns, is_header
from ras_planner.formats.readers.numbers import COMMENT, MGRS, MGRS_REFUSAL
from ras_planner.formats.readers.places import Places, ReadOptions
from ras_planner.formats.readers.wkt import WKT
from ras_planner.formats.text import MAX_FILE_BYTES
from ras_planner.formats.units import LENGTH, words

HEADER_LINES = 200  # Titles and comments above the header.

_DELIMITERS = "\t;,| "
_ANGLE_UNIT = re.compile(r"-|°.?|d|dd|(decimal.)?deg\D*", re.IGNORECASE)
_FRACTION = re.compile(r"\d[.,]\d|°")
# A number with the digits of a coordinate, be it in degrees or in metres, but no date.
_COORDINATE = re.compile(r"(?<![\d.])(\d+[.,]\d\d+(?![.\d])|\d+ ?°|\d{6,})")
_NUMBERED_NAME = re.compile(r"#\d+( .*)?")


class NoTableError(InputError):
    """No columns hold positions."""


class Row(NamedTuple):
    number: int
    where: str
    cells: list[str]


class Table(NamedTuple):
    """Every row is as wide as the header, which is made up if the table is not `headed`."""

    header: list[str]
    headed: bool
    rows: list[Row]
    columns: Columns
    titles: Sequence[str] = ()  # The lines above the header

    def filled(self, index: int) -> Iterator[str]:
        """Yield the cells of a column that are not empty."""
        return (row.cells[index] for row in self.rows if row.cells[index])


class _Layout(NamedTuple):
    delimiter: str
    header: list[str]
    first_row: int  # Index of the line after the header.
    columns: Columns
    notes: list[str]
    headed: bool = True


def parse_table(text: str, places: Places, unit: str) -> tuple[Table, list[str]]:
    """Return the table, and notes on it. `unit` is what messages put before a line's number."""
    lines = text.replace("\u00a0", " ").split("\n")
    with _long_cells():
        layout = (
            _find_header(lines, places.options, unit)
            or _of_shapes(lines)
            or _without_header(lines, places.options)
        )
        rows = list(_rows(lines, layout, places, unit))
    titles = lines[: layout.first_row - layout.headed]
    if places.options.zones:
        for number, line in enumerate(titles, 1):
            if not _is_comment(line) and has_coordinates(line):
                places.not_understood(f"{unit} {number}", "it has coordinates, above the header")
    header = layout.header
    if rows and _holds_units(rows[0].cells, next(iter(layout.columns.values()))):
        places.skipped["units row"] += 1
        header = [_with_unit(*pair) for pair in zip(header, rows.pop(0).cells, strict=True)]
    return Table(header, layout.headed, rows, layout.columns, titles), layout.notes


def has_coordinates(line: str) -> bool:
    """Whether a line that is in no table might still give a place."""
    return len(_COORDINATE.findall(line)) >= 2 or bool(MGRS.search(line))


@contextmanager
def _long_cells() -> Iterator[None]:
    """One cell of well-known text may hold a whole border."""
    usual = csv.field_size_limit(MAX_FILE_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(usual)


def _holds_units(cells: Sequence[str], position: int) -> bool:
    """A column of well-known text has no unit, so the others must tell."""
    return all(map(_is_unit, filter(None, [cells[position]] if cells[position] else cells)))


def _is_unit(cell: str) -> bool:
    unit = cell.strip("()[]")
    return bool(_ANGLE_UNIT.fullmatch(unit)) or unit.lower() in LENGTH.factors


def _with_unit(heading: str, cell: str) -> str:
    unit = cell.strip("()[]-")
    return f"{heading} ({unit})" if heading and unit else heading or unit


def _split(line: str, delimiter: str) -> list[str]:
    with suppress(csv.Error):
        cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
        return [cell.strip() for cell in cells]
    return []


def _is_comment(line: str) -> bool:
    return bool(COMMENT.match(line.lstrip(' \t"')))


def _is_filler(line: str) -> bool:
    return not line.strip(_DELIMITERS + '"') or _is_comment(line)


def _find_header(lines: Sequence[str], options: ReadOptions, unit: str) -> _Layout | None:
    """Return the best line that names a position: a title may well mention latitude too."""
    found: list[tuple[tuple[int, ...], _Layout | InputError]] = []
    for index, line in enumerate(lines[:HEADER_LINES]):
        if found and _is_data(line):
            break
        found += _readings(lines, index, options, unit)
    best = min(found, key=lambda each: each[0])[1] if found else None
    if isinstance(best, InputError):
        raise best
    return best


def _readings(
    lines: Sequence[str], index: int, options: ReadOptions, unit: str
) -> Iterator[tuple[tuple[int, ...], _Layout | InputError]]:
    """Yield each way to take a line as the header, after the doubts that rank it."""
    below = next((x for x in lines[index + 1 : index + HEADER_LINES] if not _is_filler(x)), "")
    headers = {each: _split(lines[index].lstrip("#/ "), each) for each in _DELIMITERS}
    if _is_data(lines[index]):
        return
    for delimiter, header in headers.items():
        if not is_header(header, options.columns) or _holds_position(header):
            continue
        layout: _Layout | InputError
        try:
            layout = _Layout(delimiter, header, index + 1, *find_columns(header, options))
        except InputError as error:
            layout = InputError(f"{unit} {index + 1}: {error}")
        paired = isinstance(layout, _Layout) and "pair" in layout.columns
        no_data = not paired and not _holds_position(_split(below, delimiter))
        spaced = delimiter == " "
        doubts = (paired or spaced, _is_filler(lines[index]), no_data, -index, paired and spaced)
        yield (*doubts, -len(header)), layout


def _is_data(line: str) -> bool:
    return any(_holds_position(_split(line, each)) for each in _DELIMITERS if each != " ")


def _holds_position(cells: Sequence[str]) -> bool:
    """Tell a row of data from a title or a header, whose cells do not begin with numbers."""
    if any(map(WKT.match, cells)):
        return True
    numeric = sum(bool(re.match(r"[-+\u2212'NSEW ]*\d", cell)) for cell in cells)
    return numeric >= 2 and not any({"lat", "latitude"} & set(words(cell)) for cell in cells)


def _of_shapes(lines: Sequence[str]) -> _Layout | None:
    """Find a column of well-known text, whatever it is headed and even if it is not."""
    head = [(i, line) for i, line in enumerate(lines[:HEADER_LINES]) if not _is_filler(line)]
    for place, (index, line) in enumerate(head):
        for delimiter in _DELIMITERS:
            row = _split(line, delimiter)
            at = next((i for i, cell in enumerate(row) if WKT.match(cell)), None)
            if at is None or not row[at].endswith(")"):
                continue
            above = _split(head[place - 1][1], delimiter) if place else []
            if len(above) == len(row) and not _holds_position(above):
                return _Layout(delimiter, above, head[place - 1][0] + 1, {"pair": at}, [])
            header = [f"column {number}" for number in range(1, len(row) + 1)]
            return _Layout(delimiter, header, index, {"pair": at}, [], headed=False)
    return None


def _without_header(lines: Sequence[str], options: ReadOptions) -> _Layout:
    """Take the first two neighbouring columns with fractions as latitude and longitude."""
    chosen = options.columns
    head = [(i, line) for i, line in enumerate(lines[:HEADER_LINES]) if not _is_filler(line)]
    # A title has no decimal number and no separator; an unknown header must not pass for one.
    rows = (each for each in head if re.search(r"\d[.,]\d|°|\S *[\t;,|] *[^\t;,| ]", each[1]))
    start, first = next(rows, head[0] if head else (0, ""))
    for delimiter in _DELIMITERS:
        row = _split(first, delimiter)
        header = [f"column {index + 1}" for index in range(len(row))]
        if chosen and is_header(header, chosen):
            return _Layout(delimiter, header, start, *find_columns(header, options), headed=False)
        marks = "".join("f" if _FRACTION.search(cell) else "-" for cell in row)
        if not chosen and (at := marks.find("ff")) >= 0 and _holds_position(row[at : at + 2]):
            columns = {"lat": at, "lon": at + 1} | ({"id": 0} if at else {})
            return _Layout(delimiter, header, start, columns, ["it has no header row"], False)
    wanted = " and ".join(map(repr, chosen.values())) or "latitude and longitude, or x and y"
    advice = "Pick the columns with --lat-column and --lon-column"
    if any(MGRS.search(line) for _, line in head):
        advice = MGRS_REFUSAL
    elif options.zones:
        advice = "Head the columns lat and lon, or WKT"
    raise NoTableError(
        f"no header row has columns for {wanted}; the first row is {first[:200]!r}. {advice}"
    )


def _records(
    lines: Sequence[str], layout: _Layout, places: Places, unit: str
) -> Iterator[tuple[int, Any]]:
    """Yield each record's line number and cells. A quoted cell may span lines."""
    body = lines[layout.first_row :]
    # Where every row begins with "#", that is how its points are named.
    has_comments = not all(map(_is_filler, body))
    start = 0

    def uncommented() -> Iterator[str]:
        nonlocal start
        for number, line in enumerate(body, layout.first_row + 1):
            if not start and has_comments and _is_comment(line):
                _skip_comment(line, layout, places, f"{unit} {number}")
                continue
            row = _split(line, layout.delimiter) if start else []
            if len(row) == len(layout.header) and _holds_position(row) and '"' not in line:
                raise InputError(f"{unit} {start}: a quotation mark is never closed")
            start = start or number
            yield line.strip(" ") + "\n"

    try:
        for cells in csv.reader(uncommented(), delimiter=layout.delimiter, skipinitialspace=True):
            yield start, cells
            start = 0
    except csv.Error as error:
        raise InputError(f"{unit} {start}: {error}") from None


def _skip_comment(line: str, layout: _Layout, places: Places, where: str) -> None:
    cells = _split(line, layout.delimiter)
    if places.options.zones and _holds_position(cells) and _NUMBERED_NAME.fullmatch(cells[0]):
        places.not_understood(
            where, f"{cells[0]!r} may be a name or a comment; rename or delete it"
        )
    else:
        places.skipped["comment line"] += 1


def _rows(lines: Sequence[str], layout: _Layout, places: Places, unit: str) -> Iterator[Row]:
    width = len(layout.header)
    for number, cells in _records(lines, layout, places, unit):
        row = [cell.strip() for cell in cells]
        where = f"{unit} {number}"
        if row == layout.header:
            places.skipped["repeated header"] += 1
        elif any(row[width:]) and not _is_comment(row[width]):
            # This is never waived, as the row may be one corner of many.
            raise InputError(
                f"{where}: there are {len(row)} cells where {width} are expected; "
                f"a value that contains {layout.delimiter!r} needs quotation marks"
            )
        elif any(row):
            yield Row(number, where, row[:width] + [""] * (width - len(row)))
