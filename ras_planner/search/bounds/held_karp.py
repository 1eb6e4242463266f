"""The `Relaxation` with straight legs, and subgradient ascent on a penalty for each target.

The ascent may be steered by a few candidate edges, but a value counts only when its forest was
found among all edges.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import minimum_spanning_tree

from ras_planner.allocation.candidates import candidate_edges
from ras_planner.allocation.discs import radii_of
from ras_planner.allocation.forest import positions
from ras_planner.allocation.roster import Roster
from ras_planner.jit import lean_entry
from ras_planner.model import Target
from ras_planner.search.bounds.effort import Effort
from ras_planner.search.bounds.relaxation import Bounds, Choice, Relaxation, TreeEdges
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


@lean_entry
def _prim(x: Floats, y: Floats, p: Floats, ids: Ints, via: Ints, cheapest: Floats) -> None:
    """The targets not yet joined are kept packed at the front of each array."""
    count = len(x)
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


def _tree_of_all_edges(points: Floats, penalty: Floats) -> TreeEdges:
    ids = np.arange(len(points), dtype=np.int64)
    via = np.zeros_like(ids)
    cheapest = np.full(len(ids), np.inf)
    _prim(points[:, 0].copy(), points[:, 1].copy(), penalty.copy(), ids, via, cheapest)
    return ids[:-1], via[:-1], cheapest[:-1]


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


def _choose(relaxation: Relaxation, tree: TreeEdges, penalty: Floats) -> Choice:
    first = relaxation.first + penalty
    return relaxation.cheapest(tree[2], first, relaxation.last + penalty, 2 * penalty.sum())


def straight_bounds(
    roster: Roster, targets: Sequence[Target], makespan: bool, upper: float, effort: Effort
) -> tuple[Bounds, Floats]:
    """Return the bounds, or zeros if the effort is too little; and each target's penalty.

    `upper` is the objective's value for some tours of straight lines. It only sizes the steps.
    """
    count = len(targets)
    fleet = len(roster.given.vehicles)
    exact_cost = SECONDS_PER_PAIR * count * count / 2
    penalty = direction = best_penalty = np.zeros(count)
    if not count or exact_cost > effort.seconds or count * fleet > MAX_DEPOT_LEGS:
        return Bounds(), penalty
    relaxation = Relaxation(roster, positions(targets), radii_of(targets), makespan)
    points = relaxation.points
    exact = exact_cost < 2 * SECONDS_PER_SPARSE_TARGET * count
    find_tree = _tree_of_all_edges if exact else _tree_of_candidates(points)
    cost = exact_cost if exact else SECONDS_PER_SPARSE_TARGET * count
    cost += SECONDS_PER_STEP + 4 * SECONDS_PER_PAIR * count * fleet
    steps = min(MAX_STEPS, 10 * count, int((effort.seconds - exact_cost) / cost))

    proven = Bounds(0.0, relaxation.furthest_round_trip())
    best = -math.inf
    for step in np.geomspace(FIRST_STEP, max(LAST_STEP, 1 / max(steps, 1)), steps):
        a, b, _ = tree = find_tree(points, penalty)
        choice = _choose(relaxation, tree, penalty)
        value = choice.bounds[makespan]
        proven = proven.raised_to(choice.bounds) if exact else proven
        if value > best:
            best = value
            best_penalty = penalty
        ends = np.concatenate([a[choice.edges], b[choice.edges], choice.out, choice.back])
        surplus = np.bincount(ends, minlength=count).astype(float) - 2
        if not surplus.any() or effort.ends_within(exact_cost):
            break
        direction = MOMENTUM * direction + (1 - MOMENTUM) * surplus
        # Polyak's step. First legs are curved, so the bound can pass `upper`.
        gap = max(upper - value, 0.01 * upper) * choice.metres
        penalty = penalty + step * gap / (surplus @ surplus) * direction / (1 - MOMENTUM)
    choice = _choose(relaxation, _tree_of_all_edges(points, best_penalty), best_penalty)
    return proven.raised_to(choice.bounds), best_penalty
