"""Targets that the forest may not share out: a vehicle in flight keeps those of its tour.

One that its vehicle has declined goes to the nearest that has not. Claims and declines grow along
the chain with the tree, and pass back with it, so all agents hold the same.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ras_planner.decentralized.targets import PackedTargets
from ras_planner.model import Vehicle

# From a target's mark to the place in the chain of the vehicle that keeps it, or to VISITED
Claims = Mapping[int, int]
VISITED = -1
# Pairs of a target's mark and the place in the chain of a vehicle that could not take it
Declines = frozenset[tuple[int, int]]


def combined(first: Claims, second: Claims) -> Claims:
    """A visit overrules any claim. Of two claims, as after a partition, the first stands."""
    visits = {mark: place for mark, place in second.items() if place == VISITED}
    return {**second, **first, **visits}


def honoured(
    shares: dict[str, PackedTargets], claims: Claims, declines: Declines, chain: Sequence[Vehicle]
) -> dict[str, PackedTargets]:
    """Move each claimed or declined target to its new share, and drop those that are visited."""
    if not claims and not declines:
        return shares
    targets = PackedTargets.join(shares[vehicle.id] for vehicle in chain)
    offered = [place for place, vehicle in enumerate(chain) for _ in shares[vehicle.id].ids]
    for row, mark in enumerate(targets.marks):
        if (mark, offered[row]) in declines:
            willing = [
                (math.dist(targets.xy[row], (vehicle.x, vehicle.y)), place)
                for place, vehicle in enumerate(chain)
                if (mark, place) not in declines
            ]
            if willing:
                offered[row] = min(willing)[1]
    places = np.array(list(map(claims.get, targets.marks, offered)), dtype=int)
    return {vehicle.id: targets.take(places == place) for place, vehicle in enumerate(chain)}


def declined_by_all(declines: Declines, chain_size: int) -> frozenset[int]:
    counts = Counter(mark for mark, _ in declines)
    return frozenset(mark for mark, count in counts.items() if count == chain_size)
