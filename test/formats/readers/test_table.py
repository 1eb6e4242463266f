import re

import pytest
from support.files import found, read

from ras_planner.errors import InputError

CLEAN = "name,lat,lon\nTür,33.95,-101.7\nB,33.96,-101.75\n"
EXPECTED = [("Tür", 33.95, -101.7), ("B", 33.96, -101.75)]
SAVED = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "stray byte": "# é é\n".encode() + b"# \xe9\n" + CLEAN.encode(),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 'name,lat,lon\nTür,"33,95","-101,7"\nB,"33,96","-101,75"',
    "spaces": CLEAN.replace(",", "   "),
    "title": "Latitude, longitude of the site\n,,\n\n" + CLEAN + ",,\n\n",
    "comments": '# lat, lon in "WGS84\n' + CLEAN.replace("\nB", "\n#C,1.5,2.5\nB"),
    "commented header": "# " + CLEAN,
    "units": CLEAN.replace("lon\n", "lon\n,[deg],[deg]\n"),
    "joined files": CLEAN.replace("\nB", "\nname,lat,lon\nB"),
    "other names": CLEAN.replace("name,lat,lon", "Site Name, LATITUDE (°N) ,Long_DD"),
    "extra columns": 'eia_id,xlong,to,ylat,case_id\n1,-101.7,"a,\nb",33.95,Tür\n1,-101.75,,33.96,B',
    "angles": "name,lat,lng\nTür,33°57'00\"N,101°42'00\"W\nB,N33 57.6,W101 45",
    "one column": 'name,Lat/Long\nTür,"33.95, -101.7"\nB,33.96 -101.75',
    "well-known text": "WKT,name\nPOINT (-101.7 33.95),Tür\nPOINT Z (-101.75 33.96 4),B",
    "no header": CLEAN.partition("\n")[2],
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_file_as_people_save_it_reads_as_the_clean_one(tmp_path, content):
    assert found(read(tmp_path, "t.csv", content)) == EXPECTED


def test_an_assumed_code_page_is_reported_and_can_be_named(tmp_path):
    content = CLEAN.replace("Tür", "Юг").encode("cp1251")
    assert "cp1252" in read(tmp_path, "t.csv", content).notes[0]
    assert read(tmp_path, "t.csv", content, encoding="cp1251").targets[0]["id"] == "Юг"


def test_names_may_all_begin_with_a_hash(tmp_path):
    assert found(read(tmp_path, "t.csv", "name,lat,lon\n#1,1.5,2.5")) == [("#1", 1.5, 2.5)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("C,,-101.7", "line 4: latitude is empty"),
        ("C", "line 4: latitude is empty"),
        ("#N/A,#N/A,#N/A", "line 4: latitude '#N/A'"),
        ("C,33,95,-101,7", "line 4: there are 5 cells where 3 are expected"),
        ("C,-101.7,33.95", "line 4: latitude must be between -90 and 90, not -101.7: latitude and"),
        ('"C,33.9,-101.7\nD,33.9,-101.7', "line 4: a quotation mark is never closed"),
    ],
)
def test_a_bad_row_is_an_error_with_its_line(tmp_path, row, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(tmp_path, "t.csv", CLEAN + row)


def test_ambiguous_columns_need_a_flag(tmp_path):
    content = "start_lat,end_lat,lon\n1.5,2.5,3.5"
    with pytest.raises(InputError, match="--lat-column"):
        read(tmp_path, "t.csv", content)
    for column in ("END_LAT", "2"):
        assert found(read(tmp_path, "t.csv", content, columns={"lat": column})) == [("", 2.5, 3.5)]


def test_unknown_headings_are_not_guessed_at(tmp_path):
    with pytest.raises(InputError, match="--lat-column"):
        read(tmp_path, "t.csv", "a,b\n1.5,2.5")


def test_projected_beside_geographic_columns_is_reported_and_can_be_chosen(tmp_path):
    content = "easting,northing,lat,lon\n500000,0,1.5,2.5"
    assert "'easting' and 'northing' are not used" in read(tmp_path, "t.csv", content).notes[1]
    chosen = read(tmp_path, "t.csv", content, columns={"x": "easting"}, crs="EPSG:32614")
    assert found(chosen) == [("", 0, -99)]


def test_priority_and_heading_are_read(tmp_path):
    target = read(tmp_path, "t.csv", "lat,lon,priority,heading_deg\n1,2,3,90").targets[0]
    assert (target["priority"], target["heading_deg"]) == (3, 90)


def test_rows_with_a_radius_are_circles_in_a_file_of_zones(tmp_path):
    places = read(tmp_path, "z.csv", "name,lat,lon,radius\nmast,1.5,2.5,80", zones=True)
    assert [(area.name, area.width) for area in places.areas] == [("mast", 80)]
