"""A zone's floor and ceiling, from attributes such as `lowerLimit: FL95` or `upper_ft: 400`.

Whatever is left unsaid is taken in the way that leaves a flight the least room.
"""

import re
import reprlib
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from ras_planner.errors import InputError
from ras_planner.formats.readers.attributes import is_given
from ras_planner.formats.readers.roles import Tags, plain_key
from ras_planner.formats.units import FOOT, LENGTH, parse_quantity

# A flight level is a pressure. At 950 hPa it lies 540 m lower than its number says, and in air
# 40 K colder than the standard another 15% lower.
PRESSURE_MARGIN = 550.0
TEMPERATURE_SHARE = 0.15
GEOID_MARGIN = 110.0  # Sea level is nowhere further than this from the WGS-84 ellipsoid.
_HIGHEST = 100_000.0  # Metres. Files write such numbers for "unlimited".

_GROUND = {"agl", "gnd", "sfc", "asfc", "agnd", "ground", "surface", "hei"}
_SEA = {"amsl", "msl", "asl", "alt", "qnh"}
_PRESSURE = {"fl", "std"}
_ELLIPSOID = {"wgs", "ellipsoid", "hae"}
_REFERENCES = _GROUND | _SEA | _PRESSURE | _ELLIPSOID
_SIDES = {
    "floor": "lower(?:ceiling)?|floor|bottom|min(?:imum)?(?=alt|height)",
    "ceiling": "upper(?:ceiling)?|ceiling|top|max(?:imum)?(?=alt|height)",
}
_FILLER = "altitude|alt|height|limit|lim|level|value|val|vertical|dist|vert?|in"
_KEY_WORD = "meters|metres|feet|ft|m|fl|agl|amsl|msl|asl"
_QUALIFIER = "units?|uom|reference|ref|datum|code|type"
_KEY_PART = f"(?:{_FILLER}|{_KEY_WORD}|{_QUALIFIER})"
_SHARED_KEY = re.compile(rf"(?:{_FILLER})*(?:units?|uom(?:dimensions)?)")
_SHARED_REFERENCE_KEY = re.compile(rf"(?:{_FILLER})*(?:reference|datum)|(?:{_FILLER})+ref")
_HEIGHT_WORD = "floor|ceil|lower|upper|bottom|^top|top$|m(in|ax)(imum)?(alt|height)"
_NUMBER = re.compile(r"-?\d(?:[\d.,]| (?=\d))*")
# As the whole value of any attribute, these cast doubt on a bare number.
_OTHER_MEASURES = (_SEA - {"alt"}) | _PRESSURE | {"ft", "feet", "absolute", "ellipsoid", "hae"}
_LONGEST_KEY = 40
# How openAIP numbers its units and references
_CODES = {"unit": {0: "m", 1: "ft", 6: "fl"}, "referenceDatum": {0: "gnd", 1: "msl", 2: "std"}}


class _Height(NamedTuple):
    metres: float
    above_sea: bool


def limits_of(tags: Tags, *, fence: bool = False) -> tuple[dict[str, float], list[str]]:
    """Return the height fields of a `Zone`, and why any limit that is stated was not taken."""
    heights: dict[str, _Height] = {}
    faults = []
    for side in _SIDES:
        try:
            # A keep-out zone errs outwards, and a fence inwards.
            height = _height(tags, side, errs_low=(side == "floor") != fence)
        except InputError as error:
            faults.append(f"its {side} is not understood ({error})")
            continue
        if height is not None:
            heights[side] = height
    floor, ceiling = heights.get("floor"), heights.get("ceiling")
    if ceiling and ceiling.metres and not fence and _may_be_permitted_height(tags):
        return {}, ["its ceiling has no floor beside it, and may be the height allowed there"]
    lowest = floor.metres if floor and ceiling and floor.above_sea == ceiling.above_sea else 0.0
    if ceiling and not (floor or ceiling.metres):
        return {}, []
    if ceiling and ceiling.metres <= max(lowest, 0.0):
        return {}, ["its ceiling is not above its floor"]
    fields = {
        side + ("_amsl" if height.above_sea else ""): height.metres
        for side, height in heights.items()
        if 0 < height.metres < _HIGHEST
    }
    return fields, faults


def _may_be_permitted_height(tags: Tags) -> bool:
    """In maps such as the FAA's, a lone `CEILING` is how high one may fly: the zone is above it."""
    given = [key for key, value in tags.items() if is_given(value)]
    has_floor = any(_key_words(key, "floor") is not None for key in given)
    return not has_floor and not any(re.match("upper|top", plain_key(key)) for key in given)


@lru_cache(maxsize=4096)
def _key_words(key: str, side: str) -> tuple[str, ...] | None:
    """Return the other words of a key that concerns this side, or None if it does not."""
    plain = plain_key(key)
    pattern = f"({_KEY_PART}*)(?:{_SIDES[side]})({_KEY_PART}*)"
    match = re.fullmatch(pattern, plain) if len(plain) <= _LONGEST_KEY else None
    if not match:
        return None
    parts = re.findall(f"{_KEY_WORD}|{_QUALIFIER}|{_FILLER}", match[1] + match[2])
    return tuple(part for part in parts if not re.fullmatch(_FILLER, part))


def _statements(tags: Tags, side: str) -> Iterator[tuple[str, Any, tuple[str, ...]]]:
    """Yield each key that concerns a side, its value, and the words that qualify that."""
    for key, value in tags.items():
        words = _key_words(key, side)
        if words is None or not is_given(value):
            continue
        if not isinstance(value, dict):
            yield key, value, words
            continue
        for inner, each in value.items():
            if inner in ("value", "altitude"):
                yield key, each, words
            elif isinstance(each, str | int):
                yield key, _CODES.get(inner, {}).get(each, each), ("unit",)  # type: ignore[arg-type]


def _height(tags: Tags, side: str, errs_low: bool) -> _Height | None:
    values = []
    words: set[str] = set()
    for key, value, key_words in _statements(tags, side):
        if any(re.fullmatch(_QUALIFIER, word) for word in key_words):
            words.update(_words(value) or [str(value)])
        else:
            values.append((key, value))
            words.update(key_words, _words(value))
    if not values or any(word.startswith("unl") for word in words):
        return None
    if len(values) > 1:
        raise InputError(f"both {values[0][0]} and {values[1][0]} give it")
    _, value = values[0]
    numbers = _NUMBER.findall(value) if isinstance(value, str) else [value]
    if not numbers and words & _GROUND:
        return _Height(0.0, False)
    if not words & (LENGTH.factors.keys() | _PRESSURE):
        words |= _shared(tags, _SHARED_KEY)
    if not words & _REFERENCES:
        words |= _shared(tags, _SHARED_REFERENCE_KEY)
    if len(numbers) != 1 or words - _REFERENCES - LENGTH.factors.keys():
        raise InputError(" ".join([reprlib.repr(value), *sorted(words - set(_words(value)))]))
    if words - _SEA <= {"m"} and _as_in_a_scenario(tags):
        words |= {"m"} if words & _SEA else {"m", "agl"}
    return _measured(numbers[0], words, errs_low)


def _as_in_a_scenario(tags: Tags) -> bool:
    """Whether all that concerns heights is plain metres, under the keys that a scenario has."""
    if any(str(value).strip().lower() in _OTHER_MEASURES for value in tags.values()):
        return False
    return all(
        re.fullmatch("(floor|ceiling)(amsl)?m?", plain_key(key))
        and re.fullmatch(r"(0|[1-9]\d*)([.,]\d*)? ?m?", str(value).strip())
        for key, value in tags.items()
        if is_given(value) and re.search(_HEIGHT_WORD, plain_key(key))
    )


def _measured(number: Any, words: set[str], errs_low: bool) -> _Height:
    if isinstance(number, str) and words & {"ft", "feet"}:
        number = re.sub(r",(?=\d{3}$)", "", number)  # Feet come in thousands, not thousandths.
    if isinstance(number, str) and not errs_low:
        number = re.sub(r"^(\d\d?)\.(\d{3})$", r"\1\2", number)  # 1.500 may be 1500.
    size = parse_quantity(number, "the number")
    if size == 0:
        return _Height(0.0, False)
    factors = {LENGTH.factors[word] for word in words if word in LENGTH.factors}
    factors |= {100 * FOOT} if "fl" in words else set()
    if len(factors) != 1:
        raise InputError(f"{size:g} has {'several units' if factors else 'no unit'}")
    metres = size * factors.pop()
    sign = -1 if errs_low else 1
    if words & _PRESSURE:
        return _Height(metres + sign * (PRESSURE_MARGIN + TEMPERATURE_SHARE * metres), True)
    if words & _ELLIPSOID:
        return _Height(metres + sign * GEOID_MARGIN, True)
    if bool(words & _GROUND) != bool(words & _SEA):
        return _Height(metres, bool(words & _SEA))
    return _Height(metres, above_sea=errs_low)  # The lower of the two, as land is above the sea


def _shared(tags: Tags, pattern: re.Pattern[str]) -> set[str]:
    """Return the words of attributes, such as `uom`, that qualify both limits."""
    values = [
        value
        for key, value in tags.items()
        if pattern.fullmatch(plain_key(key)) and not _is_map_datum(key, value)
    ]
    return {word for value in values if is_given(value) for word in _words(value) or [str(value)]}


def _is_map_datum(key: str, value: Any) -> bool:
    """`datum: WGS84` speaks of latitudes and longitudes, not of heights."""
    return plain_key(key) in ("datum", "reference") and "wgs" in _words(value)


def _words(value: Any) -> list[str]:
    text = re.sub(r"^f(?= ?\d)", "fl", value.lower()) if isinstance(value, str) else ""
    return ["ft" if word in ("f", "'") else word for word in re.findall(r"[^\W\d_]+|'", text)]
