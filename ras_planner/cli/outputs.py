"""From a plan to the files that --output names."""

import os
from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ras_planner.errors import InputError, PlanningError
from ras_planner.formats.atomic import write_together
from ras_planner.formats.plan_json import plan_to_json
from ras_planner.model import Plan, Scenario, checks

if TYPE_CHECKING:
    from ras_planner.airspace.separation import Separation


@dataclass(frozen=True)
class Result:
    scenario: Scenario
    plan: Plan
    account: list[str]
    arguments: Namespace

    @cached_property
    def separations(self) -> list["Separation"]:
        return []


class _Output(NamedTuple):
    files: dict[Path, str | bytes]
    notes: tuple[str, ...] = ()


def _json(path: Path, result: Result) -> _Output:
    origin = result.scenario.origin
    text = plan_to_json(
        result.plan,
        origin=origin and {"lat": origin[0], "lon": origin[1]},
        separations=[pair._asdict() for pair in result.separations],
    )
    return _Output({path: text})


def _picture(path: Path, result: Result) -> _Output:
    from ras_planner.report.picture import render_picture

    return _Output({path: render_picture(path.suffix.lower()[1:], result.scenario, result.plan)})


_FORMATS: dict[str, Callable[[Path, Result], _Output]] = {
    ".json": _json,
    ".png": _picture,
    ".svg": _picture,
}
_GEOGRAPHIC = (".plan", ".waypoints", ".txt", ".wpl", ".geojson", ".kml")


def check_outputs(arguments: Namespace) -> None:
    """Refuse, before any time goes into planning, what could not be written afterwards."""
    if arguments.max_items is not None:
        checks.positive(arguments.max_items, "--max-items")
    for path in arguments.output:
        if path.suffix.lower() not in _FORMATS:
            raise InputError(f"--output {path}: the extension must be one of {', '.join(_FORMATS)}")
        if not os.path.isdir(path.parent):
            raise InputError(f"--output {path}: the folder {path.parent} does not exist")
        if os.path.isdir(path) or not os.access(path.parent, os.W_OK):
            raise InputError(f"--output {path}: a file cannot be written there")
        _require_no_input(path, arguments)


def check_scenario(arguments: Namespace, scenario: Scenario) -> None:
    for path in arguments.output:
        if scenario.origin is None and path.suffix.lower() in _GEOGRAPHIC:
            raise InputError(
                f"--output {path} needs latitude and longitude, but the scenario is in metres: "
                "say where x = 0, y = 0 lies with --origin LAT,LON"
            )


def write_output(path: Path, result: Result) -> list[str]:
    """Write all of one output's files or none of them, and return lines that say so."""
    try:
        files, notes = _FORMATS[path.suffix.lower()](path, result)
        for file in files:
            _require_no_input(file, result.arguments)
        write_together(files)
    except PlanningError as error:
        raise InputError(f"{path} is not written: {error}") from None
    except OSError as error:
        raise InputError(f"{path} is not written: {error.strerror}") from None
    return [f"Wrote {', '.join(map(str, files)) or 'no mission'}", *(f"  {note}" for note in notes)]


def _require_no_input(path: Path, arguments: Namespace) -> None:
    inputs = (arguments.scenario, *arguments.targets, *arguments.fence, *arguments.keep_out)
    if os.path.realpath(path) in (os.path.realpath(each) for each in inputs if each):
        raise InputError(f"{path} is an input, and would be overwritten: name another --output")
