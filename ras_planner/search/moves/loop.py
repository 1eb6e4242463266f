"""The annealing loop: the compiled entry point that an Annealer calls."""

import math
from typing import Any

import numpy as np

from ras_planner.jit import inner, lean_entry
from ras_planner.search.moves.acceptance import centre_soft_maximum, keep_if_best, worsening
from ras_planner.search.moves.insertion import insert
from ras_planner.search.moves.rebuild import count_left_out, recreate, ruin, ruin_route
from ras_planner.search.moves.reconnect import transplant, two_opt
from ras_planner.search.moves.routes import (
    begin_move,
    link,
    may_visit,
    random_below,
    random_share,
    undo_move,
)
from ras_planner.search.moves.ways import choose_ways_near_changes
from ras_planner.search.state import NOWHERE, Ints, SearchState, state_of

# Shares of the moves. The rest ruin and recreate.
TWO_OPT_SHARE = 0.3
TRANSPLANT_SHARE = 0.1
MOST_RUINED = 20
FEW_LEFT_OUT = 5


@inner
def _propose(s: SearchState, seed: int, budget: float) -> bool:
    draw = random_share()
    vehicle = s.nodes[seed].route
    other = NOWHERE
    whole = False
    if vehicle == NOWHERE:
        if s.overrun_price < math.inf:
            return False  # While ranges give, any target would fit, and none could leave again.
        other = random_below(len(s.radius))
        # Rebuilding a whole route takes long, so it is the rarer the more targets ask for it.
        whole = draw < 1.0 / max(count_left_out(s), FEW_LEFT_OUT) and may_visit(s, other, seed)
    elif draw < TWO_OPT_SHARE:
        return two_opt(s, seed, budget)
    elif draw < TWO_OPT_SHARE + TRANSPLANT_SHARE:
        return transplant(s, seed, budget)
    loose = ruin_route(s, other, seed) if whole else ruin(s, seed, 1 + random_below(MOST_RUINED))
    recreate(s, loose, seed, vehicle, whole)
    return True


@inner
def _adopt(s: SearchState) -> None:
    """Price routes that the Annealer has written into `nodes`."""
    begin_move(s)
    for node in range(len(s.nodes)):
        if s.nodes[node].route != NOWHERE and s.nodes[node].next != NOWHERE:
            link(s, node, s.nodes[node].next)


@inner
def _insert(s: SearchState, target: int, thorough: bool) -> None:
    """The entry point calls this, as numba would compile it a copy of `insert` of its own."""
    insert(s, target, thorough)


@lean_entry
def advance(
    fields: tuple[Any, ...],
    adopt: bool,
    pending: Ints,
    thorough: bool,
    moves: int,
    temperature: float,
    softness: float,
    overrun_price: float,
    scale: float,
    seed: int,
) -> None:
    """Adopt new routes if asked, insert the `pending` targets, then try `moves` moves.

    One entry point does all three, as each would compile its own copy of the code under it.
    """
    s = state_of(fields)
    s.overrun_price = overrun_price
    np.random.seed(seed)  # noqa: NPY002 (numba's own generator, one a thread)
    if adopt:
        _adopt(s)
        if not s.straight_lines:
            choose_ways_near_changes(s)
    for target in pending:
        begin_move(s)
        if s.makespan:
            centre_soft_maximum(s, softness, scale)
        _insert(s, target, thorough)
    keep_if_best(s)
    # Copying out the best takes a pass over the nodes, so large problems look less often.
    look_every = 1 + s.targets // 1000
    sweep = random_below(s.targets)
    for move in range(moves):
        if s.makespan and move % 8 == 0:
            centre_soft_maximum(s, softness, scale)
        begin_move(s)
        budget = -temperature * math.log(1.0 - random_share())
        # Targets are numbered along a space-filling curve, so a sweep keeps the cache warm.
        if _propose(s, (sweep + move // 8 + random_below(256)) % s.targets, budget):
            if not s.straight_lines:
                choose_ways_near_changes(s)
            if worsening(s) < budget:
                if move % look_every == 0:
                    keep_if_best(s)
                continue
        undo_move(s)
    keep_if_best(s)
