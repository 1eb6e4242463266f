"""What one annealer of footprints works on.

Nodes are the targets and the bare knots, then each vehicle's start, then each vehicle's end. Fields
are named as in `search.state` wherever the two searches share code.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ras_planner.search.compiler.pointer import pointer_maker
from ras_planner.search.state import SCALARS, Floats, Ints
from ras_planner.ways import Flags

# A leg has three parts. Each has a turn, a length, and the place and direction where it begins.
# A fourth row holds the leg's end.
TURN, LENGTH, X, Y, COS, SIN = range(6)
PARTS = 3

# A knot has a pose, and a leg to `next` of so many seconds. A rider has a `host`, whose leg visits
# it. `rider` is a knot's first rider, and a rider's next one.
KNOT = np.dtype(
    [(name, np.int64) for name in ("next", "prev", "route", "host", "rider", "blocked")]
    + [(name, np.float64) for name in ("x", "y", "yaw", "leg")]
    + [("parts", np.float64, (PARTS + 1, 6))],
    align=True,
)

OPTIONS = 8  # Poses that are tried at once for a knot: they fill one SIMD register.
LONGEST_WINDOW = 12  # Knots that are moved together
PLACES_PRICED = 3  # Legs into which an insertion is tried
POSE_FIELDS = 5  # x, y, yaw, and its sine and cosine


class FootprintProblem(NamedTuple):
    """The part that annealers share and never change."""

    targets: int  # With the bare knots
    makespan: bool
    scale: float  # A typical leg, in metres
    centre_x: Floats
    centre_y: Floats
    reach: Floats  # [node]: its footprint's radius
    heading_fixed: Flags
    bare: Flags
    pinned: Flags  # [node]: it keeps its pose and its place in its route
    locked: Flags  # [node]: its leg flies a line, and is kept as it is
    near: Ints  # [node, k]: the nearest nodes, then ever fewer of those further off
    level: Ints  # [target]: rank of its priority, 0 the highest
    allowed_row: Ints  # [target]: its row in `allowed`
    allowed: Flags  # [row, vehicle]
    radius: Floats  # [vehicle]
    slack: Floats  # [vehicle]
    finest: float  # Turns of a smaller radius are priced as of this one.
    speed: Floats
    mean_speed: float
    max_seconds: Floats
    wind_yaw: float
    wind_share: Floats
    drift_seconds: Floats
    aircraft: Ints
    firsts: Ints
    pause: Floats
    walls: Floats
    wall_groups: Floats


class FootprintWork(NamedTuple):
    """The part that one annealer owns."""

    nodes: NDArray[Any]
    seconds: Floats
    missing: Ints
    best_nodes: NDArray[Any]
    best_missing: Ints
    best_score: Floats
    # The journal that undoes a rejected move.
    saved_at: Ints
    saved_ids: Ints
    saved_nodes: NDArray[Any]
    saved_seconds: Floats
    saved_missing: Ints
    counters: Ints
    # The targets that a move has yet to put back, and the knots whose legs it has laid.
    loose: Ints
    gaps: Floats  # [target]: the least by which a new leg has missed it since it came loose
    fresh: Ints
    fresh_at: Ints
    untried: Flags  # [knot]: its leg is new to the loose targets
    # A window: knots in a row, with their poses and the options for each.
    window: Ints
    poses: Floats  # [place, field]
    best_poses: Floats
    options: Floats  # [place, option, field]
    option_counts: Ints
    option_costs: Floats  # [place, option]
    came: Ints  # [place, option]: the option before it
    chosen: Ints
    pairs: NDArray[np.float32]  # [field, pair of options]
    first_pair: Ints  # [place]
    # Scratch space.
    seen_at: Ints
    spare: Ints
    trial: NDArray[Any]
    places: Ints
    place_costs: Floats


def new_footprint_work(problem: FootprintProblem, nodes: NDArray[Any]) -> FootprintWork:
    count = len(nodes)
    fleet = len(problem.radius)
    levels = int(problem.level.max(initial=0)) + 1

    def ints(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    return FootprintWork(
        nodes=nodes.copy(),
        seconds=np.zeros(fleet),
        missing=ints(levels),
        best_nodes=nodes.copy(),
        best_missing=ints(levels),
        best_score=np.zeros(1),
        saved_at=ints(count),
        saved_ids=ints(count),
        saved_nodes=np.zeros(count, KNOT),
        saved_seconds=np.zeros(fleet),
        saved_missing=ints(levels),
        counters=ints(2),
        loose=ints(count),
        gaps=np.zeros(count),
        untried=np.zeros(count, dtype=bool),
        fresh=ints(count),
        fresh_at=ints(count),
        window=ints(LONGEST_WINDOW),
        poses=np.zeros((LONGEST_WINDOW, POSE_FIELDS)),
        best_poses=np.zeros((LONGEST_WINDOW, POSE_FIELDS)),
        options=np.zeros((LONGEST_WINDOW, OPTIONS, POSE_FIELDS)),
        option_counts=ints(LONGEST_WINDOW),
        option_costs=np.zeros((LONGEST_WINDOW, OPTIONS)),
        came=ints(LONGEST_WINDOW, OPTIONS),
        chosen=ints(LONGEST_WINDOW),
        pairs=np.zeros((9, LONGEST_WINDOW * OPTIONS**2), np.float32),
        first_pair=ints(LONGEST_WINDOW),
        seen_at=ints(count),
        spare=ints(count),
        trial=np.zeros(1, KNOT),
        places=ints(PLACES_PRICED),
        place_costs=np.zeros(PLACES_PRICED),
    )


footprint_state_of = pointer_maker(
    [*FootprintProblem._fields, *FootprintWork._fields, "loose_count", "fresh_count", *SCALARS]
)

FootprintState = Any  # In compiled code: every field of both parts, and the scalars.


def footprint_fields(problem: FootprintProblem, work: FootprintWork) -> tuple[Any, ...]:
    return (*problem, *work, 0, 0, *SCALARS.values())
