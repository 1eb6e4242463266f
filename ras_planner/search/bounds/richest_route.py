"""The most prize that one vehicle can collect in each number of ticks, over relaxed routes.

A relaxed route may come back to a target, but only after it has been to one that does not count
that target among its neighbours. These are the ng-routes of Baldacci, Mingozzi and Roberti. They
include every real route, and dynamic programming finds the richest: a label is a route so far, with
the neighbours of its last target that it remembers, as bits.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ras_planner.jit import inner, lean_entry
from ras_planner.search.state import NOWHERE, Floats, Ints

NEIGHBOURS = 5
LABELS_PER_SECOND = 1_500_000  # Of effort. One vehicle may take no more than a few tenths of it.
LABELS = (50_000, 2_000_000)
# Rough costs on a present-day core
SECONDS_PER_VEHICLE = 5e-5
SECONDS_PER_LEG = 7e-9

LABEL = np.dtype(
    [(name, np.int32) for name in ("target", "memory", "parent", "next")] + [("prize", np.float64)],
    align=True,
)


class Ticks(NamedTuple):
    """What a vehicle's legs take, rounded down. Between targets that is at least one tick."""

    first: Ints
    between: Ints
    last: Ints


class _Scratch(NamedTuple):
    memory_after: NDArray[np.int16]  # [target, memory, next target]: NOWHERE if it may not go there
    labels: np.ndarray
    waiting: Ints  # [tick]: the first of the labels that arrive then
    richest: Floats  # [target, memory]: of those that came no later, and remember no more


@inner
def _wait(s: _Scratch, label: int, tick: int, target: int, memory: int, prize: float) -> None:
    s.labels[label].target = target
    s.labels[label].memory = memory
    s.labels[label].prize = prize
    s.labels[label].next = s.waiting[tick]
    s.waiting[tick] = label


@lean_entry
def _collect(
    s: _Scratch, ticks: Ticks, prizes: Floats, most: int, by_tick: Floats
) -> tuple[int, int]:
    """Fill `by_tick` for the routes that end just then.

    Return the richest one's last label, and how many labels were extended: -1 if they ran out.
    """
    count = len(prizes)
    labels = s.labels
    used = extended = 0
    best = NOWHERE
    for target in range(count):
        if prizes[target] > 0 and ticks.first[target] + ticks.last[target] <= most:
            labels[used].parent = NOWHERE
            _wait(s, used, ticks.first[target], target, 0, prizes[target])
            used += 1
    for tick in range(most + 1):
        following = s.waiting[tick]
        while following != NOWHERE:
            label = following
            following = labels[label].next
            here = labels[label].target
            memory = labels[label].memory
            prize = labels[label].prize
            if prize <= s.richest[here, memory]:
                continue
            if used + count > len(labels):
                return best, -1
            extended += 1
            more = memory
            while more < 1 << NEIGHBOURS:
                s.richest[here, more] = max(s.richest[here, more], prize)
                more = (more + 1) | memory
            home = tick + ticks.last[here]
            by_tick[home] = max(by_tick[home], prize)
            best = label if best == NOWHERE or prize > labels[best].prize else best
            for target in range(count):
                arrives = tick + ticks.between[here, target]
                then = s.memory_after[here, memory, target]
                possible = (then != NOWHERE) & (arrives + ticks.last[target] <= most)
                richer = prize + prizes[target]
                if possible and richer > max(s.richest[target, then], prize):
                    labels[used].parent = label
                    _wait(s, used, arrives, target, then, richer)
                    used += 1
    return best, extended


class RelaxedRoutes:
    def __init__(self, apart: Floats, seconds: float) -> None:
        """`apart` has the distances between targets, all above 0; and `seconds` is the effort."""
        self.seconds = 0.0  # Of work so far, by rough costs
        self._memory_after = _memory_after(apart)
        self._labels = np.zeros(int(np.clip(LABELS_PER_SECOND * seconds, *LABELS)), LABEL)

    def richest(self, ticks: Ticks, prizes: Floats, most: int) -> tuple[Floats, list[int]] | None:
        """Return the most prize within each number of ticks up to `most`, and the last's route.

        Return None if there are too many routes to tell.
        """
        waiting = np.full(most + 1, NOWHERE, dtype=np.int64)
        richest = np.zeros((len(prizes), 1 << NEIGHBOURS))
        scratch = _Scratch(self._memory_after, self._labels, waiting, richest)
        by_tick = np.zeros(most + 1)
        label, extended = _collect(scratch, ticks, prizes, int(most), by_tick)
        if extended < 0:
            return None
        self.seconds += SECONDS_PER_VEHICLE + extended * len(prizes) * SECONDS_PER_LEG
        route = []
        while label != NOWHERE:
            target, _, label, _, _ = self._labels.item(label)
            route.append(target)
        return np.maximum.accumulate(by_tick), route


def _memory_after(apart: Floats) -> NDArray[np.int16]:
    count = len(apart)
    neighbours = np.argsort(apart, axis=1)[:, 1 : NEIGHBOURS + 1]
    # By [target, other]: the other's bit in the target's memory. Going back sets the sign bit.
    bit = np.zeros((count, count), dtype=np.int16)
    np.put_along_axis(bit, neighbours, 1 << np.arange(neighbours.shape[1]), axis=1)
    np.fill_diagonal(bit, NOWHERE)
    after = np.repeat(bit.T[:, None, :], 1 << NEIGHBOURS, axis=1)
    for place, remembered in enumerate(neighbours.T):
        after[:, np.arange(1 << NEIGHBOURS) >> place & 1 == 1] |= bit.T[remembered][:, None]
    return after
