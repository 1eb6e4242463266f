"""The cost of flying between two nodes, for every pair of their ways.

Blocks of costs are computed by one of the `pricers` when first needed, and kept in a cache of
bounded size. They only steer the search: the paths of a plan are always computed exactly.
"""

import math

from ras_planner.jit import inner
from ras_planner.search.compiler.pointer import call_at
from ras_planner.search.state import SearchState
from ras_planner.ways import WAYS

_PROBES = 4  # Places in the hash table at which a block is looked for.


@inner
def distance(s: SearchState, a: int, b: int) -> float:
    return math.sqrt((s.x[a] - s.x[b]) ** 2 + (s.y[a] - s.y[b]) ** 2)


@inner
def effort(s: SearchState, vehicle: int, a: int, b: int) -> float:
    """Return the effort of the straight line between two nodes."""
    along = (s.in_wind[a, 0] - s.in_wind[b, 0]) * s.stretch[vehicle, 0]
    across = (s.in_wind[a, 1] - s.in_wind[b, 1]) * s.stretch[vehicle, 1]
    return math.sqrt(along * along + across * across)


@inner
def block(s: SearchState, vehicle: int, a: int, b: int) -> int:
    """Return the row of `table` from which [way at a, way at b] gives a leg's excess."""
    low = min(a, b)
    high = max(a, b)
    count = len(s.x)
    key = (s.leg_class[vehicle] * count + low) * count + high
    home = (key * 0x61C8864680B583EB) >> 32
    wrap = len(s.slot_of) - 1
    for probe in range(_PROBES):
        slot = s.slot_of[(home + probe) & wrap]
        if s.slot_key[slot] == key:
            return (2 * slot + (a > b)) * WAYS
    for probe in range(_PROBES - 1, 0, -1):
        s.slot_of[(home + probe) & wrap] = s.slot_of[(home + probe - 1) & wrap]
    slot = s.counters[0]
    s.counters[0] = (slot + 1) % len(s.slot_key)
    s.slot_key[slot] = key
    s.slot_effort[slot] = call_at(s.pricer, s, (2 * WAYS * slot, vehicle, low, high))
    s.slot_of[home & wrap] = slot
    return (2 * slot + (a > b)) * WAYS


@inner
def opposite(row: int) -> int:
    """Return the block of the same two nodes in the other order."""
    return row ^ WAYS


@inner
def block_effort(s: SearchState, row: int) -> float:
    return s.slot_effort[row // (2 * WAYS)]
