"""Anchors: places to fly over in the footprints whose centres the zones keep out of reach.

Whatever plans over points takes a footprint for its centre, or else for its anchor.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray

from ras_planner.airspace.outline import outline
from ras_planner.airspace.router import Router
from ras_planner.airspace.zones import Airspace
from ras_planner.allocation.forest import positions
from ras_planner.model import Target
from ras_planner.model.scenario import MAX_TARGETS
from ras_planner.model.trajectory import Floats

STANDOFFS = (1.0, 0.25, 0.01)  # Turn radii from the zones. The more room, the better an anchor.
ON_THE_EDGE = 32  # Further places that are tried round each footprint
SECTORS = 8  # The router tries the best place in each so many directions from the centre.

Indices = NDArray[np.intp]


def with_anchors(router: Router) -> Router:
    """Return a router whose scenario has an anchor in place of each footprint that needs one."""
    scenario = router.scenario
    targets = list(scenario.targets)
    visitors = _visitors(router)
    stuck = [i for i, target in enumerate(targets) if target.is_footprint and not visitors[i]]
    if not stuck:
        return router
    radius = max(vehicle.turn_radius for vehicle in scenario.vehicles)
    owners, places = _free_places(router.airspace, [targets[i] for i in stuck], radius)
    rows = list(zip(np.array(stuck)[owners].tolist(), places.tolist(), strict=True))[:MAX_TARGETS]
    if not rows:
        return router
    anchors = [replace(targets[index], x=x, y=y, radius=0.0) for index, (x, y) in rows]
    probes = [replace(anchor, id=str(n)) for n, anchor in enumerate(anchors)]
    most: dict[int, int] = {}
    counts = _visitors(Router(replace(scenario, targets=probes)))
    for (index, _), anchor, count in zip(rows, anchors, counts, strict=True):
        if count > most.get(index, -1):
            most[index] = count
            targets[index] = anchor
    return Router(replace(scenario, targets=targets))


def _visitors(router: Router) -> list[int]:
    """Return how many vehicles may and can visit each target."""
    able = router.able()
    names = [vehicle.id for vehicle in router.scenario.vehicles]
    for index, target in enumerate(router.scenario.targets):
        if target.vehicles is not None:
            able[index] &= np.isin(names, target.vehicles)
    return able.sum(axis=1).tolist()


def _free_places(
    airspace: Airspace, footprints: Sequence[Target], turn_radius: float
) -> tuple[Indices, Floats]:
    """Return free places in the footprints, the likeliest first, and whose each is."""
    centres = positions(footprints)
    radii = np.array([footprint.radius for footprint in footprints])
    found = [_on_outline(airspace, centres, radii, share * turn_radius) for share in STANDOFFS]
    found.append(_on_edges(centres, radii))
    owners = np.concatenate([owners for owners, _ in found])
    places = np.vstack([places for _, places in found])
    free = np.delete(np.arange(len(places)), list(airspace.obstacles(places)))
    bearings = np.angle((places[free] - centres[owners[free]]) @ [1, 1j])
    sectors = np.round(bearings / math.tau * SECTORS) % SECTORS
    firsts = free[np.sort(np.unique(owners[free] * SECTORS + sectors, return_index=True)[1])]
    return owners[firsts], places[firsts]


def _on_outline(
    airspace: Airspace, centres: Floats, radii: Floats, standoff: float
) -> tuple[Indices, Floats]:
    """Return the point nearest to a centre of each side of free space in reach, nearest first."""
    edge = outline(airspace, standoff)
    sides = shapely.linestrings(np.stack([edge.corners, edge.corners + edge.after], axis=1))
    sites = shapely.points(centres)
    owners, side = shapely.STRtree(sides).query(sites, "dwithin", distance=radii)
    places = shapely.get_coordinates(shapely.shortest_line(sites[owners], sides[side]))[1::2]
    order = np.argsort(np.hypot(*(places - centres[owners]).T), kind="stable")
    return owners[order], places[order]


def _on_edges(centres: Floats, radii: Floats) -> tuple[Indices, Floats]:
    angles = math.tau * np.arange(ON_THE_EDGE) / ON_THE_EDGE
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    places = centres[:, None] + radii[:, None, None] * directions
    return np.repeat(np.arange(len(centres)), ON_THE_EDGE), places.reshape(-1, 2)
