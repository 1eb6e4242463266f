"""The values of flags: quantities with units, the wind and a field of view."""

import re
from argparse import ArgumentTypeError
from collections.abc import Callable

from ras_planner.errors import InputError
from ras_planner.formats.units import ANGLE, LENGTH, SPEED, TIME, Measure, parse_quantity


def _reader(measure: Measure, name: str = "the value") -> Callable[[str], float]:
    def read(text: str) -> float:
        try:
            return float(text)  # The setting's own check refuses "nan" and "inf" by its name.
        except ValueError:
            pass
        try:
            return parse_quantity(text, name, measure)
        except InputError as error:
            raise ArgumentTypeError(str(error)) from None

    return read


metres = _reader(LENGTH)
metres_a_second = _reader(SPEED)
seconds = _reader(TIME)
degrees = _reader(ANGLE)

_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"


def wind(text: str) -> dict[str, float]:
    """Read SPEED@FROM into a scenario's keys."""
    speed, _, source = (part.strip() for part in text.partition("@"))
    if not speed or not source:
        raise ArgumentTypeError(
            "give the speed and the compass direction that it blows from, as in 8@270 or 15kt@W"
        )
    points = _COMPASS.split()
    if source.upper() in points:
        from_deg = points.index(source.upper()) * 360 / len(points)
    else:
        from_deg = _reader(ANGLE, "the direction")(source)
    return {"speed": _reader(SPEED, "the speed")(speed), "from_deg": from_deg}


def field_of_view(text: str) -> list[float]:
    """Read ACROSS, or ACROSSxALONG."""
    return [degrees(part) for part in re.split("[xX,\u00d7]", text)]
