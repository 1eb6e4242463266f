"""What a user would glue together instead: a routing solver and a Dubins library.

Each peer returns every vehicle's targets in order, and their headings where it chose any.
"""

import math

import elkai
import numba
import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

import ras_planner.jit  # noqa: F401 (makes the Dubins functions callable from compiled code)
from ras_planner import Scenario
from ras_planner.allocation.forest import positions
from ras_planner.dubins.words import SLACK, shortest_word, to_point

HEADINGS = 8
UNITS = 10  # A metre: the solvers take whole numbers.

Routes = list[tuple[list[int], list[float]]]


@numba.njit
def _dubins_matrix(poses: np.ndarray, radius: float, first_home: int) -> np.ndarray:
    """Lengths between poses. Those from `first_home` on are reached at any heading."""
    lengths = np.zeros((len(poses), len(poses)))
    for i in range(len(poses)):
        for j in range(len(poses)):
            x, y = (poses[j, 0] - poses[i, 0]) / radius, (poses[j, 1] - poses[i, 1]) / radius
            if j >= first_home:
                _, arc, _, rest = to_point(x, y, poses[i, 2], SLACK)
                lengths[i, j] = (arc + rest) * radius
            else:
                _, t, p, q = shortest_word(x, y, poses[i, 2], poses[j, 2], SLACK)
                lengths[i, j] = (t + p + q) * radius
    return lengths


def _sampled(scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
    """Return each target at each heading, then the vehicles, and the lengths between them."""
    points = np.repeat(positions(scenario.targets), HEADINGS, axis=0)
    yaws = np.tile(np.arange(HEADINGS) * math.tau / HEADINGS, len(scenario.targets))
    poses = np.vstack(
        [np.column_stack([points, yaws]), [(v.x, v.y, v.yaw) for v in scenario.vehicles]]
    )
    return poses, _dubins_matrix(poses, scenario.vehicles[0].turn_radius, len(points))


def _pyvrp(
    points: np.ndarray, lengths: np.ndarray, fleet: int, group: int, seconds: float
) -> list[list[int]]:
    """Visit one of each `group` points in a row. The last `fleet` points are the depots."""
    count, matrix = len(points) - fleet, np.rint(lengths * UNITS).astype(np.int64)
    grouped = group > 1
    data = pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in points.tolist()],
        [
            pyvrp.Client(i, required=not grouped, group=i // group if grouped else None)
            for i in range(count)
        ],
        [pyvrp.Depot(count + v) for v in range(fleet)],
        [pyvrp.VehicleType(start_depot=v, end_depot=v) for v in range(fleet)],
        [matrix],
        [np.zeros_like(matrix)],
        [pyvrp.ClientGroup(range(i, i + group)) for i in range(0, count, group) if grouped],
    )
    routes: list[list[int]] = [[] for _ in range(fleet)]
    for route in pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False).best.routes():
        routes[route.vehicle_type()] = [stop.idx for stop in route if stop.is_client()]
    return routes


def pyvrp_straight(scenario: Scenario, seconds: float) -> Routes:
    points = positions([*scenario.targets, *scenario.vehicles])
    lengths = np.abs(np.subtract.outer(points @ [1, 1j], points @ [1, 1j]))
    routes = _pyvrp(points, lengths, len(scenario.vehicles), 1, seconds)
    return [(route, [0.0] * len(route)) for route in routes]


def pyvrp_headings(scenario: Scenario, seconds: float) -> Routes:
    poses, lengths = _sampled(scenario)
    routes = _pyvrp(poses[:, :2], lengths, len(scenario.vehicles), HEADINGS, seconds)
    return [([i // HEADINGS for i in route], poses[route, 2].tolist()) for route in routes]


def lkh_noon_bean(scenario: Scenario, _seconds: float) -> Routes | None:
    """One run of LKH, however long that takes. The transform is for a single vehicle."""
    if len(scenario.vehicles) > 1 or len(scenario.targets) > 60:
        return None
    poses, lengths = _sampled(scenario)
    nodes = np.arange(len(poses))
    cluster = nodes // HEADINGS
    # A tour enters a target at one heading, goes round the others for free, and leaves from the
    # last of them at the price of leaving from the first.
    following = np.minimum(cluster * HEADINGS + (nodes + 1) % HEADINGS, len(poses) - 1)
    costs = np.rint(lengths[following] * UNITS).astype(np.int64)
    penalty = 5 * int(costs.max())
    costs = np.where(cluster[:, None] == cluster, 4 * penalty, costs + penalty)
    costs[nodes, following] = costs[nodes, nodes] = 0
    tour = elkai.DistanceMatrix(costs.tolist()).solve_tsp(runs=1)[:-1]
    entries: dict[int, int] = {}
    for node in np.roll(tour, -tour.index(len(poses) - 1))[1:].tolist():
        entries.setdefault(node // HEADINGS, node)
    return [(list(entries), poses[list(entries.values()), 2].tolist())]


PEERS = {"PyVRP straight": pyvrp_straight, "PyVRP 8 headings": pyvrp_headings, "LKH": lkh_noon_bean}
