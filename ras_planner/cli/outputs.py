"""From a plan to the files that --output names."""

import math
import os
from argparse import Namespace
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ras_planner.errors import InputError, PlanningError
from ras_planner.formats.atomic import write_together
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.plan_json import plan_to_json
from ras_planner.model import Plan, Scenario, checks
from ras_planner.report.separations import Separations
from ras_planner.report.style import vehicle_colours


class Result(NamedTuple):
    scenario: Scenario
    plan: Plan
    separations: Separations
    account: list[str]
    arguments: Namespace
    unflyable: PlanningError | None = None  # Why there can be no missions


class _Output(NamedTuple):
    files: Mapping[Path, str | bytes]
    notes: Sequence[str] = ()


def _json(path: Path, result: Result) -> _Output:
    origin = result.scenario.origin
    (pairs, below) = result.separations
    text = plan_to_json(
        result.plan,
        origin=origin and {"lat": origin[0], "lon": origin[1]},
        separations=[pair._asdict() for pair in pairs],
        separations_below=below if math.isfinite(below) else None,
    )
    return _Output({path: text})


def _picture(path: Path, result: Result) -> _Output:
    from ras_planner.report.picture import render_picture

    return _Output({path: render_picture(path.suffix.lower()[1:], result.scenario, result.plan)})


def _page(path: Path, result: Result) -> _Output:
    from ras_planner.report.page import render_page

    page = render_page(result.scenario, result.plan, result.separations, result.account)
    return _Output({path: page})


def _map(path: Path, result: Result) -> _Output:
    from ras_planner.formats.writers.geojson import to_geojson
    from ras_planner.formats.writers.kml import to_kml

    colours = vehicle_colours(result.plan.tours)
    spell = to_kml if path.suffix.lower() == ".kml" else to_geojson
    return _Output({path: spell(result.scenario, result.plan, colours)})


def _table(path: Path, result: Result) -> _Output:
    from ras_planner.formats.writers.table import to_csv

    return _Output({path: to_csv(result.scenario, result.plan)})


def _missions(path: Path, result: Result) -> _Output:
    from ras_planner.formats.writers.missions import mission_files

    if result.unflyable:
        raise result.unflyable
    flags = result.arguments
    usual = "px4" if path.suffix.lower() == ".plan" else "ardupilot"
    autopilot = AUTOPILOTS[flags.autopilot or usual]
    autopilot = autopilot._replace(max_items=flags.max_items or autopilot.max_items)
    return _Output(*mission_files(path, result.scenario, result.plan, autopilot, flags.ending))


_FORMATS: dict[str, Callable[[Path, Result], _Output]] = {
    ".json": _json,
    ".png": _picture,
    ".svg": _picture,
    ".html": _page,
    ".geojson": _map,
    ".kml": _map,
    ".csv": _table,
    **dict.fromkeys((".plan", ".waypoints", ".txt", ".wpl"), _missions),
}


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


def writes_missions(arguments: Namespace) -> bool:
    return any(_FORMATS[path.suffix.lower()] is _missions for path in arguments.output)


def check_scenario(arguments: Namespace, scenario: Scenario) -> None:
    for path in arguments.output:
        if scenario.origin is None and _FORMATS[path.suffix.lower()] in (_map, _missions):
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
