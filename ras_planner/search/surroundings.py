"""What the search knows of zones: distances round them, and the ways that they leave open."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse.csgraph import shortest_path

from ras_planner.airspace.links import sight_lines
from ras_planner.airspace.outline import MAX_CORNERS, outline
from ras_planner.airspace.roadmap import STANDOFF
from ras_planner.airspace.router import Router
from ras_planner.airspace.zones import Airspace, Floats
from ras_planner.ways import LINE_WAYS, Ways, lines_among

MAX_SIGHT_LINES = 3_000_000


class Surroundings(NamedTuple):
    """Rows of `sight` and `reach` follow the scenario's targets, starts and ends.

    Then come two for each line: where its ways begin.
    """

    walls: Floats
    wall_groups: Floats
    corners: Floats
    sight: NDArray[np.float32]
    reach: NDArray[np.float32]
    ways: Ways  # Only those that some vehicle can use are offered.


def _main_obstacles(router: Router, most_corners: int) -> tuple[Airspace, Floats]:
    """Return the airspace and its jutting corners, less the smallest zones if there are too many.

    The search then does not price the detours round those, which are short. They are still flown.
    """
    scenario = router.scenario
    airspace = router.airspace
    standoff = STANDOFF * min(vehicle.turn_radius for vehicle in scenario.vehicles)
    sizes = [shapely.minimum_bounding_radius(core) + width for core, width in airspace.cores]
    zones = [scenario.keep_out[i] for i in np.argsort(sizes)[::-1]]
    while True:
        edge = outline(airspace, standoff)
        corners = edge.corners[edge.bend < 0]
        if len(corners) <= most_corners or not zones:
            return airspace, corners
        zones = zones[: len(zones) * most_corners // len(corners)]
        airspace = Airspace(replace(scenario, targets=(), keep_out=zones))


def surroundings_of(router: Router) -> Surroundings:
    vehicles = router.scenario.vehicles
    ends = router.ways.entries[lines_among(router.scenario.targets)][:, LINE_WAYS, :2]
    points = np.vstack([router.points, ends.reshape(-1, 2)])
    airspace, corners = _main_obstacles(router, min(MAX_CORNERS, MAX_SIGHT_LINES // len(points)))
    sight = sight_lines(*airspace.walls, points, corners)
    reach = sight.copy()
    if len(corners):
        between = shortest_path(sight_lines(*airspace.walls, corners, corners)).astype(np.float32)
        for corner, onward in enumerate(between):
            seen = np.flatnonzero(np.isfinite(sight[:, corner]))
            reach[seen] = np.minimum(reach[seen], sight[seen, corner, None] + onward)
    usable = np.any([router.usable(vehicle) for vehicle in range(len(vehicles))], axis=0)
    offered = np.vstack([usable, router.ways.offered[len(usable) :]])
    ways = router.ways._replace(offered=offered)
    return Surroundings(*airspace.walls, corners, sight, reach, ways)
