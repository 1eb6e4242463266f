"""The annealing loop over footprints: the one compiled entry point of this search."""

import math
from typing import Any

import numpy as np

from ras_planner.jit import inner, lean_entry
from ras_planner.search.footprints.insertion import recreate
from ras_planner.search.footprints.legs import is_end, trace
from ras_planner.search.footprints.moves import finish_move, pull_tight, ruin, transplant, two_opt
from ras_planner.search.footprints.routes import any_blocked, begin, knot_of
from ras_planner.search.footprints.state import FootprintState, footprint_state_of
from ras_planner.search.moves.acceptance import centre_soft_maximum, keep_if_best, worsening
from ras_planner.search.moves.routes import random_below, random_share, start_node, undo_move
from ras_planner.search.state import NOWHERE, Ints

# Shares of the moves. The rest ruin and recreate.
PULL_SHARE = 0.15
TWO_OPT_SHARE = 0.15
TRANSPLANT_SHARE = 0.1
MOST_RUINED = 10
AVOID_OWNER = 0.1  # The chance that the first loose target is kept from its old vehicle
# In typical legs: what pulling tight may still win back, and what straight lines may misjudge.
LEEWAY = 0.15
STRAIGHT_LEEWAY = 1.0


@inner
def _adopt(s: FootprintState) -> None:
    """Price the routes that are written in `nodes`."""
    for vehicle in range(len(s.radius)):
        s.seconds[vehicle] = s.drift_seconds[vehicle]
        knot = start_node(s, vehicle)
        while not is_end(s, knot):
            node = s.nodes[knot]
            trace(s, node, node)
            s.seconds[vehicle] += node.leg
            knot = node.next


@inner
def _propose(s: FootprintState, seed: int, budget: float) -> bool:
    knot = knot_of(s, seed)
    draw = 1.0 if knot == NOWHERE else random_share()
    if draw < PULL_SHARE:
        pull_tight(s, knot)
    elif draw < PULL_SHARE + TWO_OPT_SHARE:
        return two_opt(s, knot, budget + STRAIGHT_LEEWAY * s.scale)
    elif draw < PULL_SHARE + TWO_OPT_SHARE + TRANSPLANT_SHARE:
        return transplant(s, knot, budget + STRAIGHT_LEEWAY * s.scale)
    else:
        if len(s.radius) > 1 and random_share() < AVOID_OWNER:
            s.avoided = s.nodes[seed].route
        ruin(s, seed, 1 + random_below(MOST_RUINED))
    return True


@inner
def _accepted(s: FootprintState, budget: float) -> bool:
    """Complete a move, and say whether it is worth keeping."""
    most = budget + LEEWAY * s.scale
    if not recreate(s, most) or any_blocked(s):
        return False
    change = worsening(s)
    if change >= budget and change < most:
        finish_move(s)
        if not recreate(s, most) or any_blocked(s):
            return False
        change = worsening(s)
    return change < budget


@lean_entry
def advance_footprints(
    fields: tuple[Any, ...],
    adopt: bool,
    pending: Ints,
    moves: int,
    temperature: float,
    softness: float,
    overrun_price: float,
    seed: int,
) -> None:
    """Adopt new routes if asked, put each `pending` node in its best place, then try `moves`."""
    s = footprint_state_of(fields)
    s.overrun_price = overrun_price
    np.random.seed(seed)  # noqa: NPY002 (numba's own generator, one a thread)
    if adopt:
        _adopt(s)
        keep_if_best(s)
    # Copying out the best takes a pass over the nodes, so large problems look less often.
    look_every = 1 + s.targets // 200
    for move in range(-len(pending), moves):
        if s.makespan and (move % 8 == 0 or move == -len(pending)):
            centre_soft_maximum(s, softness, s.scale)
        begin(s)
        s.avoided = NOWHERE
        budget = -temperature * math.log(1.0 - random_share())
        if move < 0:
            if s.nodes[pending[move]].host != NOWHERE:
                continue  # A rider costs nothing where it is.
            ruin(s, pending[move], 1)
        proposed = move < 0 or _propose(s, random_below(s.targets + len(s.radius)), budget)
        if not (proposed and _accepted(s, budget)):
            undo_move(s)
        elif move >= 0 and move % look_every == 0:
            keep_if_best(s)
    keep_if_best(s)
