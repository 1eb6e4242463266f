"""Floors, ceilings, radii and dates among a feature's attributes."""

import numpy as np
import pytest
from support.zone_files import BASE, Sketch, as_feature, box, load, moved

from ras_planner.errors import InputError
from ras_planner.formats.readers.attributes import dates_of, radius_of
from ras_planner.formats.readers.zone_limits import limits_of

FT = 0.3048


@pytest.mark.parametrize(
    ("tags", "limits"),
    [
        ({"floor": 300, "ceiling": "900"}, {"floor": 300, "ceiling": 900}),
        ({"floor_amsl": 300, "ceiling_amsl": 900}, {"floor_amsl": 300, "ceiling_amsl": 900}),
        ({"Floor": "GND", "Ceiling": "2,000 ft AGL"}, {"ceiling": 2000 * FT}),
        ({"lower": "1500ft MSL", "upper": "UNL"}, {"floor_amsl": 1500 * FT}),
        ({"upper_ft_agl": 150}, {"ceiling": 150 * FT}),
        ({"Lower limit (m AGL)": "150"}, {"floor": 150}),
        ({"LOWER_VAL": 700, "LOWER_UOM": "FT", "LOWER_CODE": "SFC"}, {"floor": 700 * FT}),
        (
            {"lower_limit_altitude": "50", "lower_limit_unit": "m", "lower_limit_alt_ref": "AGL"},
            {"floor": 50},
        ),
        (
            {"lowerLimit": 400, "lowerVerticalReference": "AMSL", "uomDimensions": "FT"},
            {"floor_amsl": 400 * FT},
        ),
        ({"lowerLimit": {"value": 900, "unit": 1, "referenceDatum": 0}}, {"floor": 900 * FT}),
        ({"lowerCeiling": {"value": 9, "unit": "M", "referenceDatum": "MSL"}}, {"floor_amsl": 9}),
        ({"lower": 500, "lowerReference": "WGS84", "uom": "m"}, {"floor_amsl": 390}),
        # With no reference, a floor is above the sea and a ceiling above the ground.
        ({"lower": "500 m", "upper": "900 m"}, {"floor_amsl": 500, "ceiling": 900}),
        ({"floor": "350 m", "ceiling": "1.500 m AMSL"}, {"floor_amsl": 350, "ceiling_amsl": 1500}),
        (
            {"floor": "9 m", "ceiling": "90 m", "datum": "AMSL"},
            {"floor_amsl": 9, "ceiling_amsl": 90},
        ),
        ({"floor": 500, "unit": "ft"}, {"floor_amsl": 500 * FT}),
        ({"lower": 0, "lowerReference": "AMSL", "upper": 999_999, "uom": "m"}, {}),
        ({"lower": "GND", "upper": "120 m", "datum": "WGS84"}, {"ceiling": 120}),
        ({"floor": 50, "ceiling_amsl": 900}, {"floor": 50, "ceiling_amsl": 900}),
        ({"floor_area": 300, "topic": 4, "CEILING": 0}, {}),
    ],
)
def test_limits_are_read_with_their_units_and_references(tags, limits):
    assert limits_of(tags) == (pytest.approx(limits), [])


@pytest.mark.parametrize(
    "level", ["FL95", "FL 095", "F095", {"value": 95, "unit": "FL"}, "9500 ft STD"]
)
def test_a_flight_level_leaves_room_for_any_weather(level):
    tags = {"lowerLimit": level, "upperLimit": level}
    limits, _ = limits_of(tags)
    assert 1500 < limits["floor_amsl"] < 9500 * FT - 900
    assert limits["ceiling_amsl"] > 9500 * FT + 900
    assert limits_of({"upperLimit": level}, fence=True)[0] == {"ceiling_amsl": limits["floor_amsl"]}


@pytest.mark.parametrize(
    "tags",
    [
        {"lower": 1500},
        {"lower": "by NOTAM"},
        {"lower": "300 m AGL / 900 m AMSL"},
        {"lower_ft": "300 m"},
        {"lower": 500, "lower_uom": "fathoms"},
        {"floor": 500, "floor_unit": 3},
        {"floor": True},
        {"floor": 300, "ceiling": "UNL", "measured_in": "feet"},
        {"floor": 350, "altitudeMode": "absolute"},
        {"bottom": 350},
        {"floor": 300, "floor_refe": "AMSL"},
        {"floor": "SFC", "ceiling": "065"},
        {"floor": "2000 ft AMSL", "ceiling": "GND"},
        {"floor": 900, "ceiling": 300},
        {"upper": -9998, "uom": "ft"},
        {"CEILING": 200, "UNIT": "Feet"},
    ],
)
def test_a_zone_holds_without_a_limit_that_is_in_doubt(tags):
    limits, faults = limits_of(tags)
    assert (limits, len(faults)) == ({}, 1)


@pytest.mark.parametrize(
    ("tags", "metres"),
    [
        ({"radius_km": 0.5}, 500),
        ({"Radius (NM)": "0,5"}, 926),
        ({"radius": "1000ft"}, 304.8),
        ({"radius": 2, "radiusUnit": "km"}, 2000),
        ({"radius": {"value": 2, "unit": "km"}}, 2000),
        ({"radius": 500, "upper": 400, "uom": "ft"}, 500),
        ({"radius": 0.5, "distance_unit": "km"}, 500),
        ({"radius": 50, "buffer": 450}, 500),
        ({"diameter_m": 80}, 40),
        ({"radius": 0.5, "radius_uni": "km", "floor": 0}, 500),
        ({"radius": "1.500 km"}, 1500),
        ({"turn_radius": 80}, None),
    ],
)
def test_a_radius_takes_its_unit_from_its_key_its_value_or_another_key(tags, metres):
    assert radius_of(tags) == pytest.approx(metres)


def test_a_bare_floor_beside_a_ceiling_in_feet_is_not_taken_for_metres():
    limits, faults = limits_of({"floor": 300, "ceiling": "2000 ft"})
    assert limits == pytest.approx({"ceiling": 2000 * FT})
    assert "300 has no unit" in faults[0]


@pytest.mark.parametrize("title", ["All radii in km", "# units: NM"])
def test_a_unit_in_a_tables_title_is_not_ignored(tmp_path, title):
    rows = f"{title}\nname,lat,lon,radius\nmast,47.01,8.02,2"
    with pytest.raises(InputError, match="put its unit in the heading"):
        load(tmp_path, keep_out=rows)
    assert load(tmp_path, keep_out=f"{rows} m")[0].keep_out[0].radius == 2


def test_a_buffer_grows_a_polygon_but_no_geofence(tmp_path):
    def width(zone):
        return np.ptp(np.array(zone.polygon)[:, 0])

    scenario, _ = load(
        tmp_path,
        keep_out=as_feature(box(1500, 900, 300), buffer="100 m"),
        fence=as_feature(box(0, 0, 5000, "A7"), buffer=100),
    )
    assert width(scenario.keep_out[0]) == pytest.approx(800, abs=2)
    assert width(scenario.geofence) == pytest.approx(10_000, abs=10)


def test_a_barrier_is_as_wide_as_it_says(tmp_path):
    wire = Sketch("wire", "LineString", [moved(BASE, 1500, 500), moved(BASE, 1500, 2000)])
    (zone,) = load(tmp_path, keep_out=as_feature(wire, width_m=200))[0].keep_out
    assert np.ptp(np.array(zone.polygon)[:, 0]) == pytest.approx(200, abs=2)


@pytest.mark.parametrize("radius", [0.0045, 0.5, "2.500 m", -30])
def test_a_radius_that_was_meant_in_another_unit_is_refused(radius):
    with pytest.raises(InputError, match="check its unit"):
        radius_of({"radius": radius})


def test_a_permanent_zone_has_no_dates():
    assert dates_of({"applicability": [{"permanent": "YES", "startDateTime": None}]}) is None


def test_a_zone_holds_whatever_its_dates_and_they_are_shown(tmp_path):
    period = [{"startDateTime": "2001-01-01T00:00Z", "endDateTime": "2001-02-01T00:00Z"}]
    content = as_feature(box(1500, 0, 300), limitedApplicability=period, lower="soon", upper="90 m")
    scenario, account = load(tmp_path, keep_out=content)
    (zone,) = scenario.keep_out
    assert "2001-02-01" in zone.dates
    assert zone.dates in account
    assert (zone.floor, zone.floor_amsl, zone.ceiling) == (None, None, 90)
    assert "its floor is not understood ('soon')" in account
