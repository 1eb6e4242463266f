"""The functions that fill a block of `legs`, and return the effort that all of its legs share.

The annealer calls one by its address. So each is compiled by itself, and only for a problem that
needs it. Were it linked in, numba would optimise it again for every function on the way to it.
"""

import math

from ras_planner.jit import address_of
from ras_planner.search.compiler.pointer import signature_for
from ras_planner.search.detours import way_round
from ras_planner.search.legs import distance
from ras_planner.search.line_legs import fill_line_block
from ras_planner.search.point_legs import fill_point_block
from ras_planner.search.state import FIELDS, NOWHERE, Problem, SearchState, Work, joined_fields


def _in_open_air(s: SearchState, row: int, vehicle: int, a: int, b: int) -> float:
    bearing = math.atan2(s.y[b] - s.y[a], s.x[b] - s.x[a])
    return fill_point_block(s, row, vehicle, a, b, (distance(s, a, b), bearing, bearing))


def _with_zones_or_lines(s: SearchState, row: int, vehicle: int, a: int, b: int) -> float:
    if s.line_ends[a] != NOWHERE or s.line_ends[b] != NOWHERE:
        return fill_line_block(s, row, vehicle, a, b)
    length, leaving = way_round(s, a, b)
    # A detour is priced as if pulled straight, keeping the bearings at its two ends.
    arriving = way_round(s, b, a)[1] + math.pi if length > distance(s, a, b) else leaving
    return fill_point_block(s, row, vehicle, a, b, (length, leaving, arriving))


def pricer_for(problem: Problem, work: Work) -> int:
    plain = not len(problem.walls) and len(problem.sites) == len(problem.x)
    signature = signature_for(FIELDS, joined_fields(problem, work, 0), 4)
    return address_of(_in_open_air if plain else _with_zones_or_lines, signature)
