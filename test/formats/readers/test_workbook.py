import re
from datetime import timedelta

import pytest
from support.files import found, read
from support.tables import patched, site, workbook

from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.readers import workbook as limits

TARGETS = [["Masts, by latitude"], [], ["Name", "Lat", "Lon"], ['a "1"\nnew', 47, 8.05]]
CIRCLES = [["name", "lat", "lon", "radius (km)"], ["quarry", 47.002, 8.02, 0.125]]
SHEET = "xl/worksheets/sheet1.xml"


def test_every_sheet_is_read_or_named(tmp_path):
    more = [["lat", "lon", "id"], ["47°00'36\"N", timedelta(hours=8, minutes=3), 7]]
    data = workbook({"One": TARGETS, "Notes": [["By Ops, 12.03.2024"]], "Blank": [], "Two": more})
    places = read(tmp_path, "site.xlsx", data)
    assert found(places) == [('a "1" new', 47, 8.05), ("7", 47.01, 8.05)]
    assert re.findall(r"sheet '(\w+)'", str(places.notes)) == ["One", "Notes", "Blank", "Two"]


def test_a_sheet_named_for_zones_gives_zones_even_if_hidden(tmp_path):
    def hide(book):
        book["No-fly"].sheet_state = "hidden"

    fence = [["corner", "lat", "lon"], [1, 46.9, 7.9], [2, 46.9, 8.3], [3, 47.3, 7.9]]
    data = workbook({"Targets": TARGETS, "No-fly": CIRCLES, "Geofence": fence}, hide)
    scenario, _ = site(tmp_path, targets=data)
    assert len(scenario.targets) == 1
    assert [zone.radius for zone in scenario.keep_out] == pytest.approx([125], rel=1e-3)
    assert scenario.geofence is not None


def test_a_unit_that_only_the_cells_format_shows_is_used(tmp_path):
    def show_unit(book):
        book["a"]["C2"].number_format = '0.0" km"'

    data = workbook({"a": [["lat", "lon", "radius"], [47.002, 8.02, 0.5]]}, show_unit)
    assert site(tmp_path, keep_out=data)[0].keep_out[0].radius == pytest.approx(500, rel=1e-3)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["where", "to"], [47.001, 8.02]], "sheet 'b': no header row"),
        ([CIRCLES[0], [], ["x", 47.001, None, 1]], "sheet 'b', row 3: longitude is empty"),
        ([CIRCLES[0], ["=a!A2", "=a!B2", "=a!C2", "=a!D2"]], "row 2: latitude '=uncalculated'"),
        ([["lat", "lon (O)"], [47.001, 8.02]], "sheet 'b': the O"),
    ],
)
def test_a_sheet_that_is_not_understood_stops_the_plan(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        site(tmp_path, keep_out=workbook({"a": CIRCLES, "b": rows}))


def test_rows_beyond_the_stated_size_are_read(tmp_path):
    data = patched(workbook({"a": TARGETS}), SHEET, lambda xml: xml.replace("A1:C4", "A1:A1"))
    assert len(read(tmp_path, "t.xlsx", data).targets) == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: xml[:-40], "cannot be read"),
        (lambda xml: '<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "DOCTYPE"),
    ],
)
def test_a_damaged_workbook_is_refused(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "t.xlsx", patched(workbook({"a": TARGETS}), SHEET, change))


@pytest.mark.parametrize(
    "limit",
    ["MAX_SHEETS", "MAX_CELLS", "MAX_CHARACTERS", "MAX_WORKBOOK_ELEMENTS", "MAX_PART_ELEMENTS"],
)
def test_each_limit_is_held(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(TooLargeError, match="limit"):
        read(tmp_path, "t.xlsx", workbook({"a": TARGETS, "b": TARGETS}))
