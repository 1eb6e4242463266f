"""Flying an order of targets in open air, where some of them are lines."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ras_planner.allocation.roster import Roster
from ras_planner.dubins.paths import (
    Itinerary,
    Leg,
    fly_through,
    start_of,
    tour_of_legs,
)
from ras_planner.model import Pose, Vehicle
from ras_planner.model.cost import effort_series, part_effort
from ras_planner.model.trajectory import TURN
from ras_planner.survey.visits import Visit, open_leg


def fly_open(
    roster: Roster, vehicle: int, order: Sequence[int], hints: Sequence[float], again: bool = True
) -> Itinerary:
    """Fly lines in their best directions, and points at headings polished from `hints`."""
    from ras_planner.search.polish import fly_polished  # It needs numba, which MVA does without.

    targets = [roster.scenario.targets[target] for target in order]
    if not any(target.line for target in targets):
        return fly_polished(roster, vehicle, order, hints, again)
    options = [
        roster.visits(vehicle, index)
        if target.line
        else [Visit.over(Pose(target.x, target.y, hint if target.yaw is None else target.yaw))]
        for index, target, hint in zip(order, targets, hints, strict=True)
    ]
    visits = _best_visits(roster, vehicle, options)
    free = [target.line is None and target.yaw is None for target in targets]
    if any(free):
        visits = _polished(roster, vehicle, visits, free)
    craft = roster.scenario.vehicles[vehicle]
    spans = [visit.course.length for visit in visits]
    tour = tour_of_legs(craft, [target.id for target in targets], open_legs(craft, visits), spans)
    return Itinerary(tour, list(order), [visit.entry.yaw for visit in visits])


def open_legs(craft: Vehicle, visits: Sequence[Visit]) -> list[Leg]:
    """Return a leg to the end of each visit, and the leg home."""
    stops = [Visit.over(start_of(craft)), *visits]
    legs = [open_leg(before, visit, craft.turn_radius) for before, visit in pairwise(stops)]
    return [*legs, _leg_home(craft, stops[-1])]


def _leg_home(craft: Vehicle, last: Visit) -> Leg:
    return fly_through(last.exit, [craft.end], craft.turn_radius)[0]


def _best_visits(roster: Roster, vehicle: int, options: Sequence[Sequence[Visit]]) -> list[Visit]:
    """Choose one of each target's options, by dynamic programming."""
    craft = roster.scenario.vehicles[vehicle]
    radius = craft.turn_radius
    mean, ripple = effort_series(roster.wind_shares[vehicle])

    def effort(before: Visit, leg: Leg) -> float:
        off_wind = before.exit.yaw - roster.air.yaw
        total = 0.0
        for kind, length in leg:
            total += part_effort(off_wind, TURN[kind], length / radius, mean, ripple)
            off_wind += TURN[kind] * length / radius
        return total

    stops = [[Visit.over(start_of(craft))], *options]
    costs = np.zeros(1)
    sources = []
    for befores, visits in pairwise(stops):
        legs = [[effort(b, open_leg(b, visit, radius)) for b in befores] for visit in visits]
        sources.append((costs + legs).argmin(axis=1))
        costs = (costs + legs).min(axis=1)
    choice = int(np.argmin(costs + np.array([effort(v, _leg_home(craft, v)) for v in stops[-1]])))
    chosen = []
    for visits, source in zip(options[::-1], sources[::-1], strict=True):
        chosen.append(visits[choice])
        choice = source[choice]
    return chosen[::-1]


def _polished(
    roster: Roster, vehicle: int, visits: Sequence[Visit], free: Sequence[bool]
) -> list[Visit]:
    """Polish the `free` points' headings. To that, a line is two points with required headings."""
    from ras_planner.search.polish import polish

    craft = roster.scenario.vehicles[vehicle]
    poses = [start_of(craft)]
    rows = []
    for visit in visits:
        poses += [visit.entry, visit.exit] if visit.course.segments else [visit.entry]
        rows.append(len(poses) - 1)
    points = np.vstack([np.array(poses)[:, :2], craft.end])
    headings = np.array([pose.yaw for pose in poses])
    adjustable = np.zeros(len(poses), dtype=bool)
    adjustable[rows] = free
    wind = roster.air.yaw, roster.wind_shares[vehicle]
    polish(points, headings, adjustable, craft.turn_radius, True, wind)
    return [
        Visit.over(visit.entry._replace(yaw=float(headings[row]))) if adjustable[row] else visit
        for visit, row in zip(visits, rows, strict=True)
    ]
