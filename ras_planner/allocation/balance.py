"""A first share of the work for the makespan, where MVA would leave most of a fleet idle."""

from collections.abc import Iterator

import numpy as np

from ras_planner.allocation.forest import positions
from ras_planner.allocation.mva import Order, order_alone
from ras_planner.model import Scenario
from ras_planner.model.scenario import cruise_speed
from ras_planner.ways import job_points, line_lengths, nearest_bearings


def balanced_orders(scenario: Scenario) -> list[Order]:
    """Halve fleet and area together, again and again, sharing the flying by the halves' speeds."""
    points = job_points(scenario)[: len(scenario.targets)]
    starts = positions(scenario.vehicles)
    speeds = np.array([cruise_speed(vehicle) for vehicle in scenario.vehicles])
    flying = nearest_bearings(points)[1] + min(v.turn_radius for v in scenario.vehicles)
    flying += line_lengths(scenario.targets)

    def share(fleet: Order, targets: Order) -> Iterator[tuple[int, Order]]:
        if len(fleet) == 1 or not len(targets):
            yield from ((vehicle, targets) for vehicle in fleet.tolist())
            return
        axis = np.argmax(np.ptp(points[targets], axis=0))
        half = len(fleet) // 2
        fleet = fleet[np.argsort(starts[fleet, axis], kind="stable")]
        targets = targets[np.argsort(points[targets, axis], kind="stable")]
        so_far = np.cumsum(flying[targets])
        cut = np.searchsorted(so_far, so_far[-1] * speeds[fleet[:half]].sum() / speeds[fleet].sum())
        yield from share(fleet[:half], targets[:cut])
        yield from share(fleet[half:], targets[cut:])

    shares = dict(share(np.arange(len(starts)), np.arange(len(points))))
    return [order_alone(scenario, vehicle, shares[vehicle]) for vehicle in range(len(starts))]
