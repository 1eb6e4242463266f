"""The shortest line round the zones between two sites: the nodes, and the ends of lines."""

import math

from ras_planner.airspace.collision import line_clear
from ras_planner.jit import inner
from ras_planner.search.state import SearchState


@inner
def way_round(s: SearchState, a: int, b: int) -> tuple[float, float]:
    """Return the length of the shortest line from a to b round the zones, and its first bearing."""
    length = math.inf
    from_x = s.sites[a, 0]
    from_y = s.sites[a, 1]
    x = s.sites[b, 0]
    y = s.sites[b, 1]
    straight = math.sqrt((from_x - x) ** 2 + (from_y - y) ** 2)
    if len(s.corners) and not line_clear(s.walls, s.wall_groups, from_x, from_y, x, y):
        for c in range(len(s.corners)):
            if s.sight[a, c] + s.reach[b, c] < length:
                length = s.sight[a, c] + s.reach[b, c]
                x = s.corners[c, 0]
                y = s.corners[c, 1]
    bearing = math.atan2(y - from_y, x - from_x)
    return max(length, straight) if length < math.inf else straight, bearing
