"""From flags and files to a scenario."""

from argparse import Namespace
from contextlib import nullcontext
from pathlib import Path

from ras_planner.cli.arguments import COLUMNS
from ras_planner.cli.passes import camera_account, pass_settings, require_use
from ras_planner.errors import InputError
from ras_planner.formats.examples import example_path
from ras_planner.formats.readers.numbers import parse_lat_lon, split_pair
from ras_planner.formats.scenario import (
    RATE_KEYS,
    SETTINGS,
    SOURCE,
    TURN_KEYS,
    Entry,
    build_scenario,
    fleet_bases,
    read_document,
)
from ras_planner.formats.text import blaming
from ras_planner.model import Scenario, checks
from ras_planner.model.scenario import MAX_VEHICLES, valid_interval


def load_scenario(arguments: Namespace) -> tuple[Scenario, list[str]]:
    """Return the scenario, and lines that say what was read, skipped and assumed."""
    path = example_path(arguments.example) if arguments.example else arguments.scenario
    account: list[str] = []
    document = _document(path, arguments, account)
    if arguments.targets or arguments.fence or arguments.keep_out:
        scenario, read = _with_files(document, arguments)
        account += read
    else:
        with blaming(path) if path else nullcontext():
            scenario = build_scenario(document)
    require_use(arguments, scenario)
    account += camera_account(document, scenario)
    if arguments.base and arguments.heading is None and scenario.targets:
        from ras_planner.cli.heading import with_headings

        scenario, note = with_headings(scenario)
        account.append(note)
    return scenario, account


def _document(path: Path | None, arguments: Namespace, notes: list[str]) -> Entry:
    if path is not None:
        document = read_document(path, arguments.encoding, notes)
    elif arguments.targets:
        document = {"vehicles": [], "targets": [], "keep_out": []}
    else:
        raise InputError("give a SCENARIO file, --targets FILE or --example NAME; see --help")
    for key in (*SETTINGS, "wind", "elevation"):
        if (value := getattr(arguments, key)) is not None:
            document[key] = value
    document |= pass_settings(arguments)
    if arguments.terrain:
        document["terrain"] = arguments.terrain
    if arguments.origin is not None:
        document["origin"] = _position(arguments.origin, "--origin")
    fleet_flags = arguments.base or (arguments.vehicles, arguments.heading) != (None, None)
    if fleet_flags and document["vehicles"]:
        raise InputError(f"{path} has its own vehicles: leave out --vehicles, --base and --heading")
    if fleet_flags or path is None:
        document["vehicles"] = _fleet(arguments)
    document["vehicles"] = [_with_limits(vehicle, arguments) for vehicle in document["vehicles"]]
    return document


def _position(text: str, flag: str) -> Entry:
    with blaming(flag):
        lat, lon = parse_lat_lon(*split_pair(text))
    return {"lat": lat, "lon": lon}


def _fleet(arguments: Namespace) -> list[Entry]:
    needed = {"--base LAT,LON": arguments.base or None, "--turn-radius": arguments.turn_radius}
    if missing := [flag for flag, value in needed.items() if value is None]:
        raise InputError(f"the fleet needs {' and '.join(missing)}, or a SCENARIO with vehicles")
    bases = [_position(base, "--base") for base in arguments.base]
    count = len(bases) if arguments.vehicles is None else arguments.vehicles
    checks.within(count, "--vehicles", len(bases), MAX_VEHICLES)
    shared = {"heading_deg": checks.within(arguments.heading or 0, "--heading", -360, 360)}
    return [
        {"id": f"uav{index + 1}", SOURCE: "--base", **shared, **bases[index % len(bases)]}
        for index in range(count)
    ]


def _with_limits(vehicle: Entry, arguments: Namespace) -> Entry:
    if not isinstance(vehicle, dict):
        return vehicle  # The scenario reader names this fault.
    if arguments.turn_radius is not None:
        vehicle = {key: value for key, value in vehicle.items() if key not in TURN_KEYS}
    for key in ("turn_radius", "speed", "max_range", *RATE_KEYS):
        if (value := getattr(arguments, key)) is not None:
            vehicle = vehicle | {key: checks.positive(value, "--" + key.replace("_", "-"))}
    if arguments.turnaround is not None:
        vehicle = vehicle | {"turnaround": valid_interval(arguments.turnaround, "--turnaround")}
    return vehicle


def _with_files(document: Entry, arguments: Namespace) -> tuple[Scenario, list[str]]:
    # These import pyproj and shapely, which a plain scenario does without.
    from ras_planner.formats.readers.combine import combine
    from ras_planner.formats.readers.places import ReadOptions

    flags = {role: getattr(arguments, f"{role}_column") for role in COLUMNS}
    columns = {role: column for role, column in flags.items() if column is not None}
    if columns.keys() & {"lat", "lon"} and columns.keys() & {"x", "y"}:
        raise InputError("pick --lat-column and --lon-column, or --x-column and --y-column")
    options = ReadOptions(
        encoding=arguments.encoding,
        crs=arguments.crs,
        columns=columns,
        skip_unread_zones=arguments.skip_unread_zones,
        survey=arguments.survey,
        bases=fleet_bases(document),
    )
    return combine(document, arguments.targets, arguments.fence, arguments.keep_out, options)
