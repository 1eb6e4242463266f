"""Steps 4 and 5 of MVA: each doubled tree is shortcut into a tour, and flown by algorithm S."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order

from ras_planner.allocation.forest import Forest, positions, spanning_forest
from ras_planner.dubins.paths import tour_by_s
from ras_planner.garbage import collecting_rarely
from ras_planner.model import Scenario, Target, Tour, Vehicle

Order = NDArray[np.intp]  # One vehicle's targets in visiting order, as indices of the targets.


def visiting_orders(forest: Forest) -> list[Order]:
    """Return each vehicle's targets as the walk round its doubled tree first meets them.

    The walk keeps the tree on one side, as a hand on a wall does, so it never crosses itself.
    """
    count = len(forest.points)
    edges = forest.edges
    tail, head = np.concatenate([edges, edges[:, ::-1]]).T
    dx, dy = (forest.points[head] - forest.points[tail]).T
    bearing = np.arctan2(dy, dx)
    both = 8 * tail + bearing  # One key sorts far faster, unless it has ties.
    around = np.argsort(both)
    if not np.diff(both[around]).all():
        around = np.lexsort((head, bearing, tail))
    place = np.empty_like(around)
    place[around] = np.arange(len(around))
    first = np.searchsorted(tail[around], np.arange(count + 1))
    # After arriving by one edge, leave by the next one counter-clockwise.
    back = np.roll(place, len(edges))[around]
    head = head[around]
    following = np.where(back + 1 == first[head + 1], first[head], back + 1)

    # Each tree's walk is a cycle of `following`. Its last step is led on to the next tree's first.
    fleet = np.flatnonzero(forest.is_vehicle)
    fleet = fleet[np.argsort(forest.source[fleet])]
    starts = first[fleet][first[fleet + 1] > first[fleet]]
    if not len(starts):
        return [np.empty(0, dtype=np.intp) for _ in fleet]
    steps = np.arange(len(following))
    before = np.empty_like(following)
    before[following] = steps
    following[before[starts]] = np.roll(starts, -1)
    cycle = csr_matrix((np.ones(len(steps)), following, np.append(steps, len(steps))))
    walk = breadth_first_order(cycle, starts[0], return_predecessors=False)
    when = np.empty_like(steps)
    when[walk] = steps
    # A step meets a new target if it comes before the step back along the same edge.
    outward = (when < when[back])[walk]
    met = forest.source[head[walk]] - len(fleet)
    trees = iter(np.split(met[outward], when[starts[1:]] // 2))
    return [next(trees) if first[root + 1] > first[root] else met[:0] for root in fleet]


def order_alone(scenario: Scenario, vehicle: int, share: Order) -> Order:
    """Return MVA's order for one vehicle that is given these targets."""
    own = [scenario.targets[target] for target in share.tolist()]
    return share[visiting_orders(spanning_forest([scenario.vehicles[vehicle]], own))[0]]


def fly_orders(
    vehicles: Sequence[Vehicle], targets: Sequence[Target], orders: Sequence[Order]
) -> list[Tour]:
    points = positions(targets)
    ids = np.array([target.id for target in targets], dtype=object)
    with collecting_rarely():
        return [
            tour_by_s(vehicle, ids[order].tolist(), zip(*points[order].T.tolist(), strict=True))
            for vehicle, order in zip(vehicles, orders, strict=True)
        ]
