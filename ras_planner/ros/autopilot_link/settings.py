"""The parameters of `autopilot_link`."""

from typing import Any

from ras_planner.errors import InputError
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.scenario import read_ros_scenario
from ras_planner.formats.text import blaming
from ras_planner.link.connection import parse_address
from ras_planner.model import Point
from ras_planner.ros.common.fleet_parameters import FLEET_SPECS
from ras_planner.ros.common.parameters import Spec, Values, choice, flag, string


def _address(value: Any, name: str) -> str:
    text = string(value, name)
    with blaming(name):
        parse_address(text)
    return text


_SPECS = {
    **{name: FLEET_SPECS[name] for name in ("vehicles", "scenario", "frame_id", "geo_origin")},
    "terrain": FLEET_SPECS["terrain"]._replace(description="Its own copy of the planner's terrain"),
    "link": Spec(None, _address, "Where its autopilot is, as in udpin:127.0.0.1:14540", "vehicle"),
    "autopilot": Spec(None, choice(*AUTOPILOTS), "For one that calls itself neither", "both"),
    "send_fence": Spec(True, flag, "Send the plan's zones as the autopilot's fence", "both"),
}
SPECS = {name: spec._replace(read_only=True) for name, spec in _SPECS.items()}


class LinkSettings:
    """What the values of SPECS mean. Raises if they contradict each other."""

    def __init__(self, values: Values) -> None:
        self.values = values
        file = read_ros_scenario(values["scenario"]) if values["scenario"] else None
        ids = values["vehicles"] or [vehicle.id for vehicle in (file.vehicles if file else ())]
        self.geo_origin: Point | None = values["geo_origin"] or (file.origin if file else None)
        if not ids:
            raise InputError("vehicles is empty: name them, and give each its <id>.link")
        self.addresses: dict[str, str] = {name: values.of(name, "link") for name in ids}
        owners: dict[object, str] = {}
        for name, address in self.addresses.items():
            if address is None:
                raise InputError(f"vehicle {name!r} has no link: set the parameter {name}.link")
            if (other := owners.setdefault(parse_address(address), name)) != name:
                raise InputError(f"{other!r} and {name!r} share {address}: each needs its own link")
