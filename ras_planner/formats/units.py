"""Quantities with their units, as in 40km, 45kt or 400ft, and the units that headings name."""

import math
import re
import reprlib
import unicodedata
from collections.abc import Mapping
from typing import Any, NamedTuple

from ras_planner.errors import InputError
from ras_planner.formats.readers.numbers import parse_number
from ras_planner.model import checks

FOOT = 0.3048
MILE = 1609.344
NAUTICAL_MILE = 1852.0


class Measure(NamedTuple):
    """A kind of quantity: what each spelling of a unit is worth, and the usual spellings."""

    factors: Mapping[str, float]
    usual: str


def _measure(usual: str, units: Mapping[str, float]) -> Measure:
    return Measure({word: size for words, size in units.items() for word in words.split()}, usual)


LENGTH = _measure(
    "m, km, ft, yd, mi or NM",
    {
        "m metre metres meter meters mtr mtrs metros metri": 1.0,
        "km kms kilometre kilometres kilometer kilometers": 1000.0,
        "ft foot feet '": FOOT,
        "yd yds yard yards": 3 * FOOT,
        "mi sm mile miles statutemile statutemiles": MILE,
        "nm nmi nauticalmile nauticalmiles": NAUTICAL_MILE,
    },
)
SPEED = _measure(
    "m/s, km/h, kt, mph or ft/min",
    {
        "m/s mps": 1.0,
        "km/h kmh kph": 1000 / 3600,
        "kt kts kn knot knots": NAUTICAL_MILE / 3600,
        "mph": MILE / 3600,
        "ft/s fps": FOOT,
        "ft/min fpm": FOOT / 60,
    },
)
TIME = _measure(
    "s, min or h",
    {
        "ms": 0.001,
        "s sec secs second seconds": 1.0,
        "min mins minute minutes": 60.0,
        "h hr hrs hour hours": 3600.0,
    },
)
ANGLE = _measure("deg or rad", {"° deg degree degrees": 1.0, "rad": 180 / math.pi})

_LAST_DIGIT = re.compile(r"(.*\d\.?)(\D*)", re.DOTALL)
_LONGEST_HEADING = 200


def parse_quantity(value: Any, name: str, measure: Measure = LENGTH, unit: str = "") -> float:
    """Return metres, m/s, seconds or degrees, from a number or from text that may end in a unit.

    `unit` is that of a heading or key. It holds where the value has none of its own.
    """
    if isinstance(value, str):
        parts = _LAST_DIGIT.fullmatch(value)
        digits, own_unit = parts.groups() if parts else (value, "")
        value = parse_number(digits, name)
        unit = own_unit.strip(' \u00a0"') or unit
    size = checks.number(value, name)
    if not unit:
        return size
    factor = measure.factors.get("".join(unit.lower().split()).removesuffix("."))
    if factor is None:
        raise InputError(f"{name} has the unknown unit {reprlib.repr(unit)}; use {measure.usual}")
    return checks.number(size * factor, name)


def parse_share(value: Any, name: str) -> float:
    """Return a fraction, from one or from a percentage: 0.7, "70%" and 70 are the same."""
    if isinstance(value, str) and value.strip().endswith("%"):
        return parse_number(value.strip()[:-1], name) / 100
    share = parse_number(value, name) if isinstance(value, str) else checks.number(value, name)
    return share / 100 if share > 1 else share


def split_unit(heading: str) -> tuple[list[str], str]:
    """Return a heading's or key's other words, and the unit of length that it names, or else "".

    "Radius (NM)", "radius_nm", "radiusNM" and "radius in nautical miles" all leave ["radius"].
    """
    parts = words(heading)
    for length in (2, 1):
        for at in reversed(range(len(parts) - length + 1)):
            unit = "".join(parts[at : at + length])
            if unit in LENGTH.factors:
                before = parts[: at - 1] if parts[at - 1 : at] == ["in"] else parts[:at]
                return before + parts[at + length :], unit
    return parts, ""


def words(heading: str) -> list[str]:
    """Split a heading into plain lower-case words, at punctuation and at camel case."""
    letters = unicodedata.normalize("NFKD", heading[:_LONGEST_HEADING])
    plain = letters.encode("ascii", "ignore").decode()
    return re.findall(r"[a-z]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain).lower())
