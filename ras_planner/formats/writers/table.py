"""A plan as CSV: a row for each waypoint, with the name of any target there."""

import csv
import io

from ras_planner.formats.text import printable
from ras_planner.formats.writers.ground import Ground
from ras_planner.formats.writers.waypoints import MAP_STEP, waypoints
from ras_planner.model import Plan, Scenario, Trajectory
from ras_planner.planning.heights.binding import with_binding_zones

_FORMULA_STARTS = ("=", "+", "-", "@")


def to_csv(scenario: Scenario, plan: Plan) -> str:
    ground = Ground(with_binding_zones(scenario, plan.tours))
    text = io.StringIO()
    writer = csv.writer(text)
    axes, digits = (("lat", "lon"), 7) if scenario.origin else (("x", "y"), 4)
    writer.writerow(["vehicle", "waypoint", "target", *axes, "altitude", "distance", "time"])
    for tour in plan.tours:
        if not tour.segments and not tour.targets:
            continue
        line = waypoints(tour, ground, MAP_STEP)
        points = [each.point for each in line]
        places = ground.lat_lon(points).tolist() if scenario.origin else points
        trajectory = Trajectory(tour)
        for number, (waypoint, place) in enumerate(zip(line, places, strict=True)):
            height = trajectory.heights_at(waypoint.distance)
            time = trajectory.times_at(waypoint.distance)
            cells = [f"{value:.{digits}f}" for value in place]
            cells += [f"{height:g}", f"{waypoint.distance:.1f}", f"{time:.1f}"]
            for name in waypoint.targets or ("",):
                writer.writerow([tour.vehicle, number, _as_text(name), *cells])
    return text.getvalue()


def _as_text(name: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    name = printable(name)
    return "'" + name if name.lstrip().startswith(_FORMULA_STARTS) else name
