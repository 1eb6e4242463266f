"""The command line's flags."""

import re
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ras_planner.cli import values
from ras_planner.cli.version import version
from ras_planner.formats.autopilots import AUTOPILOTS, ENDINGS
from ras_planner.formats.examples import example_names
from ras_planner.model import camera
from ras_planner.model import scenario as defaults
from ras_planner.model.algorithms import (
    ALGORITHM_NAMES,
    DEFAULT_ALGORITHM,
    DEFAULT_OBJECTIVE,
    OBJECTIVE_NAMES,
)

COLUMNS = {"lat": "latitude", "lon": "longitude", "x": "x", "y": "y", "id": "target's name"}

_EPILOG = """\
examples:
  ras-planner plan --example figure13 --output tours.png
  ras-planner plan --targets turbines.csv --vehicles 4 --base 33.95,-101.70 --turn-radius 150 \\
      --objective makespan --output report.html --output missions.plan
  ras-planner plan --targets field.kml --survey --fov-deg 74x53 --vehicles 3 --base 33.95,-101.70 \\
      --turn-radius 60 --objective makespan --output missions.plan

A value may carry its unit, as in 40km, 400ft, 2NM, 45kt, 72km/h or 5min.

exit status: 0 every target planned, 2 bad input, 3 plan written but some targets unassigned
"""


def parse_arguments(argv: Sequence[str]) -> Namespace:
    parser = ArgumentParser(
        prog="ras-planner",
        description="Share targets among fixed-wing UAVs and give each a path that it can fly.",
    )
    parser.add_argument("--version", action="version", version=f"ras-planner {version()}")
    commands = parser.add_subparsers(dest="command", required=True)
    plan = commands.add_parser(
        "plan",
        help="plan tours, and write missions, reports and pictures",
        usage="%(prog)s [SCENARIO] [options]",
        epilog=_EPILOG,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    for add in (
        _add_inputs,
        _add_passes,
        _add_fleet,
        _add_airspace,
        _add_site,
        _add_search,
        _add_outputs,
        _add_reading,
    ):
        add(plan)
    _add_upload(commands)
    examples = commands.add_parser("examples", help="list the bundled examples, or copy them")
    examples.add_argument("folder", nargs="?", type=Path, help="where to copy them")
    return parser.parse_args(_join_values(argv, plan))


def _add_upload(commands: Any) -> None:
    add = commands.add_parser(
        "upload",
        help="send a mission file and its fence to an autopilot, and verify them",
        epilog="exit status: 0 verified, 1 the link failed or the autopilot refused, 2 bad input",
        allow_abbrev=False,
    ).add_argument
    add("mission", type=Path, metavar="MISSION_FILE", help=".plan, or .waypoints beside its .fence")
    add(
        "--link",
        required=True,
        metavar="URL",
        help="udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT, tcpin:HOST:PORT or DEVICE[,BAUD]",
    )
    add("--autopilot", choices=AUTOPILOTS, help="default: the one that answers")
    add("--start", action="store_true", help="then ARM the vehicle and start the mission")


def _join_values(argv: Sequence[str], parser: ArgumentParser) -> list[str]:
    """Tie a value to its flag: argparse takes -35.36,149.16 or -20ft for a flag of its own."""
    joined: list[str] = []
    for word in argv:
        last = joined[-1] if joined else ""
        is_value = not word.startswith("--")
        is_negative = re.fullmatch(r"--[a-z-]+", last) and re.match(r"-\.?\d", word)
        half = re.fullmatch(r"(--base|--origin)=([-+]?[\d.]+°?[NS]?)", last)
        if is_negative or (last in ("--base", "--origin") and is_value):
            joined[-1] += f"={word}"
        elif re.fullmatch(r"--(base|origin)=.*,", last) and is_value:
            joined[-1] += f" {word}"
        elif half and re.fullmatch(r"[-+]?[\d.]+°?[EW]?", word):
            parser.error(f"{half[1]} needs a comma between its parts: {half[1]} {half[2]},{word}")
        else:
            joined.append(word)
    return joined


def _repeated(group: Any, kind: type, metavar: str) -> Any:
    return partial(group.add_argument, action="append", default=[], type=kind, metavar=metavar)


def _metres(group: Any) -> Any:
    return partial(group.add_argument, type=values.metres, metavar="METRES")


def _seconds(group: Any) -> Any:
    return partial(group.add_argument, type=values.seconds, metavar="SECONDS")


def _degrees(group: Any) -> Any:
    return partial(group.add_argument, type=values.degrees, metavar="DEGREES")


def _add_inputs(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("input (each FILE flag may be repeated)")
    one = group.add_mutually_exclusive_group()
    one.add_argument("scenario", nargs="?", type=Path, metavar="SCENARIO", help="YAML or JSON")
    one.add_argument("--example", metavar="NAME", help=f"one of: {', '.join(example_names())}")
    add = _repeated(group, Path, "FILE")
    add(
        "--targets",
        help="a table (CSV, TSV, Excel, SeeYou .cup), GeoJSON, KML, KMZ, GPX, shapefile, "
        "GeoPackage, Esri JSON, .plan or QGC WPL 110",
    )
    add(
        "--fence",
        help="geofence and keep-out zones: any of those formats, OpenAir, ED-269, ED-318, "
        "a MAVProxy or PX4 fence, or a zip of them",
    )
    add("--keep-out", help="the same formats; every area in it is kept out of")
    group.add_argument(
        "--skip-unread-zones",
        action="store_true",
        help="plan WITHOUT whatever might be a zone and is not understood, and list it",
    )


def _add_passes(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("footprints, lines and areas")
    add = group.add_argument
    _metres(group)("--target-radius", help="passing this near is a visit, where no other is given")
    add("--survey", action="store_true", help="fly the lines of --targets, and cover its polygons")
    _metres(group)("--spacing", help="between an area's passes")
    _degrees(group)("--direction-deg", help="compass direction of the passes; default: the best")
    _metres(group)("--run-in", help="of straight flight before each pass")
    _metres(group)("--trigger-distance", help="between pictures")
    add(
        "--fov-deg",
        type=values.field_of_view,
        metavar="ACROSSxALONG",
        help="the camera's field of view, which gives spacing and trigger distance",
    )
    for flag, between, usual in (
        ("--side-overlap", "passes", camera.DEFAULT_SIDE_OVERLAP),
        ("--front-overlap", "pictures", camera.DEFAULT_FRONT_OVERLAP),
    ):
        add(flag, metavar="SHARE", help=f"of neighbouring {between} (default: {100 * usual:g}%%)")


def _add_fleet(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("fleet (the last six also override a scenario's)")
    group.add_argument("--vehicles", type=int, metavar="N", help="default: one for each base")
    _repeated(group, str, "LAT,LON")("--base", help="start and end; repeat it for several bases")
    _degrees(group)("--heading", help="at take-off; default: into the wind, or to the targets")
    _metres(group)("--turn-radius", help="the tightest turn, in still air")
    _metres(group)("--max-range", help="the furthest that a vehicle can fly in still air")
    add = partial(group.add_argument, type=values.metres_a_second, metavar="M/S")
    add("--speed", help=f"cruise airspeed; times assume {defaults.DEFAULT_SPEED:g}")
    add("--max-climb-rate", help=f"default: {defaults.DEFAULT_CLIMB_RATE:g}")
    add("--max-sink-rate", help=f"default: {defaults.DEFAULT_SINK_RATE:g}")
    _seconds(group)("--turnaround", help="at home between sorties; default: one sortie")


def _add_airspace(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("airspace")
    add = _metres(group)
    for flag, meaning, default in (
        ("--clearance", "distance to keep from zones and from the fence", 0),
        (
            "--altitude",
            "of the first vehicle, above home or the terrain",
            defaults.DEFAULT_ALTITUDE,
        ),
        ("--layer-spacing", "how much higher each next one flies", defaults.DEFAULT_LAYER_SPACING),
        ("--min-separation", "warn if two vehicles come closer", defaults.DEFAULT_MIN_SEPARATION),
    ):
        add(flag, help=f"{meaning} (default: {default:g})")
    add("--ceiling", help="the highest layer; vehicles that never meet then share one")
    _seconds(group)("--launch-interval", help="between departures from one base (default: 0)")


def _add_site(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("wind and ground")
    group.add_argument(
        "--wind", type=values.wind, metavar="SPEED@FROM", help="as in 8@270 (m/s) or 15kt@W"
    )
    _repeated(group, Path, "FILE")("--terrain", help="GeoTIFF or .hgt; may be repeated")
    _metres(group)("--elevation", help="of the base above sea level, where there is no terrain")


def _add_search(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("search")
    add = group.add_argument
    add(
        "--algorithm",
        choices=ALGORITHM_NAMES,
        default=DEFAULT_ALGORITHM.value,
        help="default: %(default)s",
    )
    add(
        "--objective",
        choices=OBJECTIVE_NAMES,
        default=DEFAULT_OBJECTIVE.value,
        help="total length, or time to finish",
    )
    _seconds(group)("--time-limit", help="default: about 1; Ctrl-C stops early")
    add("--iterations", type=int, metavar="N", help="a limit that gives one plan for one seed")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")


def _add_outputs(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    _repeated(group, Path, "FILE")(
        "--output",
        help=".json, .png, .svg, .html, .geojson, .kml, .csv, or one mission a vehicle as .plan or "
        ".waypoints (QGC WPL 110; also .txt, .wpl); may be repeated",
    )
    add = group.add_argument
    limits = ", ".join(f"{pilot.max_items} for {name}" for name, pilot in AUTOPILOTS.items())
    add("--autopilot", choices=AUTOPILOTS, help="default: px4 for .plan, ardupilot for .waypoints")
    add("--max-items", type=int, metavar="N", help=f"mission items that fit (default: {limits})")
    add("--ending", choices=ENDINGS, default="land", help="what to do at home (default: land)")


def _add_reading(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("reading files").add_argument
    for role, meaning in COLUMNS.items():
        add(f"--{role}-column", metavar="COLUMN", help=f"heading or number of the {meaning}")
    add("--crs", metavar="CODE", help="coordinate system of x and y columns, as in EPSG:32614")
    add("--origin", metavar="LAT,LON", help="where x = 0, y = 0 lies")
    add("--encoding", metavar="NAME", help="code page of files that do not show it, as in cp1251")
