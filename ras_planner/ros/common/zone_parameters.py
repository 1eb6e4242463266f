"""The parameters that give zones."""

from collections.abc import Mapping
from typing import Any

from ras_planner.errors import InputError
from ras_planner.model import checks
from ras_planner.model.zone import HEIGHT_LIMITS
from ras_planner.ros.common.parameters import Spec
from ras_planner.ros.common.zones import UnplacedZone, flat_positions


def _numbers(value: Any, name: str) -> list[float]:
    return [checks.number(number, name) for number in checks.sequence(value, name)]


def _corners(value: Any, name: str) -> list[float]:
    if len(numbers := _numbers(value, name)) % 2:
        raise InputError(f"{name} needs two numbers a corner, but has {len(numbers)} numbers")
    return numbers


def _circle(value: Any, name: str) -> list[float]:
    if len(numbers := _numbers(value, name)) != 3:
        raise InputError(f"{name} needs three numbers: the centre, then the radius")
    return numbers


_SHAPES = {
    "polygon": Spec(None, _corners, "Corners as x, y, x, y, ..."),
    "polygon_lat_lon": Spec(None, _corners, "Corners as lat, lon, lat, lon, ..."),
    "circle": Spec(None, _circle, "x, y, radius"),
    "circle_lat_lon": Spec(None, _circle, "lat, lon, radius"),
}
_LIMITS = {
    "floor": Spec(None, checks.coordinate, "The zone begins this far above the ground"),
    "ceiling": Spec(None, checks.coordinate, "The zone ends this far above the ground"),
    "floor_amsl": Spec(None, checks.coordinate, "Its floor, above sea level"),
    "ceiling_amsl": Spec(None, checks.coordinate, "Its ceiling, above sea level"),
}
ZONE_SPECS = {
    f"{owner}.{key}": spec
    for owner in ("geofence", "keep_out.*")
    for key, spec in (_SHAPES | _LIMITS).items()
}


def outlines_from_parameters(given: Mapping[str, Any], family: str) -> list[UnplacedZone]:
    """Return the zones whose parameters start with `keep_out` or `geofence`."""
    outlines = []
    for key, numbers in given.items():
        owner, _, shape = key.rpartition(".")
        if shape in _SHAPES and owner.split(".")[0] == family:
            radius = numbers[2] if shape.startswith("circle") else None
            flat = numbers if radius is None else numbers[:2]
            positions = flat_positions(flat, shape.endswith("lat_lon"), f"parameter {key}")
            limits = {limit: given.get(f"{owner}.{limit}") for limit in HEIGHT_LIMITS}
            name = owner.removeprefix("keep_out.")
            outlines.append(UnplacedZone(name, positions, radius, limits))
    checks.distinct([outline.id for outline in outlines], "zone")
    return outlines
