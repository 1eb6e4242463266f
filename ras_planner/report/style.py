"""Colours and units that every view of a plan shares."""

import colorsys

# Distinct from one another on white, and from the red of the zones.
_PALETTE = ("#1f6fd0", "#ee8413", "#12966b", "#9450c9", "#11a5bd", "#d6479b", "#8a8f12", "#8c5a3c")
_GOLDEN_TURN = 0.381966  # Successive hues never repeat, and fall far apart.

INK = "#1d2733"
KEEP_OUT = "#d23c3c"
LIFTED = "#9a7b86"
GEOFENCE = "#56657a"


def vehicle_colour(index: int) -> str:
    if index < len(_PALETTE):
        return _PALETTE[index]
    channels = colorsys.hls_to_rgb(index * _GOLDEN_TURN % 1, 0.33 + 0.07 * (index % 3), 0.65)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def length_text(metres: float) -> str:
    return f"{metres / 1000:,.2f} km" if metres >= 1000 else f"{metres:.1f} m"


def time_text(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}"
