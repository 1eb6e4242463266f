"""What a scenario's camera, and the command line's flags, add to each target's own keys."""

from collections.abc import Mapping, Sequence
from typing import Any

from ras_planner.errors import InputError
from ras_planner.formats.units import parse_share
from ras_planner.model import Vehicle, checks
from ras_planner.model.camera import (
    DEFAULT_FRONT_OVERLAP,
    DEFAULT_SIDE_OVERLAP,
    camera_spacing,
    valid_field_of_view,
    valid_overlap,
)
from ras_planner.model.scenario import DEFAULT_ALTITUDE

CAMERA_KEYS = ("fov_deg", "side_overlap", "front_overlap")
# The keys that each kind of target takes, beside its place
KEYS_OF = {
    "point": ("radius",),
    "line": ("radius", "run_in", "trigger_distance"),
    "area": ("spacing", "direction_deg", "run_in", "trigger_distance"),
}
# Under these keys, which no file can spell, a document has values for the targets that have
# none of their own, and for all targets.
TARGET_DEFAULTS = object()
TARGET_OVERRIDES = object()


def camera_keys(document: Mapping[Any, Any], altitude: float) -> dict[str, float]:
    """Return the spacing and the trigger distance that a document's camera needs."""
    view = document.get("fov_deg")
    if view is None:
        if stated := [key for key in CAMERA_KEYS if document.get(key) is not None]:
            raise InputError(f"{stated[0]} needs fov_deg, the camera's field of view")
        return {}
    angles = view if isinstance(view, list | tuple) else [view]
    if len(angles) not in (1, 2):
        raise InputError("fov_deg must be the degrees across the track, or [across, along]")
    if len(angles) == 1 and document.get("front_overlap") is not None:
        raise InputError("front_overlap needs the field of view along the track too")
    ways = (
        ("spacing", "side_overlap", DEFAULT_SIDE_OVERLAP),
        ("trigger_distance", "front_overlap", DEFAULT_FRONT_OVERLAP),
    )
    keys = {}
    for angle, (key, name, usual) in zip(angles, ways, strict=False):
        given = document.get(name)
        overlap = usual if given is None else valid_overlap(parse_share(given, name), name)
        keys[key] = camera_spacing(altitude, valid_field_of_view(angle, "fov_deg"), overlap)
    return keys


def lowest_altitude(vehicles: Sequence[Vehicle], first_layer: Any) -> float:
    """Any vehicle may get any pass, and the lowest sees the least."""
    layer = DEFAULT_ALTITUDE if first_layer is None else checks.number(first_layer, "altitude")
    own = (layer if vehicle.altitude is None else vehicle.altitude for vehicle in vehicles)
    return min(own, default=layer)


def with_settings(
    own: dict[str, Any], kind: str, defaults: Mapping[str, float], overrides: Mapping[str, float]
) -> dict[str, Any]:
    """Return a target's keys, with those of the settings that its kind takes."""
    if not defaults and not overrides:
        return own
    below, above = (
        {key: value for key, value in settings.items() if key in KEYS_OF[kind]}
        for settings in (defaults, overrides)
    )
    return below | own | above
