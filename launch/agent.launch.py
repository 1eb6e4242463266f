"""One vehicle_agent, as on a vehicle's own computer."""

from ras_planner.errors import InputError
from ras_planner.ros.common.launch_parts import FLEET_ARGUMENTS, describe


def start(given):
    name = given["vehicle_id"]
    if not name:
        raise InputError("say which vehicle this is: vehicle_id:=uav1")
    return [given.node("vehicle_agent", f"{name}_agent", given.fleet() | {"vehicle_id": name})]


def generate_launch_description():
    return describe(start, FLEET_ARGUMENTS | {"vehicle_id": ("", "The id of this vehicle")})
