"""Workbooks, and the zones that a file gives, for the tests of tables and missions."""

import io
import zipfile
from pathlib import Path

import openpyxl

from ras_planner.formats.geodesy import Projection
from ras_planner.formats.readers.combine import combine
from ras_planner.formats.readers.places import ReadOptions
from support.files import write

BASE = (47, 8)


def site(
    folder,
    *,
    targets="name,lat,lon\nt,47,8.05",
    fence=None,
    keep_out=None,
    base=BASE,
    keys=(),
    **options,
):
    """Return the scenario and the account of files, for one vehicle at `base`.

    A file is given by its content, or by its path. `keys` are added to the scenario's.
    """
    vehicle = {"id": "uav", "lat": base[0], "lon": base[1], "heading_deg": 0, "turn_radius": 50}
    files = {"targets": targets, "fence": fence, "keep_out": keep_out}
    paths = [
        [each if isinstance(each, Path) else write(folder, name, each)] if each else []
        for name, each in files.items()
    ]
    origin = {"lat": base[0], "lon": base[1]}
    document = {"vehicles": [vehicle], "targets": [], "keep_out": [], "origin": origin}
    document.update(keys)
    scenario, account = combine(document, *paths, ReadOptions(bases=[base], **options))
    return scenario, "\n".join(account)


def metres(*places):
    return Projection(*BASE).to_xy(places)


def workbook(sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def patched(data, member, change):
    """Return an archive with one member's text changed."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            new.writestr(name, change(text) if name == member else text)
    return file.getvalue()
