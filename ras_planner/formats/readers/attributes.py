"""A feature's name, radius and dates, from among its attributes."""

import re
import reprlib
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from ras_planner.errors import InputError
from ras_planner.formats.readers.roles import Tags, plain_key
from ras_planner.formats.units import parse_quantity, split_unit

_NAME_KEYS = ("id", "name", "title", "label", "identifier", "designator", "ident")
_RADIUS_SHARES = {"radius": 1.0, "diameter": 0.5}
_RADIUS_WORDS = {"circle", "zone", "keep", "out", "keepout", "safety", "exclusion", "distance"}
_UNIT_KEYS = tuple(
    size + unit
    for size in ("radius", "buffer", "distance", "dist", "length", "size", "")
    for unit in ("unit", "units", "uom", "uni")  # A shapefile cuts its keys to ten letters.
)
_LEAST_SIZE = 2.0  # Metres. Anything smaller was meant in kilometres, miles or degrees.
_THOUSANDS = re.compile(r"[1-9]\.\d{3}(?!\d)")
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
    """Return the metres of the largest radius, half diameter or half width, and of any buffer."""
    return _largest(tags, _RADIUS_SHARES) + buffer_of(tags) or None


def buffer_of(tags: Tags) -> float:
    return _largest(tags, {"buffer": 1.0})


def half_width_of(tags: Tags) -> float:
    """Return how far a line reaches to either side."""
    return max(radius_of(tags) or 0.0, _largest(tags, {"width": 0.5}) + buffer_of(tags))


def _largest(tags: Tags, shares: Mapping[str, float]) -> float:
    sizes = [0.0]
    for key, value in tags.items():
        word, unit = _size_key(key)
        if word in shares and is_given(value):
            metres = _metres(value, key, unit or _stated_unit(tags))
            if not unit and _may_be_unit_of_heights(tags):
                metres = max(metres, _metres(value, key, ""))
            in_thousands = _THOUSANDS.match(str(value)) and metres < 10
            if metres < 0 or (word != "width" and (0 < metres < _LEAST_SIZE or in_thousands)):
                raise InputError(
                    f"{key} {reprlib.repr(value)} is only {metres:g} m: check its unit"
                )
            sizes.append(shares[word] * metres)
    return max(sizes)


def lacks_unit(key: str, value: Any) -> bool:
    """Whether this is a radius or buffer that neither its key nor its value gives a unit."""
    word, unit = _size_key(key)
    return word in (*_RADIUS_SHARES, "buffer") and not unit and str(value).strip()[-1:].isdigit()


def has_radius(tags: Tags) -> bool:
    return any(_size_key(key)[0] in _RADIUS_SHARES and is_given(v) for key, v in tags.items())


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
def _size_key(key: str) -> tuple[str, str]:
    """Return the one word of a key that may name a size, and the key's unit."""
    words, unit = split_unit(key)
    rest = [word for word in words if word not in _RADIUS_WORDS]
    return (rest[0] if len(rest) == 1 else ""), unit


def _stated_unit(tags: Tags) -> str:
    units = {plain_key(key): value for key, value in tags.items() if is_given(value)}
    return next((str(units[key]) for key in _UNIT_KEYS if key in units), "")


def _may_be_unit_of_heights(tags: Tags) -> bool:
    keys = [plain_key(key) for key, value in tags.items() if is_given(value)]
    has_own_unit = any(key in _UNIT_KEYS and key.startswith("radius") for key in keys)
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
