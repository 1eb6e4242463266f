import pytest

from ras_planner.errors import InputError
from ras_planner.formats.readers.numbers import parse_lat_lon, parse_number


@pytest.mark.parametrize(
    "text",
    [
        "-33.955",
        "\u221233,955",
        "33.955 S",
        "S33.955°",
        "33°57'18\"S",
        "33\u00ba 57\u2032 18,0\u2033 s",
        "33°57'18''S",
        "-33 57 18",
        "-33:57:18",
        "33-57-18.00S",
        "S 33 57.3",
        "33d57m18sS",
        "-33d57m18s",
        "33 deg 57' 18\" S",
        "335718S",
        "'-33.955",
    ],
)
def test_each_spelling_gives_the_same_latitude(text):
    assert parse_lat_lon(text, "0")[0] == pytest.approx(-33.955)


def test_a_minus_sign_survives_zero_degrees():
    assert parse_lat_lon("-0 30 0", "0°30'W") == (-0.5, -0.5)


def test_a_lettered_second_is_not_south():
    assert parse_lat_lon("33d57m18s", "0")[0] == pytest.approx(33.955)


@pytest.mark.parametrize(
    "text", ["", "nan", "33.9-", "33 61 0", "33.5 10", "-33N", "N33S", "1_0", "33.95.1", "3357.3"]
)
def test_a_doubtful_angle_is_refused(text):
    with pytest.raises(InputError, match="latitude"):
        parse_lat_lon(text, "0")


def test_the_wrong_letters_mean_swapped():
    with pytest.raises(InputError, match="swapped"):
        parse_lat_lon("8.5E", "47N")


@pytest.mark.parametrize("text", ["1234.5", "1234,5", "1,234.5", "1.234,5", "1 234,5 m", "1'234.5"])
def test_separators_of_thousands_are_understood(text):
    assert parse_number(text, "x") == 1234.5


def test_an_ambiguous_comma_is_not_guessed_at():
    with pytest.raises(InputError, match=r"could be 1234 or 1\.234"):
        parse_number("1,234", "x")
