"""The flags that say how targets are visited, lines flown and areas covered."""

from argparse import Namespace

from ras_planner.errors import InputError
from ras_planner.formats.scenario import Entry
from ras_planner.formats.target_settings import (
    CAMERA_KEYS,
    KEYS_OF,
    TARGET_DEFAULTS,
    TARGET_OVERRIDES,
    camera_keys,
    lowest_altitude,
)
from ras_planner.model import Scenario, checks

_CHECKS = {
    "spacing": checks.positive,
    "direction_deg": checks.compass,
    "run_in": checks.distance,
    "trigger_distance": checks.positive,
}


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def pass_settings(arguments: Namespace) -> Entry:
    """Return what the flags add to a scenario's keys."""
    given = {key: value for key, value in vars(arguments).items() if value is not None}
    keys: Entry = {key: given[key] for key in CAMERA_KEYS if key in given}
    keys[TARGET_OVERRIDES] = {
        key: check(given[key], _flag(key)) for key, check in _CHECKS.items() if key in given
    }
    if "target_radius" in given:
        radius = checks.distance(given["target_radius"], "--target-radius")
        keys[TARGET_DEFAULTS] = {"radius": radius}
    return keys


def require_use(arguments: Namespace, scenario: Scenario) -> None:
    """Refuse a flag that nothing takes, as the job that it was meant for is then missing."""
    has_area = any(target.area is not None for target in scenario.targets)
    has_line = any(target.line is not None for target in scenario.targets)
    if arguments.survey and not (has_area or has_line):
        raise InputError(
            "--survey found no line or area among the targets: points are not joined into one, "
            "and a shape that is named as a zone stays a zone"
        )
    for key in (*_CHECKS, *CAMERA_KEYS):
        for_lines = key in (*KEYS_OF["line"], *CAMERA_KEYS)
        if getattr(arguments, key) is not None and not (has_area or (has_line and for_lines)):
            kinds = "a line or an area" if for_lines else "an area"
            hint = "" if arguments.survey else "; --survey makes jobs of a map's lines and polygons"
            raise InputError(f"{_flag(key)} needs {kinds} among the targets{hint}")


def camera_account(document: Entry, scenario: Scenario) -> list[str]:
    altitude = lowest_altitude(scenario.vehicles, scenario.altitude)
    keys = camera_keys(document, altitude)
    if not keys:
        return []
    needs = " and ".join(f"a {key.replace('_', ' ')} of {keys[key]:.1f} m" for key in keys)
    return [f"At {altitude:g} m the camera needs {needs}; these hold where no other is given"]
