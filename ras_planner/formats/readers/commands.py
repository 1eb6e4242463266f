"""Which of a mission's commands are places to visit."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from ras_planner.errors import InputError
from ras_planner.formats.mavlink import FENCE_COMMANDS, LOCAL_FRAMES, MavCommand
from ras_planner.formats.positions import lat_lon
from ras_planner.formats.readers.places import Places
from ras_planner.formats.text import blaming

_VISITS = {
    MavCommand.WAYPOINT,
    MavCommand.SPLINE_WAYPOINT,
    MavCommand.LOITER_UNLIMITED,
    MavCommand.LOITER_TURNS,
    MavCommand.LOITER_TIME,
    MavCommand.LOITER_TO_ALTITUDE,
    MavCommand.PAYLOAD_PLACE,
}
TAKEOFFS = {MavCommand.TAKEOFF, MavCommand.VTOL_TAKEOFF}
_LANDINGS = {MavCommand.LAND, MavCommand.VTOL_LAND}
_WAYS_HOME = {MavCommand.LAND_START, MavCommand.RETURN_PATH_START}


class MissionStep(NamedTuple):
    command: float
    frame: float
    position: tuple[Any, Any]
    name: str
    where: str


def add_steps(steps: Sequence[MissionStep], places: Places) -> None:
    """Add a target for each step that flies to a stated place, and count the others as skipped."""
    if not places.options.zones and any(
        s.command == MavCommand.SET_TRIGGER_DISTANCE for s in steps
    ):
        places.notes.append(
            "it triggers a camera, but its plain waypoints are visited as points, in any order: "
            "to keep passes, give a survey in a .plan, or its polygon with --survey"
        )
    landing = False
    for index, step in enumerate(steps):
        # A loiter down to the height of the approach is how ground stations begin a landing.
        descends = step.command == MavCommand.LOITER_TO_ALTITUDE and _lands_next(steps, index)
        landing = (landing or step.command in _WAYS_HOME) and step.command not in _LANDINGS
        if step.command in FENCE_COMMANDS:
            places.not_understood(step.where, f"the fence command {step.command:g} is not read")
        elif step.command in TAKEOFFS | _LANDINGS:
            places.skipped["take-off or landing command"] += 1
        elif step.command not in _VISITS:
            places.skipped["other command"] += 1
        elif is_unset(step.position):
            places.skipped["command with no position"] += 1
        elif landing or descends:
            places.skipped["landing approach point"] += 1
        elif places.options.zones:
            places.skipped["waypoint"] += 1
        else:
            with blaming(step.where):
                lat, lon = place_of(step.frame, step.position)
            places.add_target(step.name, step.where, lat=lat, lon=lon)


def place_of(frame: float, position: tuple[Any, Any]) -> tuple[float, float]:
    if frame in LOCAL_FRAMES:
        raise InputError(f"frame {frame:g} is in metres; only latitude and longitude are read")
    return lat_lon(*position)


def is_unset(position: tuple[Any, Any]) -> bool:
    blank = (v is None or (isinstance(v, float) and math.isnan(v)) for v in position)
    return position == (0, 0) or any(blank)


def next_flown(steps: Sequence[MissionStep], index: int) -> float | None:
    """Return the first command after `steps[index]` that moves the aircraft."""
    later = (steps[place].command for place in range(index + 1, len(steps)))
    return next((each for each in later if each in _VISITS | TAKEOFFS | _LANDINGS), None)


def _lands_next(steps: Sequence[MissionStep], index: int) -> bool:
    return next_flown(steps, index) in _LANDINGS
