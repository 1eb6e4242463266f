"""What the search knows of zones: distances round them, and the ways that they leave open."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse.csgraph import shortest_path

from ras_planner.airspace.links import sight_lines
from ras_planner.airspace.outline import MAX_CORNERS, Outline, outline
from ras_planner.airspace.roadmap import STANDOFF
from ras_planner.airspace.router import Router
from ras_planner.airspace.zones import Airspace, Floats
from ras_planner.ways import LINE_WAYS, Ways, lines_among

MAX_SIGHT_LINES = 3_000_000
LEEWAY = 1.01  # For the next corner, which lies just one edge away
STANDING_OUT = 2.0  # Times the size of the median zone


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


def _main_obstacles(router: Router, most_corners: int) -> tuple[Airspace, Outline]:
    """Return the airspace and its jutting corners, less the smallest zones if there are too many.

    The search then does not price the detours round those, which are short. They are still flown.
    """
    scenario = router.scenario
    airspace = router.airspace
    standoff = STANDOFF * min(vehicle.turn_radius for vehicle in scenario.vehicles)
    sizes = np.array(
        [shapely.minimum_bounding_radius(core) + width for core, width in airspace.cores]
    )
    zones = [scenario.keep_out[i] for i in np.argsort(sizes)[::-1]]
    if len(zones) > MAX_CORNERS // 2:  # Too few would be left to matter, unless they stand out.
        zones = zones[: np.sum(sizes > STANDING_OUT * np.median(sizes))]
        airspace = Airspace(replace(scenario, targets=(), keep_out=zones))
    while True:
        edge = outline(airspace, standoff)
        jutting = Outline(*(part[edge.bend < 0] for part in edge))
        corners = jutting.corners
        if len(corners) <= most_corners or not zones:
            return airspace, jutting
        zones = zones[: len(zones) * most_corners // len(corners)]
        airspace = Airspace(replace(scenario, targets=(), keep_out=zones))


def _grazing(points: Floats, jutting: Outline) -> NDArray[np.bool_]:
    """By [point, corner]: whether a taut line from there could go round that corner.

    It could if the corner's two edges lie to one side of it, or if the point is beside them.
    """
    corners, before, after = (part @ [1, 1j] for part in jutting)
    beside = np.maximum(np.abs(before), np.abs(after))
    grazing = np.empty((len(points), len(corners)), dtype=bool)
    for row, place in enumerate(points @ [1, 1j] if len(corners) else ()):
        back = (corners - place).conj()
        one_side = (back * before).imag * (back * after).imag <= 0
        grazing[row] = one_side | (np.abs(back) <= LEEWAY * beside)
    return grazing


def surroundings_of(router: Router) -> Surroundings:
    vehicles = router.scenario.vehicles
    ends = router.ways.entries[lines_among(router.scenario.targets)][:, LINE_WAYS, :2]
    points = np.vstack([router.points, ends.reshape(-1, 2)])
    airspace, jutting = _main_obstacles(router, min(MAX_CORNERS, MAX_SIGHT_LINES // len(points)))
    corners = jutting.corners
    sight = sight_lines(*airspace.walls, points, corners, _grazing(points, jutting))
    reach = sight.copy()
    if len(corners):
        grazing = _grazing(corners, jutting)
        direct = sight_lines(*airspace.walls, corners, corners, np.triu(grazing & grazing.T))
        between = shortest_path(direct, method="D", directed=False).astype(np.float32)
        for corner, onward in enumerate(between):
            seen = np.flatnonzero(np.isfinite(sight[:, corner]))
            reach[seen] = np.minimum(reach[seen], sight[seen, corner, None] + onward)
    usable = np.any([router.usable(vehicle) for vehicle in range(len(vehicles))], axis=0)
    offered = np.vstack([usable, router.ways.offered[len(usable) :]])
    ways = router.ways._replace(offered=offered)
    return Surroundings(*airspace.walls, corners, sight, reach, ways)
