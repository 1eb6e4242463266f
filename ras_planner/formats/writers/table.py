"""A plan as CSV: a row for each waypoint, with the name of any target there."""

import csv
import io

import numpy as np
from numpy.typing import ArrayLike

from ras_planner.formats.shown import has_sorties
from ras_planner.formats.wording import printable
from ras_planner.formats.writers.ground import Ground
from ras_planner.formats.writers.map_line import above_sea, map_line, pieces_ahead
from ras_planner.formats.writers.waypoints import Waypoint
from ras_planner.model import Plan, Scenario, Tour, Trajectory
from ras_planner.planning.heights.binding import with_binding_zones
from ras_planner.terrain import terrain_of

_FORMULA_STARTS = ("=", "+", "-", "@")


def to_csv(scenario: Scenario, plan: Plan) -> str:
    ground = Ground(with_binding_zones(scenario, plan.tours))
    text = io.StringIO()
    axes = ("lat", "lon") if scenario.origin else ("x", "y")
    headings = ["vehicle", "waypoint", "target", *axes, "altitude", "distance", "time"]
    # Columns that few plans have come last, so that the others keep their places.
    if has_sorties(plan.tours):
        headings += ["sortie", "departure"]
    if any(tour.profile for tour in plan.tours):
        headings += ["altitude_amsl", "ground_amsl"]
    if plan.pieces:
        headings.append("piece")
    writer = csv.DictWriter(text, headings, extrasaction="ignore")
    writer.writeheader()
    for tour in plan.tours:
        if not tour.segments and not tour.targets:
            continue
        line = map_line(tour, ground)
        columns = _columns(scenario, tour, line, ground)
        flight = {"vehicle": tour.vehicle, "sortie": tour.sortie + 1}
        flight["departure"] = f"{tour.departure:.1f}"
        for number, waypoint in enumerate(line):
            row = flight | {heading: cells[number] for heading, cells in columns.items()}
            for name in waypoint.targets or ("",):
                writer.writerow(row | {"waypoint": number, "target": _as_text(name)})
    return text.getvalue()


def _columns(
    scenario: Scenario, tour: Tour, line: list[Waypoint], ground: Ground
) -> dict[str, list[str]]:
    trajectory = Trajectory(tour)
    points = np.array([each.point for each in line])
    distances = [each.distance for each in line]
    columns = {
        "altitude": _cells(trajectory.heights_at(distances), "g"),
        "distance": _cells(distances, ".1f"),
        "time": _cells(trajectory.times_at(distances), ".1f"),
        "piece": list(map(_as_text, pieces_ahead(tour, line))),
    }
    if scenario.origin:
        columns["lat"], columns["lon"] = (_cells(axis, ".7f") for axis in ground.lat_lon(points).T)
    else:
        columns["x"], columns["y"] = (_cells(axis, ".4f") for axis in points.T)
    if tour.profile and (terrain := terrain_of(scenario)):
        columns["altitude_amsl"] = _cells(above_sea(tour, line), ".2f")
        columns["ground_amsl"] = _cells(terrain.heights(points, strict=False), ".2f")
    return columns


def _cells(values: ArrayLike, style: str) -> list[str]:
    return [format(value, style) for value in np.asarray(values).tolist()]


def _as_text(name: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    name = printable(name)
    return "'" + name if name.lstrip().startswith(_FORMULA_STARTS) else name
