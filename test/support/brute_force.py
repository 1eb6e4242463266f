"""Optimal plans of tiny scenarios, by trying everything."""

import math
from functools import cache
from itertools import pairwise, permutations, product

import numpy as np

from ras_planner.dubins.paths import fly_through, shortest_path
from ras_planner.model import Pose

HEADINGS = np.linspace(0, math.tau, 16, endpoint=False).tolist()


def _optimum(scenario, tour_length):
    """Return the least total length and the least makespan over all assignments and orders."""
    fleet, targets = scenario.vehicles, scenario.targets

    @cache
    def best(vehicle, share):
        return min(tour_length(vehicle, order) for order in permutations(share))

    totals, times = [], []
    for owners in product(fleet, repeat=len(targets)):
        shares = [tuple(t for t, o in zip(targets, owners, strict=True) if o is v) for v in fleet]
        lengths = [best(vehicle, share) for vehicle, share in zip(fleet, shares, strict=True)]
        totals.append(sum(lengths))
        times.append(
            max(length / (v.speed or 20) for v, length in zip(fleet, lengths, strict=True))
        )
    return min(totals), min(times)


def straight_optimum(scenario):
    """With no turn limit: no flyable plan is better."""

    def length(vehicle, order):
        points = [(site.x, site.y) for site in (vehicle, *order)] + [vehicle.end]
        return sum(math.dist(a, b) for a, b in pairwise(points))

    return _optimum(scenario, length)


def flown_optimum(scenario):
    """Over 16 headings a target: flyable, so the true optimum is no worse."""

    @cache
    def leg(a, b, radius):
        def poses(site):
            yaws = [site.yaw] if site.yaw is not None else HEADINGS
            return [Pose(site.x, site.y, yaw) for yaw in yaws]

        if isinstance(b, tuple):
            paths = [[fly_through(p, [b], radius)[0]] for p in poses(a)]
        else:
            paths = [[shortest_path(p, q, radius) for q in poses(b)] for p in poses(a)]
        return np.array([[sum(s.length for s in path) for path in row] for row in paths])

    def length(vehicle, order):
        costs = np.zeros(1)
        for a, b in pairwise([vehicle, *order, vehicle.end]):
            costs = (costs[:, None] + leg(a, b, vehicle.turn_radius)).min(axis=0)
        return costs[0]

    return _optimum(scenario, length)
