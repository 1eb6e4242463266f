"""Hemispheres, minutes, units and UTM zones are used or refused, wherever they stand."""

import pyproj
import pytest
from support.files import found, read

from ras_planner.errors import InputError

SOUTH_WEST = {
    "headings": "Latitude (S),Longitude (°W)\n33.955,0.21",
    "headings in words": "south latitude,lon_deg_west\n33.955,0.21",
    "headings and signs": "Latitude (S),Longitude (W)\n-33.955,-0.21",
    "a row of units": "lat,lon\n°S,°W\n33.955,0.21",
    "columns": "lat,N/S,lon,E/W\n33.955,S,0.21,W",
    "columns before": "Hemisphere,lat,Hemisphere,lon\nSouth,33.955,West,0.21",
    "named columns": "lat,lon,a,b,c,GPSLatitudeRef,lon_dir\n33.955,0.21,,,,S,W",
    "one column": "lat,lon,hemisphere\n33.955,0.21,SW",
    "repeated headings": "lat,Dir,lon,Dir\n33.955,S,0.21,W",
    "no header": "33.955,0.21,S,W",
    "minutes": "Latitude,Minutes,Longitude,Minutes\n-33,57.3,-0,12.6",
    "seconds": "lat_d,lat_m,lat_s,lat_h,lon_d,lon_m,lon_s,lon_h\n33,57,18,S,0,12,36,W",
    "joined words": "LATDEG,LONDEG,LATMIN,LONMIN,NS,EW\n33.0,0.0,57.3,12.6,S,W",
    "merged headings": "Latitude,,,,Longitude,,,\n33,57,18,S,0,12,36,W",
    "two header rows": "Latitude,,,Longitude,,\nDeg,Min,Sec,Deg,Min,Sec\n-33,57,18,-0,12,36",
    "gliding": "lat,lon\n3357.300S,00012.600W\n-----Related Tasks-----\nx,y,z,a",
    "letters first": "lat,lon\nS335718,W0001236",
    "longitude first": 'name,Lon/Lat\n,"-0.21, -33.955"',
    "minutes of a loiter": "lat,lon,minutes\n-33.955,-0.21,5",
}


@pytest.mark.parametrize("content", SOUTH_WEST.values(), ids=SOUTH_WEST)
def test_each_layout_gives_the_same_place(tmp_path, content):
    assert found(read(tmp_path, "t.csv", content)) == [("", -33.955, -0.21)]


@pytest.mark.parametrize(
    "header",
    ["lat (N/S),lon (E/W)", "site's lat,lon_w84", "lat (D M S),lon (W negative)", "lat,lon (-W)"],
)
def test_other_letters_in_a_heading_are_no_hemisphere(tmp_path, header):
    assert found(read(tmp_path, "t.csv", header + "\n1.5,2.5")) == [("", 1.5, 2.5)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lat,lon (W)\n1.5,0.2\n1.5,-0.1", "only some of its values"),
        ("lat,lon (O)\n1.5,0.2", "east or west"),
        ("lat,ns,lon\n-1.5,N,0.2", "contradicts"),
        ("lat,ns,lon\n1.5,S,0.2\n1.5,,0.2", "line 3: the hemisphere"),
        ("lat,lon,E/W\n1.5,0.2,O", "must hold N, S, E or W"),
        ("lat,lon,side\n1.5,0.2,W", "'side' .* may be the hemisphere"),
        ("lat,lon,a,b,c,direction\n1.5,0.2,,,,S", "'direction' .* may be the hemisphere"),
        ("lat,lon,min\n44,10,5", "do not both"),
        ("lat,a,lon,b\n44,0.6,10,1.2", "'a' .* may be part of the latitude"),
        ("min,lon,min,lat\n1.2,10,0.6,44", "do not both|may be part"),
        ("min,a,min,b,lat,lon\n1.2,,0.6,,44,10", "may be part"),
        ("lat,min,lon,min\n44,,10,1\n44,1,10,1", "line 2: the minutes"),
        ("lat,min,lon,min\n44,61,10,1", "not an angle"),
        ("lat,min,lon,min\n44,1,10,1\n44,2,10,1\n44.5,3,10,1", "line 4: .* not an angle"),
        ("lat (DD.MMSS),lon (DD.MMSS)\n44.0036,10.0112", "not in decimal degrees"),
        ("lat (rad),lon (rad)\n0.7,0.1", "not in decimal degrees"),
        ("name,MGRS\na,33UXP0500444996", "MGRS grid references are not read"),
        ("name,location\na,33U XP 05004 44996", "MGRS grid references are not read"),
        ("name,lat,lon\na,44.1,10.1\nTotal,132.3,30.3\nb,44.1,10.1", "line 3: 'Total' is a totals"),
        ("name,lat,lon\na,44.1,10.1\nAverage:,44.1,10.1", "line 3: 'Average:' is a totals row"),
    ],
)
def test_a_doubtful_layout_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "t.csv", content)


def test_a_multirotors_waypoints_have_no_course_and_one_position(tmp_path):
    content = (
        "latitude,longitude,heading(deg),gimbalmode,poi_latitude,poi_longitude\n1.5,2.5,9,0,0,0"
    )
    places = read(tmp_path, "t.csv", content)
    assert (found(places), "heading_deg" in places.targets[0]) == ([("", 1.5, 2.5)], False)


def place_in(code, x, y):
    lat, lon = pyproj.Transformer.from_crs(code, 4326).transform(x, y)
    return "", round(lat, 6), round(lon, 6)


@pytest.mark.parametrize(
    ("header", "cells", "options", "code"),
    [
        ("zone,x,y", "33,", {"crs": "EPSG:32632"}, 32633),
        ("zone,x,y", "33,", {"crs": "EPSG:23032"}, 23033),
        ("zone,x,y", "54,", {"crs": "EPSG:28355"}, 28354),
        ("UTM zone,x,y", "33T,", {"bases": [(44, 12)]}, 32633),
        ("zone,band,x,y", "33,G,", {"bases": [(44, 12)]}, 32733),
        ("zone,x,y", "33S,", {"bases": [(39, 12)]}, 32633),
        ("zone,x,y", "33S,", {"bases": [(-44, 12)]}, 32733),
        ("Easting (UTM 33N),Northing", "", {"bases": [(44, 12)]}, 32633),
        ("epsg,x,y", "32633,", {"crs": "EPSG:32632"}, 32633),
        ("zone,x,y", "orchard,", {"crs": "EPSG:32632"}, 32632),
    ],
)
def test_a_rows_own_zone_places_it(tmp_path, header, cells, options, code):
    places = read(tmp_path, "t.csv", f"{header}\n{cells}261000,4876000", **options)
    assert found(places) == [place_in(code, 261000, 4876000)]


@pytest.mark.parametrize(
    ("rows", "crs", "message"),
    [
        ("3,261000,4876000", "EPSG:32632", "does not agree"),
        ("32,261000,4876000\n,261000,4876000", "EPSG:32632", "line 3: '' is not a UTM zone"),
        ("32,261000,4876000\n33,261000,4876000", None, "north or south"),
    ],
)
def test_a_doubtful_zone_is_refused(tmp_path, rows, crs, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "t.csv", "zone,x,y\n" + rows, crs=crs)


def test_a_fleet_in_metres_keeps_one_zones_metres(tmp_path):
    assert read(tmp_path, "t.csv", "zone,x,y\n33,261000,4876000").targets[0]["x"] == 261000


def test_x_and_y_take_the_unit_of_their_headings(tmp_path):
    target = read(tmp_path, "t.csv", "x (km),y_ft\n2,1000").targets[0]
    assert (target["x"], target["y"]) == (2000, 304.8)
    feet = read(tmp_path, "t.csv", "x (ft),y (ft)\n990000,200000", crs="EPSG:2263")
    assert found(feet) == [place_in(2263, 990000, 200000)]
