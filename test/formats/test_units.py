import pytest

from ras_planner.errors import InputError
from ras_planner.formats.units import LENGTH, SPEED, TIME, parse_quantity, split_unit


@pytest.mark.parametrize(
    ("text", "measure", "expected"),
    [
        ("40km", LENGTH, 40_000),
        ("400 FT", LENGTH, 121.92),
        ("400'", LENGTH, 121.92),
        ("0,5 NM", LENGTH, 926),
        ("2 nautical miles", LENGTH, 3704),
        ("1e3m", LENGTH, 1000),
        ("45kt", SPEED, 23.15),
        ("72 km/h", SPEED, 20),
        ("500fpm", SPEED, 2.54),
        ("1.5min", TIME, 90),
    ],
)
def test_a_value_carries_its_unit(text, measure, expected):
    assert parse_quantity(text, "it", measure) == pytest.approx(expected)


def test_a_headings_unit_holds_only_where_the_value_has_none():
    assert [parse_quantity(v, "it", unit="km") for v in (2, "2", "2 m")] == [2000, 2000, 2]


@pytest.mark.parametrize("value", ["45kt", "3 furlongs", "km", "", "1,500 km", "1e999", True, None])
def test_what_is_no_length_is_refused(value):
    with pytest.raises(InputError, match="radius"):
        parse_quantity(value, "radius")


@pytest.mark.parametrize("heading", ["Radius (NM)", "radius_nm", "radiusNM", "RADIUS in [nm]"])
def test_a_heading_gives_its_unit(heading):
    assert split_unit(heading) == (["radius"], "nm")
