"""A feature's name, radius and dates, from among its attributes."""

import re
import reprlib
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from ras_planner.errors import InputError
from ras_planner.formats.readers.roles import Tags, plain_key
from ras_planner.formats.units import parse_quantity, split_unit

_NAME_KEYS = ("id", "name", "title", "label", "identifier", "designator", "ident")
_RADIUS_SHARES = {"radius": 1.0, "buffer": 1.0, "diameter": 0.5}
_RADIUS_WORDS = {"circle", "zone", "keep", "out", "keepout", "safety", "exclusion", "distance"}
# A shapefile cuts its keys to ten letters.
_OWN_UNIT_KEY = re.compile(r"(rad(ius)?|buffer|diameter|dist(ance)?|horizontal)(uni?t?s?|uom)")
_UNIT_KEYS = ("unit", "units", "uom")
_WIDTH_WORDS = (["width"], ["corridor", "width"])
_MAY_BE_THOUSANDS = re.compile(r"\s*[1-9]\.\d{3}(?!\d)")
_SIZE_KEY = re.compile(r"r(m|km|ft|nm)?|.*(rad|rayon|raggio|buffer|diam|dist|range|size|extent).*")
_HEIGHT_KEY = re.compile("lower|upper|floor|ceiling|height|alt|elev")
_DATE_KEY = re.compile(
    r"dates?|(limited)?applicability|schedule|timesofuse|activation.*|hoursofoperation"
    r"|(valid|active|effective|date|time)(from|to|until|till|start|end)"
    r"|(start|begin|end|from|to|effective|expiry|expiration)(date|time|datetime)"
    r"|start|begin|end|expires|effective"
)
_LONGEST_DATES = 300


def is_given(value: Any) -> bool:
    return value is not None and value != "" and value == value


def name_of(tags: Tags) -> str:
    """Return the first of the usual naming attributes that a feature has."""
    by_key = {plain_key(key): value for key, value in tags.items()}
    for key in _NAME_KEYS:
        value = by_key.get(key)
        if isinstance(value, list) and value and isinstance(value[0], dict):
            value = value[0].get("text")  # ED-318 lists a name in each language.
        if type(value) in (str, int) and (name := str(value).strip()):
            return name
    return ""


def radius_of(tags: Tags) -> float | None:
    """Return the metres of the largest radius or half diameter, plus those of any buffer."""
    sizes: dict[bool, float] = {}
    for key, value in tags.items():
        word, unit = _radius_key(key)
        if word and is_given(value):
            size = _RADIUS_SHARES[word] * _size(tags, key, unit)
            is_buffer = word == "buffer"
            sizes[is_buffer] = max(size, sizes.get(is_buffer, size))
    return sum(sizes.values()) if sizes else None


def buffer_of(tags: Tags) -> float:
    """Return the metres to keep from a polygon. A radius there only tells how it was drawn."""
    keys = [key for key in tags if _radius_key(key)[0] == "buffer" and _has_digit(tags[key])]
    return max([0.0, *(_size(tags, key, _radius_key(key)[1]) for key in keys)])


def half_width_of(tags: Tags) -> float:
    """Return the metres to keep from a line: its radius, or half of its width."""
    sizes = [radius_of(tags) or 0.0]
    for key, value in tags.items():
        words, unit = split_unit(key)
        if words in _WIDTH_WORDS and _has_digit(value):
            sizes.append(_metres(value, key, unit or _stated_unit(tags)) / 2)
    return max(sizes)


def lacks_unit(key: str, value: Any) -> bool:
    """Whether this is a radius that neither its key nor its value gives a unit."""
    word, unit = _radius_key(key)
    return bool(word) and not unit and str(value).strip()[-1:].isdigit()


def has_radius(tags: Tags) -> bool:
    return any(_radius_key(key)[0] and is_given(value) for key, value in tags.items())


def has_size(tags: Tags) -> bool:
    """Whether some attribute might be a radius, under a name that is not understood."""
    return any(is_given(value) and _SIZE_KEY.fullmatch(plain_key(k)) for k, value in tags.items())


def dates_of(tags: Tags) -> str | None:
    """Return what a zone says of when it is active, as text to show."""
    parts = [
        text if plain_key(key) == "dates" else f"{key} {text}"
        for key, value in tags.items()
        if _DATE_KEY.fullmatch(plain_key(key)) and (text := " ".join(_words(value)))
    ]
    dates = "".join(filter(str.isprintable, ", ".join(parts)))
    return (dates[:_LONGEST_DATES] + "..." if len(dates) > _LONGEST_DATES else dates) or None


@lru_cache(maxsize=4096)
def _radius_key(key: str) -> tuple[str, str]:
    """Return "radius", "buffer" or "diameter" if a key gives one, or else "", and its unit."""
    words, unit = split_unit(key)
    rest = [word for word in words if word not in _RADIUS_WORDS]
    return (rest[0] if len(rest) == 1 and rest[0] in _RADIUS_SHARES else ""), unit


def _size(tags: Tags, key: str, unit: str) -> float:
    value = tags[key]
    stated = unit or _stated_unit(tags)
    size = _metres(value, key, stated)
    if not unit and _may_be_unit_of_heights(tags):
        size = max(size, _metres(value, key, ""))
    if 0 < size < 1 and not stated and lacks_unit(key, value):
        raise InputError(f"{key} {size:g} is too small to be in metres: give it a unit")
    if size < 10 and isinstance(value, str) and _MAY_BE_THOUSANDS.match(value):
        raise InputError(f"{key} {value!r} may be in thousands: write it without three decimals")
    return size


def _has_digit(value: Any) -> bool:
    return any(map(str.isdigit, str(value)))


def _stated_unit(tags: Tags) -> str:
    units = {plain_key(key): value for key, value in tags.items() if is_given(value)}
    keys = (*filter(_OWN_UNIT_KEY.fullmatch, units), *_UNIT_KEYS)
    return next((str(units[key]) for key in keys if key in units), "")


def _may_be_unit_of_heights(tags: Tags) -> bool:
    keys = [plain_key(key) for key, value in tags.items() if is_given(value)]
    has_own_unit = any(key.startswith("radius") and _OWN_UNIT_KEY.fullmatch(key) for key in keys)
    return not has_own_unit and any(map(_HEIGHT_KEY.search, keys))


def _metres(value: Any, key: str, unit: str) -> float:
    if not isinstance(value, dict):
        return parse_quantity(value, key, unit=unit)
    if "value" not in value:
        raise InputError(f"{key} must be a number, not {reprlib.repr(value)}")
    return parse_quantity(value["value"], key, unit=_stated_unit(value) or unit)


def _words(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        for key, each in value.items():
            if key != "permanent" and (words := list(_words(each))):
                yield from (key, *words)
    elif isinstance(value, list):
        for each in value:
            yield from _words(each)
    elif is_given(value):
        yield str(value)
