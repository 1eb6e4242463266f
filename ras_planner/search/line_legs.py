"""The blocks of `legs` that have a line at either end.

A line has two ways, so each leg is worked out by itself, from where one job is left to where the
next is entered, and tried against the zones. It includes half the effort of either line.
"""

import math

from ras_planner.airspace.collision import word_clear
from ras_planner.airspace.links import FreeSpace, shortest_clear
from ras_planner.dubins.words import shortest_word, to_point
from ras_planner.jit import inner
from ras_planner.model.cost import effort_series, straight_effort
from ras_planner.search.compiler.lanes import FORBIDDEN
from ras_planner.search.detours import way_round
from ras_planner.search.polish import word_effort
from ras_planner.search.state import NOWHERE, SearchState
from ras_planner.ways import IN_LINE_METRES, IN_LINE_RADIANS, REVERSE, WAYS

Triple = tuple[float, float, float]

MOST_EXCESS = 16_000  # Units. Four legs are summed in 16 bits.
_SLACK = 1e-9  # Radii
_NO_ROOM_TO_TURN = 2 * math.pi  # Radii: about what it costs to go and turn elsewhere


@inner
def _site(s: SearchState, node: int, way: int) -> int:
    """Return the row of `sites` at which a way is entered."""
    return node if s.line_ends[node] == NOWHERE else s.line_ends[node] + way // REVERSE


@inner
def _past_zones(
    s: SearchState, radius: float, a: int, b: int, start: Triple, end: Triple, shortest: float
) -> float:
    """Return about the metres between poses at two sites, whose `shortest` path is blocked."""
    length, leaving = way_round(s, a, b)
    if length > math.hypot(end[0] - start[0], end[1] - start[1]) + IN_LINE_METRES:
        # A detour is priced as if pulled straight, keeping the bearings at its two ends.
        arriving = way_round(s, b, a)[1] + math.pi
        _, t, p, q = shortest_word(length / radius, 0.0, start[2] - leaving, end[2] - arriving, 0.0)
        estimate = max((t + p + q) * radius, shortest) + radius
    else:
        estimate = shortest + _NO_ROOM_TO_TURN * radius
    space = FreeSpace(s.walls, s.wall_groups, radius, 1.0, _SLACK)
    return min(estimate, shortest_clear(space, start, end, estimate)[0])


@inner
def _leg_effort(s: SearchState, vehicle: int, a: int, h: int, b: int, k: int) -> float:
    """Return the effort from where way `h` of node `a` is left to where way `k` of `b` begins."""
    radius = s.radius[vehicle]
    share = s.wind_share[vehicle]
    back = h ^ REVERSE
    start = s.entries[a, back, 0], s.entries[a, back, 1], s.entries[a, back, 2] - math.pi
    dx = s.entries[b, k, 0] - start[0]
    dy = s.entries[b, k, 1] - start[1]
    yaw = s.entries[b, k, 2]
    if b >= s.targets + len(s.radius):
        turn, arc, then, rest = to_point(dx / radius, dy / radius, start[2], _SLACK)
        yaw = start[2] + turn * arc + then * rest
    elif s.line_ends[a] != NOWHERE and s.line_ends[b] != NOWHERE:
        # As `straight_on`: the run-ins of two lines may overlap.
        ahead = dx * math.cos(yaw) + dy * math.sin(yaw)
        aside = dy * math.cos(yaw) - dx * math.sin(yaw)
        in_line = (
            abs(aside) < IN_LINE_METRES and abs(math.sin((yaw - start[2]) / 2)) < IN_LINE_RADIANS
        )
        if in_line and -s.run_in[a] - s.run_in[b] - IN_LINE_METRES < ahead < IN_LINE_METRES:
            return ahead * straight_effort(1.0, math.sin(yaw - s.wind_yaw), share)
    word, t, p, q = shortest_word(dx / radius, dy / radius, start[2], yaw, _SLACK)
    mean, ripple = effort_series(share)
    effort = radius * word_effort(word, (t, p, q), start[2], yaw, (s.wind_yaw, mean, ripple))
    if len(s.walls) and not word_clear(s.walls, s.wall_groups, start, word, (t, p, q), radius):
        end = s.entries[b, k, 0], s.entries[b, k, 1], yaw
        shortest = (t + p + q) * radius
        length = _past_zones(s, radius, _site(s, a, back), _site(s, b, k), start, end, shortest)
        effort += (length - shortest) * mean
    return effort


@inner
def _in_use(s: SearchState, node: int, way: int) -> bool:
    """A block also serves its two nodes in the other order, with each way reversed."""
    return s.mask[node, way] == 0 or s.mask[node, way ^ REVERSE] == 0


@inner
def fill_line_block(s: SearchState, row: int, vehicle: int, a: int, b: int) -> float:
    """Write each leg's excess over the cheapest, and return the effort of that."""
    homeward = b >= s.targets + len(s.radius)
    efforts = s.line_legs
    least = math.inf
    for h in range(WAYS):
        for k in range(WAYS):
            if homeward and k:
                efforts[h, k] = efforts[h, 0]
            elif _in_use(s, a, h) and _in_use(s, b, k):
                efforts[h, k] = _leg_effort(s, vehicle, a, h, b, k)
            else:
                efforts[h, k] = math.inf
            least = min(least, efforts[h, k])
    for h in range(WAYS):
        for k in range(WAYS):
            cost = FORBIDDEN
            if efforts[h, k] < math.inf:
                cost = math.ceil(min((efforts[h, k] - least) / s.unit[vehicle], MOST_EXCESS))
            s.table[row + h, k] = cost
            s.table[row + WAYS + (k ^ REVERSE), h ^ REVERSE] = cost
    own = s.line_effort[s.leg_class[vehicle]]
    return least + (own[a] + own[b]) / 2
