"""Targets that the forest may not share out: a vehicle in flight keeps those of its tour.

Claims grow along the chain with the tree, and pass back with it, so all agents hold the same.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from ras_planner.decentralized.targets import PackedTargets

# From a target's mark to the place in the chain of the vehicle that keeps it, or to VISITED
Claims = Mapping[int, int]
VISITED = -1


def combined(first: Claims, second: Claims) -> Claims:
    """A visit overrules any claim. Of two claims, as after a partition, the first stands."""
    visits = {mark: place for mark, place in second.items() if place == VISITED}
    return {**second, **first, **visits}


def honoured(
    shares: dict[str, PackedTargets], claims: Claims, chain: Sequence[str]
) -> dict[str, PackedTargets]:
    """Move each claimed target to its claimant's share, and drop those that are visited."""
    if not claims:
        return shares
    targets = PackedTargets.join(shares[name] for name in chain)
    by_forest = [place for place, name in enumerate(chain) for _ in shares[name].ids]
    places = np.array(list(map(claims.get, targets.marks, by_forest)), dtype=int)
    return {name: targets.take(places == place) for place, name in enumerate(chain)}
