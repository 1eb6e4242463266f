"""Which of a mission's commands are places to visit."""

import math
from typing import Any

from ras_planner.errors import InputError
from ras_planner.formats.mavlink import LOCAL_FRAMES, MavCommand
from ras_planner.formats.positions import lat_lon
from ras_planner.formats.readers.places import Places

_VISITS = {
    MavCommand.WAYPOINT,
    MavCommand.SPLINE_WAYPOINT,
    MavCommand.LOITER_UNLIMITED,
    MavCommand.LOITER_TURNS,
    MavCommand.LOITER_TIME,
    MavCommand.LOITER_TO_ALTITUDE,
    MavCommand.PAYLOAD_PLACE,
}
_ENDS = {MavCommand.TAKEOFF, MavCommand.VTOL_TAKEOFF, MavCommand.LAND, MavCommand.VTOL_LAND}


def add_command(
    places: Places, command: float, frame: float, position: tuple[Any, Any], name: str, where: str
) -> None:
    """Add a target if the command flies to a stated place, or else count it as skipped."""
    if command in _ENDS:
        places.skipped["take-off or landing command"] += 1
    elif command not in _VISITS:
        places.skipped["other command"] += 1
    elif position == (0, 0) or any(map(_is_unset, position)):
        places.skipped["command with no position"] += 1
    elif frame in LOCAL_FRAMES:
        raise InputError(f"frame {frame:g} is in metres; only latitude and longitude are read")
    else:
        lat, lon = lat_lon(*position)
        places.add_target(name, where, lat=lat, lon=lon)


def _is_unset(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))
