"""What still bounds a plan where targets are discs, which it need only touch.

A tour that touches a disc passes over its centre for two radii more. So a bound on the tours over
the centres of any of the discs, less two radii for each, bounds the plan.
"""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from ras_planner.allocation.forest import positions, spanning_forest
from ras_planner.allocation.mva import Order, visiting_orders
from ras_planner.model import Target, Vehicle
from ras_planner.model.trajectory import Floats

SIFTINGS = 3  # Each makes a new first tour over the discs that are left.


def radii_of(targets: Sequence[Target]) -> Floats:
    return np.array([target.radius for target in targets], dtype=float)


def telling(vehicles: Sequence[Vehicle], targets: Sequence[Target]) -> Sequence[Target]:
    """Return the targets that a bound gains by: those that add more to a tour than two radii."""
    for _ in range(SIFTINGS):
        radii = radii_of(targets)
        if not radii.any():
            break
        places = positions(targets) @ [1, 1j]
        orders = visiting_orders(spanning_forest(vehicles, targets))
        kept = [_sifted(*each, places, radii) for each in zip(vehicles, orders, strict=True)]
        targets = [targets[index] for index in np.concatenate(kept).tolist()]
    return targets


def _sifted(vehicle: Vehicle, order: Order, places: np.ndarray, radii: Floats) -> Order:
    while len(order):
        stops = np.hstack([complex(vehicle.x, vehicle.y), places[order], complex(*vehicle.end)])
        legs = np.abs(np.diff(stops))
        added = legs[:-1] + legs[1:] - np.abs(stops[2:] - stops[:-2])
        loss = np.where(radii[order] > 0, 2 * radii[order] - added, 0.0)
        if loss.max() <= 0:
            break
        # The worse half go, but no two in a row: one may matter once the other has gone.
        worse = loss >= np.median(loss[loss > 0])
        index = np.arange(len(order))
        nth_in_a_row = index - np.maximum.accumulate(np.where(worse, -1, index))
        order = order[nth_in_a_row % 2 == 0]
    return order


def least_length(vehicles: Sequence[Vehicle], targets: Sequence[Target]) -> float:
    """Return a total length that no plan for these targets can be under."""
    if not radii_of(targets).any():
        return spanning_forest(vehicles, targets).length
    homes = [vehicle.end for vehicle in vehicles]
    points = positions(targets)
    out = KDTree(np.vstack([positions(vehicles), homes])).query(points)[0]
    furthest = (out + KDTree(homes).query(points)[0] - 2 * radii_of(targets)).max()
    some = telling(vehicles, targets)
    forest = spanning_forest(vehicles, some).length - 2 * radii_of(some).sum()
    return float(max(furthest, forest, 0.0))
