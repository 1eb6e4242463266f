"""Workbooks at and past each limit, read under a cap on memory and processor time.

`scripts/run python benchmarks/workbooks.py`
"""

import io
import os
import resource
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import openpyxl

from ras_planner.formats.readers.workbook import MAX_PART_ELEMENTS, MAX_WORKBOOK_ELEMENTS

MEMORY_CAP = 2**30
SECONDS_CAP = 60
SHEET = "xl/worksheets/sheet1.xml"
READ = """
import sys
from ras_planner.errors import InputError
from ras_planner.formats.readers.detect import read_places
from ras_planner.formats.readers.places import ReadOptions
try:
    print(f"{len(read_places(sys.argv[1], ReadOptions()).targets):,} targets")
except InputError as error:
    print("Refused:" + str(error).removeprefix(sys.argv[1] + ":")[:70])
"""


def cases() -> Iterator[tuple[str, str, str, str]]:
    """Yield a title, a member of the archive, one of its end tags, and what to put before that."""
    room = MAX_WORKBOOK_ELEMENTS - 1000
    row = "<row><c><v>47.5</v></c><c><v>8.5</v></c></row>"
    end = "</sheetData>"
    yield "The most rows", SHEET, end, row * (room // 5)
    yield "More rows", SHEET, end, row * (room // 4)
    yield "One endless row", SHEET, end, f"<row>{'<c/>' * room}</row>"
    yield "A row numbered a billion", SHEET, end, row.replace("<row>", '<row r="1000000000">')
    yield "Cells in the last column", SHEET, end, '<row><c r="XFD3"><v>1</v></c></row>' * 10_000
    yield "Rows with a height", SHEET, end, '<row ht="9" customHeight="1"/>' * room
    yield "The most styles", "xl/styles.xml", "</cellXfs>", "<xf/>" * (MAX_PART_ELEMENTS - 1000)
    names = '<definedName name="a">1</definedName>' * (MAX_PART_ELEMENTS - 1000)
    yield "The most names", "xl/workbook.xml", "<calcPr", f"<definedNames>{names}</definedNames>"


def write(path: Path, member: str, end: str, more: str) -> None:
    book = openpyxl.Workbook()
    for row in (["lat", "lon"], [47.5, 8.5]):
        book.worksheets[0].append(row)
    plain = io.BytesIO()
    book.save(plain)
    # It is not packed, so that the limit on packing does not hide the others.
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            new.writestr(name, text.replace(end, more + end) if name == member else text)


def cap() -> None:
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS_CAP, SECONDS_CAP))


def main() -> None:
    print("| Workbook | Result | CPU seconds | MB |\n|---|---|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.xlsx")
        for title, *change in cases():
            write(path, *change)
            command = [sys.executable, "-c", READ, str(path)]
            with subprocess.Popen(command, stdout=subprocess.PIPE, preexec_fn=cap) as child:
                _, status, usage = os.wait4(child.pid, 0)
                result = child.communicate()[0].decode().strip() if status == 0 else "FAILED"
            seconds = usage.ru_utime + usage.ru_stime
            print(
                f"| {title} | {result} | {seconds:.1f} | {usage.ru_maxrss / 1024:.0f} |", flush=True
            )


if __name__ == "__main__":
    main()
