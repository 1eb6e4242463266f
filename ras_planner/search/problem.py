"""A scenario as the arrays that the annealer reads."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ras_planner.allocation.candidates import candidate_edges
from ras_planner.allocation.roster import Roster
from ras_planner.model.cost import leg_seconds, straight_effort
from ras_planner.search.compiler.lanes import FORBIDDEN
from ras_planner.search.line_nodes import line_efforts, nearest_by_ends, units_per_radius
from ras_planner.search.point_legs import UNITS_PER_RADIUS
from ras_planner.search.state import NOWHERE, Floats, Ints, Problem
from ras_planner.search.surroundings import Surroundings
from ras_planner.ways import LINE_WAYS, Ways, job_points, lines_among, nearest_bearings, ways_of

# For each node, how many of each kind of neighbour the moves look at.
NEAR = 32
BRIDGES = 4  # Across gaps
NEAR_VEHICLES = 2
# Turns of a radius this far below the spacing of targets change no order worth having.
STRAIGHT_LINES_RATIO = 0.005


@dataclass(frozen=True)
class Layout:
    """A Problem, with the way back to its scenario."""

    problem: Problem
    source: Ints  # [target node]: index in the scenario's targets
    node_of: Ints  # [target in the scenario]: its node, or NOWHERE
    ways: Ways  # By node
    zoned: bool

    @property
    def can_polish(self) -> bool:
        """Polishing is blind to zones and lines, so with them the table's lengths are truer."""
        return not self.zoned and len(self.problem.sites) == len(self.problem.x)

    def in_straight_lines(self, targets: Ints) -> "Layout":
        """Return the problem of only these target nodes, with no turns and no zones."""
        problem = self.problem
        rows = np.concatenate([targets, np.arange(problem.targets, len(problem.x))])
        points = problem.sites[rows]
        near = _nearest(points)
        fewer = problem._replace(
            targets=len(targets),
            straight_lines=True,
            x=problem.x[rows],
            y=problem.y[rows],
            mask=problem.mask[rows],
            near=near,
            far=_distant(points, len(targets), near),
            level=problem.level[targets],
            allowed_row=problem.allowed_row[targets],
            in_wind=problem.in_wind[rows],
            sites=points,
            line_ends=problem.line_ends[rows],
        )
        node_of = np.full(len(self.node_of), NOWHERE)
        node_of[self.source[targets]] = np.arange(len(targets))
        return Layout(fewer, self.source[targets], node_of, self.ways.take(rows), False)

    def routes_of(self, orders: Sequence[Sequence[int] | Ints]) -> list[Ints]:
        """Turn orders of the scenario's targets into routes, less what may not be visited."""
        problem = self.problem
        routes = []
        for vehicle, order in enumerate(orders):
            nodes = self.node_of[np.asarray(order, dtype=np.int64)]
            nodes = nodes[nodes != NOWHERE]
            routes.append(nodes[problem.allowed[problem.allowed_row[nodes], vehicle]])
        return routes


def _curve_order(points: Floats) -> Ints:
    """Return an order in which points that follow each other are close: a k-d tree's leaves."""
    return np.asarray(KDTree(points, leafsize=8).indices, dtype=np.int64)


def _nearest(points: Floats) -> Ints:
    count = min(NEAR + 1, len(points))
    found = KDTree(points).query(points, k=count)[1]
    # Among coincident points, a point need not be its own first neighbour, or be listed at all.
    own = found == np.arange(len(points))[:, None]
    own[~own.any(axis=1), -1] = True
    return found[~own].reshape(len(points), count - 1).astype(np.int64)


def _distant(points: Floats, targets: int, near: Ints) -> Ints:
    """Return the neighbours that nearness misses: those across gaps, and vehicles' bases."""
    fleet = (len(points) - targets) // 2
    count = min(NEAR_VEHICLES, fleet)
    far = np.full((len(points), 2 * count + BRIDGES), NOWHERE, dtype=np.int64)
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
    roster: Roster,
    allowed: NDArray[np.bool_],
    allowed_row: Ints,
    makespan: bool,
    zones: Surroundings | None,
) -> Layout:
    """`allowed[allowed_row[target], vehicle]` says who may visit. Others are left out."""
    scenario = roster.scenario
    vehicles = scenario.vehicles
    everywhere = job_points(scenario)
    source = np.flatnonzero(allowed.sum(axis=1)[allowed_row])
    source = source[_curve_order(everywhere[source])]
    count = len(source)
    node_of = np.full(len(scenario.targets), NOWHERE)
    node_of[source] = np.arange(count)
    rows = np.concatenate([source, len(scenario.targets) + np.arange(2 * len(vehicles))])
    points = everywhere[rows]
    ways = (zones.ways if zones else ways_of(scenario)).take(rows)

    radius = np.array([vehicle.turn_radius for vehicle in vehicles])
    speed = roster.speeds
    shares = roster.wind_shares
    priority = np.array([target.priority for target in scenario.targets])[source]
    spacing = float(np.median(nearest_bearings(points)[1][:count]))
    turns_matter = radius.max() >= STRAIGHT_LINES_RATIO * spacing
    straight_lines = zones is None and not turns_matter and np.isinf(roster.ranges).all()
    leg_class = np.unique(radius + 1j * shares, return_inverse=True)[1].astype(np.int64)

    every_line = lines_among(scenario.targets)
    lines = np.flatnonzero(np.isin(source, every_line))
    ends = ways.entries[lines][:, LINE_WAYS]
    line_ends = np.full(len(points), NOWHERE)
    line_ends[lines] = len(points) + 2 * np.arange(len(lines))
    end_rows = len(everywhere) + 2 * np.searchsorted(every_line, source[lines])
    site_rows = np.concatenate([rows, (end_rows[:, None] + [0, 1]).ravel()]).astype(np.int64)
    line_effort = np.zeros((leg_class.max() + 1, len(points)))
    for kind, vehicle in enumerate(np.unique(leg_class, return_index=True)[1].tolist()):
        line_effort[kind, lines] = line_efforts(roster, vehicle, source[lines].tolist())
    run_in = np.zeros(len(points))
    run_in[lines] = [scenario.targets[line].run_in for line in source[lines]]
    units = min(UNITS_PER_RADIUS, units_per_radius(ends, radius.min()))

    near = _nearest(points)
    if len(lines):
        near = nearest_by_ends(points, near, lines, ends, float(np.median(radius)))
    turned = roster.air.in_its_frame(points @ [1, 1j])
    stretch = straight_effort(1.0, np.array([0.0, 1.0]), shares[:, None])
    none = np.empty((0, 0))
    problem = Problem(
        targets=count,
        makespan=makespan,
        straight_lines=bool(straight_lines and not len(lines)),
        x=points[:, 0].copy(),
        y=points[:, 1].copy(),
        mask=np.where(ways.offered, 0, FORBIDDEN).astype(np.uint16),
        near=near,
        far=_distant(points, count, near),
        level=np.unique(-priority, return_inverse=True)[1].astype(np.int64),
        allowed_row=allowed_row[source],
        allowed=allowed,
        radius=radius,
        leg_class=leg_class,
        speed=speed,
        mean_speed=float(speed.mean()),
        max_seconds=leg_seconds(roster.ranges, speed),
        wind_yaw=roster.air.yaw,
        in_wind=np.column_stack([turned.real, turned.imag]),
        stretch=stretch,
        wind_share=shares,
        drift_seconds=leg_seconds(roster.drifts, speed),
        unit=radius * stretch[:, 0] / units,
        units_per_radius=float(units),
        aircraft=roster.aircraft.astype(np.int64),
        firsts=roster.firsts.astype(np.int64),
        pause=roster.pauses,
        sites=np.vstack([points, ends[..., :2].reshape(-1, 2)]),
        line_ends=line_ends,
        line_effort=line_effort,
        run_in=run_in,
        walls=zones.walls if zones else none,
        wall_groups=zones.wall_groups if zones else none,
        corners=zones.corners if zones else none,
        sight=zones.sight[site_rows] if zones else none.astype(np.float32),
        reach=zones.reach[site_rows] if zones else none.astype(np.float32),
    )
    return Layout(problem, source, node_of, ways, zones is not None)
