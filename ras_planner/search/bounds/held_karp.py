"""A Lagrangian (Held-Karp) lower bound for tours from several depots.

Take any plan in which k vehicles visit targets. Without their first and last legs, its tours are
a forest of k trees that spans the targets, and every target has two legs. So for any penalties
p, with each leg at its straight length or more, the plan is at least as long as

    the least such forest under the weights d(i, j) + p(i) + p(j)
    + the k least, over vehicles, of (cheapest first leg + cheapest last leg, with penalties)
    - 2 * sum(p)

and the least of this over k bounds every plan. First and last leg may meet the same target, which
covers one-target tours. Dividing by the k highest speeds bounds the makespan. Any penalties give a
proof; subgradient ascent only makes it a good one. It may be steered by a few candidate edges,
but a value counts only when its forest was found among all edges.

In wind, legs are weighed by the range that they use. Between targets that is at least the effort of
the fastest vehicle, which is a distance in a stretched plane, and the drift is added for each tour.
A vehicle with a turnaround may add any number of trees, rooted at its home. A number of trees is
ruled out if their ranges together are less than its bound.

A footprint counts as its centre, less the way from its edge to the centre and back.
"""

import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import minimum_spanning_tree

from ras_planner.allocation.candidates import candidate_edges
from ras_planner.allocation.discs import radii_of, telling
from ras_planner.allocation.forest import positions
from ras_planner.allocation.roster import Roster
from ras_planner.dubins.words import SLACK, to_point
from ras_planner.jit import entry
from ras_planner.model import Target
from ras_planner.model.cost import drift, leg_seconds, straight_effort
from ras_planner.search.state import Floats, Ints

MAX_STEPS = 400
MAX_DEPOT_LEGS = 5_000_000
# Rough costs on a present-day core. They size the ascent, so that it does not depend on a clock.
SECONDS_PER_PAIR = 1.2e-9
SECONDS_PER_SPARSE_TARGET = 0.8e-6
SECONDS_PER_STEP = 1e-4
FIRST_STEP = 1.0
LAST_STEP = 0.003
MOMENTUM = 0.6
ROUNDING = 1e-9

TreeEdges = tuple[Ints, Ints, Floats]


class Bounds(NamedTuple):
    total: float = 0.0  # Of the range used
    makespan: float = 0.0


@entry
def _tree_of_all_edges(points: Floats, penalty: Floats) -> TreeEdges:
    """Prim's algorithm, with the targets not yet joined kept packed at the front of each array."""
    count = len(points)
    x = points[:, 0].copy()
    y = points[:, 1].copy()
    p = penalty.copy()
    ids = np.arange(count)
    cheapest = np.full(count, np.inf)
    via = np.zeros(count, np.int64)
    for left in range(count - 1, 0, -1):
        new_x = x[left]
        new_y = y[left]
        new_p = p[left]
        new = ids[left]
        for i in range(left):
            weight = math.sqrt((x[i] - new_x) ** 2 + (y[i] - new_y) ** 2) + p[i] + new_p
            via[i] = new if weight < cheapest[i] else via[i]
            cheapest[i] = min(weight, cheapest[i])
        i = 0
        least = np.inf
        j = left - 1
        for other in range(left):
            if cheapest[other] < least:
                i = other
                least = cheapest[other]
        x[i], y[i], p[i], x[j], y[j], p[j] = x[j], y[j], p[j], x[i], y[i], p[i]
        ids[i], via[i], ids[j], via[j] = ids[j], via[j], ids[i], via[i]
        cheapest[i], cheapest[j] = cheapest[j], cheapest[i]
    return ids[:-1], via[:-1], cheapest[:-1]


@entry
def _first_legs(starts: Floats, points: Floats) -> Floats:
    """Return the shortest flight from each start (x, y, yaw, radius) to each point."""
    legs = np.empty((len(starts), len(points)))
    for v in range(len(starts)):
        radius = starts[v, 3]
        for i in range(len(points)):
            x, y = (points[i, 0] - starts[v, 0]) / radius, (points[i, 1] - starts[v, 1]) / radius
            # A generous slack can only shorten a leg, so rounding cannot add a loop to the bound.
            _, arc, _, rest = to_point(x, y, starts[v, 2], 1e3 * SLACK)
            legs[v, i] = (arc + rest) * radius
    return legs


def _tree_of_candidates(points: Floats) -> Callable[[Floats, Floats], TreeEdges]:
    order = np.lexsort((points[:, 1], points[:, 0]))
    a, b = np.unique(order[candidate_edges(points[order])], axis=0).T
    lengths = np.hypot(*(points[a] - points[b]).T)

    def tree(_points: Floats, penalty: Floats) -> TreeEdges:
        weights = lengths + penalty[a] + penalty[b]
        shift = 1 - weights.min()  # scipy drops edges of weight 0.
        graph = csr_matrix((weights + shift, (a, b)), shape=(len(points),) * 2)
        found = minimum_spanning_tree(graph, overwrite=True).tocoo()
        return found.row, found.col, found.data - shift

    return tree


class Relaxation:
    """Rows of `first` and `last` are each aircraft's first sortie, then the later ones of some."""

    def __init__(self, roster: Roster, points: Floats, radii: Floats, makespan: bool) -> None:
        self.makespan = makespan
        self.spared = roster.there_and_back(radii)
        places = points @ [1, 1j]
        turned = roster.air.in_its_frame(places)
        along, across = (straight_effort(1.0, k, roster.wind_shares.min()) for k in (0.0, 1.0))
        self.points = np.column_stack([turned.real * along, turned.imag * across])

        fleet = roster.firsts[:-1]
        given = roster.given.vehicles
        self.fleet = len(fleet)
        again = [i for i, vehicle in enumerate(given) if vehicle.turnaround is not None]
        rows = np.concatenate([fleet, fleet[again]])[:, None]
        starts = np.concatenate([roster.starts[fleet], roster.homes[fleet[again]]])[:, None]
        self.first = roster.straight_range(rows, places - starts)
        self.last = roster.straight_range(rows, roster.homes[rows] - places)
        # To reach a footprint's centre may take turns that its edge does not.
        first = self.first[: self.fleet]
        first[:] = np.where(radii > 0, first, _with_first_turns(roster, points, first))
        self.speeds = roster.speeds[rows[:, 0]]
        # The legs between targets are weighed by effort, so these two carry their drift too.
        shares = roster.wind_shares[rows]
        self.first = self.first - drift(turned.real, shares)
        self.last = self.last + drift(turned.real, shares)
        # A vehicle with no target still flies home; the makespan bound leaves that out.
        self.idle = roster.straight_range(rows, roster.homes[rows] - starts)[:, 0] * (not makespan)

        trees = np.arange(1, 1 + (len(points) if again else min(self.fleet, len(points))))
        fastest = np.cumsum(np.sort(roster.speeds[fleet])[::-1])
        self.fleet_speed = fastest[np.minimum(trees, self.fleet) - 1]
        pause = min((given[i].turnaround * roster.speeds[fleet[i]] for i in again), default=0.0)
        self.pauses = np.maximum(trees - self.fleet, 0) * pause  # In metres not flown
        most_range = max(math.inf if v.max_range is None else v.max_range for v in given)
        self.capacity = (trees * most_range + self.idle.sum()) * (1 + ROUNDING)

    def furthest_round_trip(self) -> float:
        """Return the time that the hardest target takes the vehicle that is best placed for it."""
        trips = self.first + self.last - self.spared
        return float(leg_seconds(trips, self.speeds[:, None]).min(axis=0).max())

    def value(self, tree: TreeEdges, penalty: Floats) -> tuple[Bounds, Floats, float]:
        """Return the bounds for these penalties, and what is needed to improve the penalties.

        That is how many more legs than two meet at each target, and how many metres of penalty
        change the objective by one unit.
        """
        (a, b, weights) = tree
        most = len(self.fleet_speed)
        fleet = np.arange(len(self.speeds))
        first = self.first + penalty
        last = self.last + penalty
        out = first.argmin(axis=1)
        back = last.argmin(axis=1)
        if len(fleet) == 1 and len(penalty) > 1 and out[0] == back[0]:
            out[0], back[0] = _two_different(first[0], last[0])
        depot = first[fleet, out] + last[fleet, back] - self.idle
        rows = fleet[: self.fleet]
        if len(fleet) > self.fleet:
            rows = np.append(rows, np.full(most, self.fleet + depot[self.fleet :].argmin()))
        used = rows[np.argsort(depot[rows])[:most]]
        heaviest = np.argsort(-weights)
        dropped = np.concatenate([[0.0], np.cumsum(weights[heaviest[: most - 1]])])
        fixed = weights.sum() + self.idle.sum() - 2 * penalty.sum() - self.spared.sum()
        totals = fixed - dropped + np.cumsum(depot[used])
        possible = totals <= self.capacity
        possible[-1] = True  # Rounding must not rule out every plan.
        totals = np.where(possible, totals, np.inf)
        times = leg_seconds(totals + self.pauses, self.fleet_speed)
        k = int(np.argmin(times if self.makespan else totals))
        legs = np.concatenate(
            [a[heaviest[k:]], b[heaviest[k:]], out[used[: k + 1]], back[used[: k + 1]]]
        )
        surplus = np.bincount(legs, minlength=len(penalty)).astype(float) - 2
        soonest = (
            times.min()
            if self.makespan
            else leg_seconds(totals.min(), self.speeds[: self.fleet].sum())
        )
        return Bounds(totals.min(), soonest), surplus, self.fleet_speed[k] if self.makespan else 1.0


def _with_first_turns(roster: Roster, points: Floats, straight: Floats) -> Floats:
    """Raise the range of each aircraft's straight first legs to what turning must make it."""
    fleet = roster.firsts[:-1]
    vehicles = [roster.scenario.vehicles[vehicle] for vehicle in fleet]
    poses = np.array([(v.x, v.y, v.yaw, v.turn_radius) for v in vehicles])
    lengths = _first_legs(poses, np.ascontiguousarray(points))
    if roster.wind is None:
        return lengths
    shares = roster.wind_shares[fleet, None]
    downwind = roster.wind.in_its_frame(points @ [1, 1j] - roster.starts[fleet, None]).real
    # No metre takes less effort than one across the wind.
    return np.maximum(
        straight, lengths * straight_effort(1.0, 1.0, shares) + drift(downwind, shares)
    )


def _two_different(first: Floats, last: Floats) -> tuple[int, int]:
    """Return the cheapest first and last leg of a lone vehicle, which cannot share a target."""
    (i, other_i) = np.argpartition(first, 1)[:2]
    (j, other_j) = np.argpartition(last, 1)[:2]
    return (i, other_j) if first[i] + last[other_j] < first[other_i] + last[j] else (other_i, j)


def lower_bounds(
    roster: Roster,
    targets: Sequence[Target],
    makespan: bool,
    upper: float,
    effort: float,
    deadline: float = math.inf,
) -> Bounds:
    """Spend about `effort` seconds on bounds for visiting `targets`; zeros if that is too little.

    `upper` is the objective's value for some tours of straight lines. It only sizes the steps.
    """
    vehicles = roster.given.vehicles
    targets = telling(vehicles, targets)
    count = len(targets)
    exact_cost = SECONDS_PER_PAIR * count * count / 2
    if not count or exact_cost > effort or count * len(vehicles) > MAX_DEPOT_LEGS:
        return Bounds()
    relaxation = Relaxation(roster, positions(targets), radii_of(targets), makespan)
    points = relaxation.points
    exact = exact_cost < 2 * SECONDS_PER_SPARSE_TARGET * count
    tree = _tree_of_all_edges if exact else _tree_of_candidates(points)
    cost = exact_cost if exact else SECONDS_PER_SPARSE_TARGET * count
    cost += SECONDS_PER_STEP + 4 * SECONDS_PER_PAIR * count * len(vehicles)
    steps = min(MAX_STEPS, 10 * count, int((effort - exact_cost) / cost))

    penalty = direction = best_penalty = np.zeros(count)
    best = -math.inf
    total = 0.0
    for step in np.geomspace(FIRST_STEP, max(LAST_STEP, 1 / max(steps, 1)), steps):
        bounds, surplus, metres = relaxation.value(tree(points, penalty), penalty)
        total = max(total, bounds.total) if exact else 0.0
        if bounds[makespan] > best:
            best = bounds[makespan]
            best_penalty = penalty
        if not surplus.any() or time.perf_counter() > deadline - exact_cost:
            break
        direction = MOMENTUM * direction + (1 - MOMENTUM) * surplus
        # Polyak's step. First legs are curved, so the bound can pass `upper`.
        gap = max(upper - bounds[makespan], 0.01 * upper) * metres
        penalty = penalty + step * gap / (surplus @ surplus) * direction / (1 - MOMENTUM)
    proven = relaxation.value(_tree_of_all_edges(points, best_penalty), best_penalty)[0]
    soonest = max(proven.makespan, relaxation.furthest_round_trip())
    return Bounds(float(max(total, proven.total)) * (1 - ROUNDING), float(soonest) * (1 - ROUNDING))
