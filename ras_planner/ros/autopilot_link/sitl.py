"""Where each autopilot's own simulator is found, for `sitl.launch.py`."""

from ras_planner.errors import InputError
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.scenario import read_ros_scenario
from ras_planner.model.scenario import MAX_VEHICLES
from ras_planner.ros.common.launch_arguments import Arguments
from ras_planner.ros.common.parameters import choice
from ras_planner.ros.fleet_sim.settings import SITL_PORTS

_SCHEMES = {"px4": "udpin", "ardupilot": "tcp"}
_PX4_PORTS = 10  # All its later instances send to the last of them.


def sitl_links(given: Arguments) -> dict[str, str]:
    """Return each vehicle's address: that of its `<id>.link`, or else its instance's default."""
    autopilot = choice(*AUTOPILOTS)(given["autopilot"], "autopilot")
    first, step = SITL_PORTS[autopilot]
    links = {}
    for index, name in enumerate(_ids(given)):
        own = given[f"{name}.link"]
        if autopilot == "px4" and index >= _PX4_PORTS and not own:
            raise InputError(f"PX4 has default ports for {_PX4_PORTS} instances: set {name}.link")
        links[name] = own or f"{_SCHEMES[autopilot]}:127.0.0.1:{first + step * index}"
    return links


def _ids(given: Arguments) -> list[str]:
    named = given.ids() if given["vehicles"] else []
    if not named and given["scenario"]:
        named = [vehicle.id for vehicle in read_ros_scenario(given["scenario"]).vehicles]
    count = given.number("count") if given["count"] else len(named) or 1
    if count not in range(1, MAX_VEHICLES + 1):
        raise InputError(f"count must be a whole number from 1 to {MAX_VEHICLES}, not {count:g}")
    if named and count > len(named):
        raise InputError(f"count is {count:g}, but only {len(named)} vehicles are named")
    return named[: int(count)] or [f"uav{number + 1}" for number in range(int(count))]
