"""Steps 4 and 5 of MVA: each doubled tree is shortcut into a tour, and flown by algorithm S."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ras_planner.allocation.forest import Forest, positions, spanning_forest
from ras_planner.dubins.paths import tour_by_s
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
    around = np.lexsort((head, np.arctan2(dy, dx), tail))
    place = np.empty_like(around)
    place[around] = np.arange(len(around))
    first = np.searchsorted(tail[around], np.arange(count + 1))
    # After arriving by one edge, leave by the next one counter-clockwise.
    back = np.roll(place, len(edges))[around]
    head = head[around]
    following = np.where(back + 1 == first[head + 1], first[head], back + 1).tolist()

    fleet = np.flatnonzero(forest.is_vehicle)
    orders = []
    for root in fleet[np.argsort(forest.source[fleet])]:
        start = int(first[root])
        walk = [start] if first[root + 1] > start else []
        while walk and (step := following[walk[-1]]) != start:
            walk.append(step)
        met = head[np.array(walk, dtype=np.intp)]
        met = met[np.sort(np.unique(met, return_index=True)[1])]
        orders.append(forest.source[met[met != root]] - len(fleet))
    return orders


def order_alone(scenario: Scenario, vehicle: int, share: Order) -> Order:
    """Return MVA's order for one vehicle that is given these targets."""
    own = [scenario.targets[target] for target in share.tolist()]
    return share[visiting_orders(spanning_forest([scenario.vehicles[vehicle]], own))[0]]


def fly_orders(
    vehicles: Sequence[Vehicle], targets: Sequence[Target], orders: Sequence[Order]
) -> list[Tour]:
    points = positions(targets)
    ids = np.array([target.id for target in targets], dtype=object)
    return [
        tour_by_s(vehicle, ids[order].tolist(), zip(*points[order].T.tolist(), strict=True))
        for vehicle, order in zip(vehicles, orders, strict=True)
    ]
