"""Optimal plans of tiny scenarios, by trying everything."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np

from ras_planner.dubins.paths import fly_through, shortest_path
from ras_planner.model import Pose
from ras_planner.model.scenario import ground_radius
from support.flight import air_distance

HEADINGS = np.linspace(0, math.tau, 16, endpoint=False).tolist()


def _optimum(scenario, tour_length):
    """Return the least total range and the least makespan over all assignments and orders."""
    fleet, targets = scenario.vehicles, scenario.targets

    @cache
    def sortie(vehicle, share):
        if any(t.vehicles is not None and vehicle.id not in t.vehicles for t in share):
            return math.inf
        least = min(tour_length(vehicle, order) for order in permutations(share))
        return least if least <= (vehicle.max_range or math.inf) else math.inf

    @cache
    def best(vehicle, share, pause):
        """The least range, with `pause` metres for each turnaround."""
        least = sortie(vehicle, share)
        at_home = replace(vehicle, x=vehicle.end[0], y=vehicle.end[1])
        for count in range(len(share) if vehicle.turnaround is not None else 0):
            for first in combinations(share, count):
                rest = tuple(target for target in share if target not in first)
                if first or at_home != vehicle:
                    least = min(least, sortie(vehicle, first) + pause + best(at_home, rest, pause))
        return least

    totals, times = [], []
    for owners in product(fleet, repeat=len(targets)):
        shares = {
            v: tuple(t for t, o in zip(targets, owners, strict=True) if o is v) for v in fleet
        }
        totals.append(sum(best(v, share, 0.0) for v, share in shares.items()))
        pauses = {v: (v.turnaround or 0) * (v.speed or 20) for v in fleet}
        times.append(
            max(best(v, share, pauses[v]) / (v.speed or 20) for v, share in shares.items())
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
    def leg(a, b, radius, speed):
        def poses(site):
            yaws = [site.yaw] if site.yaw is not None else HEADINGS
            return [Pose(site.x, site.y, yaw) for yaw in yaws]

        def used(start, path):
            return air_distance(start, path, radius, scenario.wind, speed)

        if isinstance(b, tuple):
            return np.array([[used(p, fly_through(p, [b], radius)[0])] for p in poses(a)])
        return np.array(
            [[used(p, shortest_path(p, q, radius)) for q in poses(b)] for p in poses(a)]
        )

    def length(vehicle, order):
        costs = np.zeros(1)
        radius = ground_radius(vehicle, scenario.wind)
        for a, b in pairwise([vehicle, *order, vehicle.end]):
            costs = (costs[:, None] + leg(a, b, radius, vehicle.speed or 20)).min(axis=0)
        return costs[0]

    return _optimum(scenario, length)
