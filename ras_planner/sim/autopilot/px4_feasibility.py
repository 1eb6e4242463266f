"""The checks that PX4 makes of a mission after it has accepted and stored it."""

import math
from collections.abc import Iterator

from ras_planner.formats.mavlink import MavCommand
from ras_planner.sim.autopilot.base import RETURN_TO_LAUNCH, AutopilotModel, number

PLACED = (
    MavCommand.WAYPOINT,
    MavCommand.LOITER_UNLIMITED,
    MavCommand.LOITER_TIME,
    MavCommand.LOITER_TO_ALTITUDE,
    MavCommand.TAKEOFF,
    MavCommand.LAND,
)
GLIDE_SLACK_DEG = 0.1


def infeasibility(model: AutopilotModel) -> str:
    """Return PX4's words for the first fault of the stored mission; empty if it has none."""
    for index, item in enumerate(model.mission):
        if item.command in PLACED and not model.fence.allows(model.spot(item).place):
            return f"Geofence violation for waypoint {index + 1}"
    faults = (*_takeoff_faults(model), *_landing_faults(model), *_missing_ends(model))
    return f"Mission rejected: {faults[0]}" if faults else ""


def _takeoff_faults(model: AutopilotModel) -> Iterator[str]:
    placed = [item for item in model.mission if item.command in PLACED]
    for index, item in enumerate(placed):
        if item.command == MavCommand.TAKEOFF:
            if model.spot(item).height - 1 < model.parameters["NAV_ACC_RAD"]:
                yield "Takeoff altitude too low!"
            if index:
                yield "takeoff not first waypoint item"


def _landing_faults(model: AutopilotModel) -> Iterator[str]:
    commands = [item.command for item in model.mission]
    if commands.count(MavCommand.LAND_START) > 1:
        yield "more than one land start."
    for index, command in enumerate(commands):
        if command == RETURN_TO_LAUNCH and MavCommand.LAND_START in commands[:index]:
            yield "land start item before RTL item not possible."
        if command == MavCommand.LAND:
            yield from _approach_faults(model, index)
    if MavCommand.LAND_START in commands:
        after = commands[commands.index(MavCommand.LAND_START) :]
        if MavCommand.LAND in commands and MavCommand.LAND not in after:
            yield "invalid land start."


def _approach_faults(model: AutopilotModel, index: int) -> Iterator[str]:
    if not index:
        yield "starts with land waypoint."
        return
    entrance = model.mission[index - 1]
    if entrance.command not in PLACED:
        yield "approach waypoint required."
        return
    start = model.spot(entrance)
    end = model.spot(model.mission[index])
    distance = abs(end.place - start.place)
    radius = abs(number(entrance, 2)) if entrance.command == MavCommand.LOITER_TO_ALTITUDE else 0
    limit = model.parameters["FW_LND_ANG"]
    if start.height <= end.height:
        yield "the approach waypoint must be above the landing point."
    elif entrance.command not in (MavCommand.WAYPOINT, MavCommand.LOITER_TO_ALTITUDE):
        yield "unsupported landing approach entrance waypoint type."
    elif radius and distance <= radius:
        yield "the landing point must be outside the orbit radius."
    else:
        slope = math.atan2(start.height - end.height, math.sqrt(distance**2 - radius**2))
        if math.degrees(slope) > limit + GLIDE_SLACK_DEG:
            yield (
                "the landing glide slope is steeper than the vehicle setting of "
                f"{limit:.1f} degrees."
            )


def _missing_ends(model: AutopilotModel) -> Iterator[str]:
    commands = [item.command for item in model.mission]
    takes_off = MavCommand.TAKEOFF in commands
    lands = MavCommand.LAND in commands
    required = model.parameters["MIS_TKO_LAND_REQ"]
    if required == 1 and not takes_off:
        yield "Takeoff waypoint required."
    if required == 2 and not lands:
        yield "Landing waypoint/pattern required."
    if required == 3 and not (takes_off and lands):
        yield "Takeoff or Landing item missing."
    if required == 4 and takes_off != lands:
        yield (
            "Add Landing item or remove Takeoff."
            if takes_off
            else "Add Takeoff item or remove Landing."
        )
