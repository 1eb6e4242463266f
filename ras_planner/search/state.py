"""What one annealer works on.

Nodes are the targets, then each vehicle's start, then each vehicle's end. A route is a doubly
linked list from a start to an end. Each node is visited in one of its `ways.Ways`.
A vehicle is one sortie of an aircraft, as in a `Roster`. Legs are priced by their effort.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ras_planner.search.compiler.pointer import pointer_maker
from ras_planner.ways import WAYS

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Costs = NDArray[np.uint16]

NOWHERE = -1

# `leg` is the seconds of the flight to `next`, and `excess` the part of it that turning adds.
NODE = np.dtype(
    [(name, np.int64) for name in ("next", "prev", "route", "way")]
    + [("leg", np.float64), ("excess", np.float64)],
    align=True,
)

FACED_FIELDS = 3  # `point_legs` names them.
MAX_TABLE_BYTES = 128 << 20
PAIRS_PER_NODE = 200  # More than the search ever looks at, so a small problem never evicts.


class Problem(NamedTuple):
    """The part that annealers share and never change."""

    targets: int
    makespan: bool
    straight_lines: bool  # Turns are too tight to matter, so legs are taken as straight lines.
    x: Floats
    y: Floats
    mask: Costs  # [node, way]: 0 or FORBIDDEN
    near: Ints  # [node, k]: nearest nodes first
    far: Ints  # [node, k]: Delaunay neighbours, and the starts of close vehicles
    level: Ints  # [target]: rank of its priority, 0 the highest
    allowed_row: Ints  # [target]: its row in `allowed`
    allowed: NDArray[np.bool_]  # [row, vehicle]
    radius: Floats
    leg_class: Ints  # [vehicle]: the same for those whose legs take the same effort
    speed: Floats
    mean_speed: float
    max_seconds: Floats  # [vehicle]: its range
    wind_yaw: float
    in_wind: Floats  # [node]: where it lies along the wind, and across it
    stretch: Floats  # [vehicle]: the effort of a metre along the wind, and across it
    wind_share: Floats  # [vehicle]: the wind's speed over its own
    drift_seconds: Floats  # [vehicle]: what its route takes beside the effort of its legs
    unit: Floats  # [vehicle]: the effort that one unit of its blocks stands for
    units_per_radius: float  # Fewer where lines are long, so that their legs fit in 16 bits
    aircraft: Ints  # [vehicle]
    firsts: Ints  # [aircraft]: its first vehicle; then the number of vehicles
    pause: Floats  # [vehicle]: the seconds at home before it
    sites: Floats  # The places of the nodes, then those at which each line's two ways begin
    line_ends: Ints  # [node]: the first of its two sites, or NOWHERE if it is no line
    line_effort: Floats  # [leg class, node]: that of flying it, with a run-in at either end
    run_in: Floats  # [node]
    walls: Floats
    wall_groups: Floats
    corners: Floats
    sight: NDArray[np.float32]  # [site, corner]: the straight distance, or inf if hidden
    reach: NDArray[np.float32]  # [site, corner]: the distance round the zones


class Work(NamedTuple):
    """The part that one annealer owns."""

    entries: Floats  # Of the ways that it chooses among
    nodes: NDArray[Any]
    seconds: Floats  # [vehicle]
    missing: Ints  # [level]: how many targets are in no route
    best_nodes: NDArray[Any]
    best_missing: Ints
    best_score: Floats  # One value.
    # The journal that undoes a rejected move.
    saved_at: Ints
    saved_ids: Ints
    saved_nodes: NDArray[Any]
    saved_seconds: Floats
    saved_missing: Ints
    # The cache of leg costs.
    slot_of: NDArray[np.int32]
    slot_key: Ints
    slot_effort: Floats
    table: Costs
    counters: Ints  # The next slot to fill, and the last stamp given to nodes.
    # Scratch space.
    seen_at: Ints
    loose: Ints
    spare: Ints
    keys: Floats
    forward: Costs
    trail: Ints
    faced: NDArray[np.float32]  # [side, field, way]: the two nodes of a block
    pairs: NDArray[np.float32]  # [field, pair of ways]
    line_legs: Floats  # [way, way]


def new_work(problem: Problem, entries: Floats) -> Work:
    count = len(problem.x)
    fleet = len(problem.radius)
    levels = int(problem.level.max(initial=0)) + 1
    pairs = count * min(count // 2 + 1, PAIRS_PER_NODE) * (int(problem.leg_class.max()) + 1)
    slots = 1 if problem.straight_lines else min(max(pairs, 1024), MAX_TABLE_BYTES // (4 * WAYS**2))

    def ints(size: int, fill: int = 0) -> Ints:
        return np.full(size, fill, dtype=np.int64)

    return Work(
        entries=entries,
        nodes=np.zeros(count, NODE),
        seconds=np.zeros(fleet),
        missing=ints(levels),
        best_nodes=np.zeros(count, NODE),
        best_missing=ints(levels),
        best_score=np.zeros(1),
        saved_at=ints(count),
        saved_ids=ints(count),
        saved_nodes=np.zeros(count, NODE),
        saved_seconds=np.zeros(fleet),
        saved_missing=ints(levels),
        slot_of=np.zeros(1 << (4 * slots).bit_length(), np.int32),
        slot_key=ints(slots, NOWHERE),
        slot_effort=np.zeros(slots),
        table=_aligned_table(2 * WAYS * slots),
        counters=ints(2),
        seen_at=ints(count),
        loose=ints(count),
        spare=ints(count),
        keys=np.zeros(count),
        forward=_aligned_table(count),
        trail=ints(count),
        faced=np.zeros((2, FACED_FIELDS, WAYS), np.float32),
        pairs=np.zeros((2 * FACED_FIELDS + 1, WAYS**2), np.float32),
        line_legs=np.zeros((WAYS, WAYS)),
    )


def _aligned_table(rows: int) -> Costs:
    """Return rows that do not straddle cache lines."""
    cells = np.zeros(rows * WAYS + 32, np.uint16)
    skip = -cells.ctypes.data % 64 // 2
    return cells[skip : skip + rows * WAYS].reshape(rows, WAYS)


# How many nodes the journal holds and when its move began; the makespan's soft maximum (see
# `routes.finish_cost`); a vehicle that insertions avoid for the moment; and what a metre over a
# range costs, which is infinite unless the ranges give for now.
SCALARS = {
    "saved": 0,
    "move_began": 0,
    "soft_maximum": 0.0,
    "softness": 1.0,
    "avoided": NOWHERE,
    "overrun_price": math.inf,
}
FIELDS = (*Problem._fields, *Work._fields, "pricer", *SCALARS)
state_of = pointer_maker(FIELDS)

SearchState = Any  # In compiled code: every field of a Problem and a Work, and the scalars.


def joined_fields(problem: Problem, work: Work, pricer: int) -> tuple[Any, ...]:
    """`pricer` is the address of one of the `pricers`."""
    return (*problem, *work, pricer, *SCALARS.values())
