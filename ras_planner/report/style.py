"""Colours and units that every view of a plan shares."""

import colorsys
from collections.abc import Sequence
from html import escape

from ras_planner.formats.wording import printable
from ras_planner.model import Tour

# Distinct from one another on white, and from the red of the zones.
_PALETTE = ("#1f6fd0", "#ee8413", "#12966b", "#9450c9", "#11a5bd", "#d6479b", "#8a8f12", "#8c5a3c")
_GOLDEN_TURN = 0.381966  # Successive hues never repeat, and fall far apart.
_SORTIE_SHADES = (1.0, 0.62, 1.3)  # Factors on lightness, which a vehicle's sorties take in turn

INK = "#1d2733"
KEEP_OUT = "#d23c3c"
LIFTED = "#9a7b86"
GEOFENCE = "#56657a"
MISSING = "#c2185b"
GROUND = "#cfc4ab"


def vehicle_colour(index: int) -> str:
    if index < len(_PALETTE):
        return _PALETTE[index]
    return _hex(index * _GOLDEN_TURN % 1, 0.33 + 0.07 * (index % 3), 0.65)


def vehicle_colours(tours: Sequence[Tour]) -> dict[str, str]:
    names = dict.fromkeys(tour.vehicle for tour in tours)
    return {name: vehicle_colour(index) for index, name in enumerate(names)}


def tour_colours(tours: Sequence[Tour]) -> list[str]:
    """Return the colour of each tour's vehicle, in a shade that tells its sorties apart."""
    colours = vehicle_colours(tours)
    return [_shaded(colours[tour.vehicle], tour.sortie) for tour in tours]


def _shaded(colour: str, sortie: int) -> str:
    hue, lightness, saturation = colorsys.rgb_to_hls(*(c / 255 for c in bytes.fromhex(colour[1:])))
    return _hex(hue, lightness * _SORTIE_SHADES[sortie % len(_SORTIE_SHADES)], saturation)


def _hex(hue: float, lightness: float, saturation: float) -> str:
    channels = colorsys.hls_to_rgb(hue, lightness, saturation)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def short_text(text: str, longest: int = 24) -> str:
    return printable(text if len(text) <= longest else text[: longest - 1] + "…")


def html_text(text: str) -> str:
    return escape(printable(text))


def length_text(metres: float) -> str:
    return f"{metres / 1000:,.2f} km" if metres >= 1000 else f"{metres:.1f} m"


def area_text(square_metres: float) -> str:
    if square_metres >= 1e6:
        return f"{square_metres / 1e6:,.2f} km²"
    return f"{square_metres / 1e4:.1f} ha" if square_metres >= 1e4 else f"{square_metres:,.0f} m²"


def time_text(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}"
