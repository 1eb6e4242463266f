"""A scenario as the arrays that the annealer reads."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ras_planner.allocation.bearings import nearest_bearings
from ras_planner.allocation.candidates import candidate_edges
from ras_planner.allocation.forest import positions
from ras_planner.model import Scenario
from ras_planner.model.scenario import cruise_speed
from ras_planner.search.compiler.lanes import FORBIDDEN, HEADINGS
from ras_planner.search.state import NOWHERE, Floats, Ints, Problem
from ras_planner.search.surroundings import Surroundings

NEAR = 32
BRIDGES = 4
NEAR_VEHICLES = 2
# Turns of a radius this far below the spacing of targets change no order worth having.
FLAT_RATIO = 0.005


@dataclass(frozen=True)
class Layout:
    """A Problem, with the way back to its scenario."""

    problem: Problem
    source: Ints  # [target node]: index in the scenario's targets
    anchor: Floats
    free: NDArray[np.bool_]  # [node]: its heading may be chosen
    zoned: bool

    def routes_of(self, orders: Sequence[Ints]) -> list[Ints]:
        """Turn orders of all the scenario's targets into routes, less what may not be visited."""
        node_of = np.full(sum(map(len, orders)), NOWHERE)
        node_of[self.source] = np.arange(len(self.source))
        routes = [nodes[nodes != NOWHERE] for nodes in (node_of[order] for order in orders)]
        allowed = self.problem.allowed
        crew = self.problem.crew
        return [route[allowed[crew[route], vehicle]] for vehicle, route in enumerate(routes)]


def _curve_order(points: Floats) -> Ints:
    """Return an order in which points that follow each other are close: a k-d tree's leaves."""
    return np.asarray(KDTree(points, leafsize=8).indices, dtype=np.int64)


def _nearest(points: Floats) -> NDArray[np.int32]:
    count = min(NEAR + 1, len(points))
    found = KDTree(points).query(points, k=count)[1]
    # Among coincident points, a point need not be its own first neighbour, or be listed at all.
    own = found == np.arange(len(points))[:, None]
    own[~own.any(axis=1), -1] = True
    return found[~own].reshape(len(points), count - 1).astype(np.int32)


def _distant(points: Floats, targets: int, near: NDArray[np.int32]) -> NDArray[np.int32]:
    """Return the neighbours that nearness misses: those across gaps, and vehicles' bases."""
    fleet = (len(points) - targets) // 2
    count = min(NEAR_VEHICLES, fleet)
    far = np.full((len(points), 2 * count + BRIDGES), NOWHERE, dtype=np.int32)
    for side, first in enumerate((targets, targets + fleet)):
        found = KDTree(points[first : first + fleet]).query(points, k=list(range(1, count + 1)))[1]
        far[:, side * count : (side + 1) * count] = first + found
    order = np.lexsort((points[:, 1], points[:, 0]))
    edges = order[candidate_edges(points[order])]
    a, b = np.concatenate([edges, edges[:, ::-1]]).T
    novel = ~(near[a, :8] == b[:, None]).any(axis=1)
    a, b = a[novel], b[novel]
    order = np.lexsort((np.hypot(*(points[a] - points[b]).T), a))
    a, b = a[order], b[order]
    rank = np.arange(len(a)) - np.searchsorted(a, a)
    far[a[rank < BRIDGES], 2 * count + rank[rank < BRIDGES]] = b[rank < BRIDGES]
    return far


def lay_out(
    scenario: Scenario,
    allowed: NDArray[np.bool_],
    crew: Ints,
    makespan: bool,
    zones: Surroundings | None,
) -> Layout:
    """`allowed[crew[target], vehicle]` says who may visit; targets with nobody are left out."""
    vehicles = scenario.vehicles
    fleet = len(scenario.vehicles)
    source = np.flatnonzero(allowed.sum(axis=1)[crew])
    everywhere = positions(scenario.targets)
    source = source[_curve_order(everywhere[source])]
    targets = [scenario.targets[i] for i in source.tolist()]
    count = len(source)
    points = np.vstack([everywhere[source], positions(vehicles), [v.end for v in vehicles]])

    anchor, apart = nearest_bearings(points)
    anchor[count:] = [vehicle.yaw for vehicle in vehicles] * 2
    mask = np.zeros((len(points), HEADINGS), np.uint16)
    if zones is not None:
        anchor[:count] = zones.anchor[source]
        mask[:count] = ~zones.usable[source] * FORBIDDEN
    free = np.array([t.yaw is None for t in targets] + [False] * fleet + [True] * fleet)
    anchor[:count][~free[:count]] = [t.yaw for t in targets if t.yaw is not None]
    mask[~free, 1:] = FORBIDDEN

    radius = np.array([vehicle.turn_radius for vehicle in vehicles])
    speed = np.array([cruise_speed(vehicle) for vehicle in vehicles])
    max_range = np.array([np.inf if v.max_range is None else v.max_range for v in vehicles])
    spacing = float(np.median(apart[:count]))
    flat = zones is None and radius.max() < FLAT_RATIO * spacing and np.isinf(max_range).all()
    rows = np.concatenate([source, len(scenario.targets) + np.arange(2 * fleet)])
    near = _nearest(points)
    none = np.empty((0, 0))
    problem = Problem(
        targets=count,
        makespan=makespan,
        flat=bool(flat),
        x=points[:, 0].copy(),
        y=points[:, 1].copy(),
        mask=mask,
        near=near,
        far=_distant(points, count, near),
        level=np.unique([-t.priority for t in targets], return_inverse=True)[1].astype(np.int64),
        crew=crew[source],
        allowed=allowed,
        radius=radius,
        radius_class=np.unique(radius, return_inverse=True)[1].astype(np.int64),
        pace=speed.mean() / speed,
        max_range=max_range,
        walls=zones.walls if zones else none,
        wall_groups=zones.wall_groups if zones else none,
        corners=zones.corners if zones else none,
        sight=zones.sight[rows] if zones else none.astype(np.float32),
        reach=zones.reach[rows] if zones else none.astype(np.float32),
    )
    return Layout(problem, source, anchor, free, zones is not None)
