"""The best of the fixed patterns that ground stations draw over an area, for one aircraft.

Lanes are tried every 5° and along each side. They are flown in order, or skipping up to 11, from
each corner, and joined by Dubins paths. Zones and wind are not known to it.
"""

import cmath
import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise, product

import numpy as np
import shapely
from shapely import affinity

from ras_planner.dubins.paths import fly_through, shortest_path
from ras_planner.model import Pose, Scenario

MOST_SKIPPED = 11

Lane = tuple[complex, complex]


def lanes_along(shape: shapely.Polygon, yaw: float, spacing: float) -> list[Lane]:
    """Each lane runs from the first of the shape beside it to the last."""
    turned = affinity.rotate(shape, -yaw, origin=(0, 0), use_radians=True)
    left, low, right, high = turned.bounds
    count = math.ceil((high - low) / spacing - 1e-9)
    ys = (low + high) / 2 + spacing * (np.arange(count) - (count - 1) / 2)
    strips = shapely.box(left - 1, ys - spacing / 2, right + 1, ys + spacing / 2)
    bounds = shapely.bounds(shapely.intersection(strips, turned))
    ends = (bounds[:, [0, 2]] + 1j * ys[:, None]) * cmath.rect(1, yaw)
    return [(first, last) for first, last in ends.tolist()]


def orders(count: int) -> Iterator[list[int]]:
    for step, to_and_fro in product(range(1, MOST_SKIPPED + 2), (False, True)):
        sweeps = [range(first, count, step) for first in range(min(step, count))]
        order = [
            lane
            for index, sweep in enumerate(sweeps)
            for lane in (reversed(sweep) if to_and_fro and index % 2 else sweep)
        ]
        yield order
        yield [count - 1 - lane for lane in order]


def shortest_over(scenario: Scenario, lanes: list[Lane]) -> float:
    (vehicle,) = scenario.vehicles
    radius = vehicle.turn_radius

    def poses(lane: int, backwards: bool) -> list[Pose]:
        first, last = lanes[lane][:: -1 if backwards else 1]
        return [Pose(end.real, end.imag, cmath.phase(last - first)) for end in (first, last)]

    @cache
    def between(before: tuple[int, bool] | None, after: tuple[int, bool] | None) -> float:
        start = poses(*before)[1] if before else Pose(vehicle.x, vehicle.y, vehicle.yaw)
        if after is None:
            return sum(part.length for part in fly_through(start, [vehicle.end], radius)[0])
        return sum(part.length for part in shortest_path(start, poses(*after)[0], radius))

    tours = (
        [None, *((lane, (index + first) % 2 == 1) for index, lane in enumerate(order)), None]
        for order, first in product(orders(len(lanes)), (0, 1))
    )
    turning = min(sum(between(*leg) for leg in pairwise(tour)) for tour in tours)
    return turning + sum(abs(last - first) for first, last in lanes)


def best_fixed_pattern(scenario: Scenario) -> float:
    (area,) = scenario.targets
    assert area.spacing is not None
    shape = shapely.Polygon(area.area)
    sides = np.diff(shapely.get_coordinates(shape) @ [1, 1j])
    yaws = [*np.radians(np.arange(0, 180, 5)), *np.angle(sides)]
    return min(shortest_over(scenario, lanes_along(shape, yaw, area.spacing)) for yaw in yaws)
