"""Excel workbooks. Each sheet is read as a table, or is named as holding none."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, time, timedelta
from functools import cached_property
from typing import Any
from xml.parsers import expat

from ras_planner.errors import InputError, TooLargeError
from ras_planner.extras import import_extra
from ras_planner.formats.readers.places import Places
from ras_planner.formats.readers.roles import role_of
from ras_planner.formats.readers.table import read_table
from ras_planner.formats.readers.table_text import NoTableError, has_coordinates

MAX_SHEETS = 100
MAX_CELLS = 2_000_000  # With the empty cells and rows that lie before a filled one
MAX_CHARACTERS = 32 * 2**20  # A text that is stored once may fill every cell.
MAX_WORKBOOK_ELEMENTS = 600_000  # A cell takes two, and the library up to 800 bytes for each.
MAX_PART_ELEMENTS = 200_000  # Of a part that holds no cells, such as the styles, which take more

_CELL_PARTS = ("xl/worksheets/", "xl/sharedStrings", "xl/calcChain", "xl/pivotCache/")
_SHOWN_UNIT = re.compile(r'[0#](?:\\? )?((?:"[^"]*"|\\.)+)$')


def read_workbook(data: bytes, places: Places) -> None:
    with _library_faults():
        _check_size(data)
        sheets = _Workbook(data).sheets()
    refusals = []
    for name, text in sheets.items():
        if not text.strip():
            places.notes.append(f"sheet {name!r} has no cells")
            continue
        try:
            read_table(text, places, name)
        except NoTableError as error:
            refusals.append(f"sheet {name!r}: {error}")
            if role_of(name, {}) or any(map(has_coordinates, text.split("\n"))):
                places.not_understood(f"sheet {name!r}", str(error))
            else:
                places.notes.append(f"sheet {name!r} has no positions, and is not used")
        except InputError as error:
            if str(error).startswith("sheet "):
                raise
            raise type(error)(f"sheet {name!r}: {error}") from None
    if refusals and len(refusals) == sum(bool(text.strip()) for text in sheets.values()):
        raise InputError(refusals[0])


@contextmanager
def _library_faults() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They tell of styles and extensions that it drops.
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # A damaged file fails in the library in all manner of ways.
            raise InputError(
                f"the workbook cannot be read ({str(error)[:200]}): save it anew, or as CSV"
            ) from None


def _check_size(data: bytes) -> None:
    """Count the XML elements, of which the library would hold any number in memory."""
    count = 0
    limit = MAX_WORKBOOK_ELEMENTS

    def start(*_: object) -> None:
        nonlocal count
        count += 1
        if count > limit:
            raise TooLargeError(
                f"the workbook is larger than the limit of {MAX_WORKBOOK_ELEMENTS:,} XML elements, "
                f"or {MAX_PART_ELEMENTS:,} of styles or names: save its table as CSV"
            )

    def refuse(*_: object) -> None:
        raise InputError("the workbook has an XML DOCTYPE, which is refused")

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            has_cells = member.filename.startswith(_CELL_PARTS)
            room = MAX_WORKBOOK_ELEMENTS if has_cells else MAX_PART_ELEMENTS
            limit = min(count + room, MAX_WORKBOOK_ELEMENTS)
            parser = expat.ParserCreate()
            parser.StartElementHandler = start
            parser.StartDoctypeDeclHandler = refuse
            with archive.open(member) as file, suppress(expat.ExpatError):  # As for a picture
                parser.ParseFile(file)


class _Workbook:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._cells = 0
        self._characters = 0

    def sheets(self) -> dict[str, str]:
        """Return each sheet, hidden or not, as text with a line for each row."""
        book = self._load(values=True)
        if len(book.sheetnames) > MAX_SHEETS:
            raise TooLargeError(f"there are more sheets than the limit of {MAX_SHEETS}")
        texts = {sheet.title: self._text(sheet) for sheet in book.worksheets}
        return dict.fromkeys(book.sheetnames, "") | texts

    def _load(self, values: bool) -> Any:
        openpyxl = import_extra("openpyxl", "an Excel workbook")
        file = io.BytesIO(self._data)
        return openpyxl.load_workbook(file, read_only=True, data_only=values, keep_links=False)

    @cached_property
    def _formulas(self) -> Any:
        return self._load(values=False)

    def _text(self, sheet: Any) -> str:
        rows = []
        has_blanks = False
        for cells in _rows(sheet):
            rows.append([_shown(cell) for cell in cells])
            has_blanks = has_blanks or any(map(_may_be_formula, cells))
            self._count(rows[-1])
        if has_blanks:
            # A program that writes formulas stores no results, and such a cell is not empty.
            both = zip(rows, _rows(sheet), _rows(self._formulas[sheet.title]), strict=True)
            for row, results, formulas in both:
                for index, (result, formula) in enumerate(zip(results, formulas, strict=True)):
                    if formula.data_type == "f" and _may_be_formula(result):
                        row[index] = "=uncalculated"
        filled = [max((i + 1 for i, cell in enumerate(row) if cell), default=0) for row in rows]
        width = max(filled, default=0)
        if width * sum(map(bool, filled)) > MAX_CELLS:
            raise TooLargeError(f"there are more cells than the limit of {MAX_CELLS:,}")
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerows((row + [""] * width)[:width] if any(row) else [] for row in rows)
        return text.getvalue()

    def _count(self, row: list[str]) -> None:
        self._cells += len(row) or 1
        self._characters += sum(map(len, row))
        if self._cells > MAX_CELLS:
            raise TooLargeError(f"there are more cells than the limit of {MAX_CELLS:,}")
        if self._characters > MAX_CHARACTERS:
            raise TooLargeError(f"there is more text than the limit of {MAX_CHARACTERS >> 20} MiB")


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # Some programs state too few rows, and the rest would be lost.
    return iter(sheet.iter_rows())


def _may_be_formula(cell: Any) -> bool:
    """Whether a cell is stored, but with no value."""
    return cell.value is None and cell.data_type == "n" and hasattr(cell, "row")


def _shown(cell: Any) -> str:
    """Return a cell's value with all of its digits, and any unit that its format shows."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return value.replace("\n", " ").replace("\r", " ")
    if isinstance(value, timedelta):  # An angle typed as 44:00:36 becomes a span of time.
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" if value < timedelta() else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    # With a fourth decimal, 1.125 cannot pass for a number of thousands.
    number = re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value))
    unit = _SHOWN_UNIT.search(cell.number_format or "")
    if unit and ";" not in cell.number_format:
        return f"{number} {re.sub(r'[^°a-zA-Z]', '', unit[1])}".strip()
    return number
