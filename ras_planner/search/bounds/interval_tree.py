"""The least spanning tree of the targets, when each end of an edge pays for its heading interval.

An end's interval is that of the heading at which the edge leads *away* from the target, so an edge
weighs the same whichever way it is flown. Most edges never come near the tree. Each is therefore
known only by a weight that it cannot be under, until Prim's algorithm is about to take it.
"""

import math
from typing import NamedTuple

import numpy as np

from ras_planner.jit import inner, lean_entry
from ras_planner.search.bounds.interval_legs import legs_between
from ras_planner.search.bounds.relaxation import TreeEdges
from ras_planner.search.state import NOWHERE, Floats, Ints


class _Edges(NamedTuple):
    """Square arrays are by [target, target]."""

    straight: Floats  # The effort of the line
    least: Floats  # No more than the weight
    weighed: np.ndarray  # `least` is the weight itself.
    interval: Ints  # The first target's, once weighed
    table_of: Ints  # NOWHERE until it is needed
    tables: Floats  # [table, interval, interval]: what turns add to a leg from the lower target
    scratch: Floats  # [interval]


@inner
def _weigh(edges: _Edges, prices: Floats, a: int, b: int) -> None:
    """Make `least` exact for the targets a < b."""
    count = prices.shape[1]
    table = edges.table_of[a, b]
    turns = edges.tables
    arriving = edges.scratch
    for k in range(count):
        arriving[k] = math.inf
    for h in range(count):
        price = prices[a, h]
        for k in range(count):
            cost = price + turns[table, h, k]
            arriving[k] = cost if cost < arriving[k] else arriving[k]
    least = math.inf
    at_a = at_b = 0
    for k in range(count):
        cost = arriving[k] + prices[b, k ^ (count // 2)]
        if cost < least:
            least = cost
            at_b = k
    for h in range(count):
        if prices[a, h] + turns[table, h, at_b] < prices[a, at_a] + turns[table, at_a, at_b]:
            at_a = h
    weight = edges.straight[a, b] + least
    edges.least[a, b] = edges.least[b, a] = weight
    edges.weighed[a, b] = edges.weighed[b, a] = True
    edges.interval[a, b] = at_a
    edges.interval[b, a] = at_b ^ (count // 2)


@lean_entry
def _join(
    edges: _Edges, prices: Floats, order: Ints, via: Ints, cheapest: Floats, first: int
) -> tuple[int, int, int]:
    """Prim's algorithm, from where the `first` targets of `order` are joined, each to its `via`.

    Return how many are joined, and if that is not all, the edge whose table it lacks.
    """
    count = len(order)
    for joined in range(first, count):
        new = order[joined - 1]
        for i in range(joined, count):
            if edges.least[new, order[i]] < cheapest[order[i]]:
                cheapest[order[i]] = edges.least[new, order[i]]
                via[order[i]] = new
        while True:
            best = joined
            for i in range(joined, count):
                best = i if cheapest[order[i]] < cheapest[order[best]] else best
            target = order[best]
            if edges.weighed[target, via[target]]:
                break
            a, b = (target, via[target]) if target < via[target] else (via[target], target)
            if edges.table_of[a, b] == NOWHERE:
                return joined, a, b
            _weigh(edges, prices, a, b)
            for i in range(joined):
                if edges.least[target, order[i]] < edges.least[target, via[target]]:
                    via[target] = order[i]
            cheapest[target] = edges.least[target, via[target]]
        order[best] = order[joined]
        order[joined] = target
    return count, NOWHERE, NOWHERE


class IntervalTree:
    def __init__(
        self, points: Floats, straight: Floats, radius: float, intervals: int, most_tables: int
    ) -> None:
        """`intervals` is a power of two. Edges beyond `most_tables` are priced as lines."""
        count = len(points)
        tables = 1 + min(most_tables, count * (count - 1) // 2)  # The first is all zeros.
        self._filled = 1
        self._places = points @ [1, 1j]
        self._radius = radius
        self._prices = np.zeros((count, intervals))
        self._edges = _Edges(
            straight=straight,
            least=straight.copy(),
            weighed=np.zeros((count, count), dtype=bool),
            interval=np.zeros((count, count), dtype=np.int64),
            table_of=np.full((count, count), NOWHERE, dtype=np.int64),
            tables=np.zeros((tables, intervals, intervals)),
            scratch=np.zeros(intervals),
        )

    @property
    def interval(self) -> Ints:
        """By [target, other target] of an edge in the last tree: the interval at the first."""
        return self._edges.interval

    def least(self, prices: Floats) -> TreeEdges:
        """Return the least tree, where an end pays `prices[target, interval]`."""
        edges = self._edges
        least_rise = (prices - self._prices).min(axis=1)
        self._prices = prices
        edges.least[:] += least_rise[:, None] + least_rise
        edges.weighed[:] = False
        order = np.arange(len(prices), dtype=np.int64)
        via = np.zeros_like(order)
        weights = np.full(len(order), np.inf)
        joined, a, b = _join(edges, prices, order, via, weights, 1)
        while joined < len(order):
            edges.table_of[a, b] = self._new_table(self._places[b] - self._places[a])
            joined, a, b = _join(edges, prices, order, via, weights, joined)
        return order[1:], via[order[1:]], weights[order[1:]]

    def _new_table(self, step: complex) -> int:
        tables = self._edges.tables
        if self._filled == len(tables):
            return 0
        legs = legs_between(step / self._radius, tables.shape[1])
        tables[self._filled] = self._radius * legs - abs(step)
        self._filled += 1
        return self._filled - 1
