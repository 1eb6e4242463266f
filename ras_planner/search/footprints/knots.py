"""From finished tours to knots, and back."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ras_planner.allocation.roster import Roster
from ras_planner.dubins.passing import closest_approach, cut_leg
from ras_planner.dubins.paths import Itinerary, slack_for, tour_of_legs
from ras_planner.model import Segment, Tour, Trajectory
from ras_planner.model.cost import leg_seconds
from ras_planner.model.trajectory import LETTER, TURN
from ras_planner.search.footprints import state
from ras_planner.search.footprints.state import KNOT, PARTS, FootprintProblem
from ras_planner.search.state import NOWHERE, Floats, Ints
from ras_planner.ways import Flags

NEAR = 24
# Where footprints overlap, the nearest all ride one leg, so the neighbours reach this far down.
FURTHEST_NEAR = 128
MOST_NEAR_LOOKED_AT = 200_000
FINEST_TURN = 1e-7  # Of the scenario's extent: finer turns would overflow single precision.
# Shares of the range that are kept back, for rounding and for the error of timing arcs in wind.
RANGE_MARGIN = 1e-9
RANGE_MARGIN_IN_WIND = 1e-5
_OVERLAP = 1e-6  # Metres. A segment with less than this on a line lies beside it.
_WORD = re.compile("[LR]?S[LR]?|[LR][LR]?")


class _Stretch(NamedTuple):
    """Up to three segments of a tour, and the target at their end, if any."""

    first: int
    stop: int
    locked: bool
    target: int


def _stretches(itinerary: Itinerary, roster: Roster) -> Iterator[_Stretch]:
    """Cut a tour into Dubins paths. Those that fly a line or its run-in are locked."""
    tour = itinerary.tour
    locked = np.zeros(len(tour.segments), dtype=bool)
    if tour.spans:
        joints = Trajectory(tour).joint_distances
        for target, arrival, span in zip(itinerary.order, tour.arrivals, tour.spans, strict=True):
            begins = joints[arrival] - span - roster.given.targets[target].run_in
            locked[max(int(np.searchsorted(joints, begins + _OVERLAP)) - 1, 0) : arrival] = True
    letters = "".join(segment.type for segment in tour.segments)
    joins = pairwise([0, *tour.arrivals, len(letters)])
    for target, (first, stop) in zip([*itinerary.order, NOWHERE], joins, strict=True):
        if first == stop:
            yield _Stretch(first, stop, False, target)
        for on_line, run in groupby(locked[first:stop].tolist()):
            end = first + len(list(run))
            for word in _WORD.finditer(letters, first, end):
                yield _Stretch(*word.span(), on_line, target if word.end() == stop else NOWHERE)
            first = end


def _near(points: Floats) -> Ints:
    furthest = np.clip(MOST_NEAR_LOOKED_AT // len(points), NEAR, FURTHEST_NEAR)
    ranks = np.geomspace(1, min(furthest, len(points) - 1), 2 * NEAR).round().astype(int)
    return KDTree(points).query(points, k=np.unique(ranks) + 1)[1].astype(np.int64)


class Knots:
    """The problem and the first routes of a search, and the way back to tours.

    Nodes have the indices of the scenario's targets, whether or not those can be visited.
    """

    def __init__(
        self,
        roster: Roster,
        itineraries: Sequence[Itinerary],
        who_may_visit: tuple[Flags, Ints],
        walls: tuple[Floats, Floats],
        makespan: bool,
        scale: float,
    ) -> None:
        self._roster = roster
        self._spans = {
            target: span
            for each in itineraries
            for target, span in zip(each.order, each.tour.spans, strict=False)
        }
        stretches = [list(_stretches(itinerary, roster)) for itinerary in itineraries]
        bare = sum(stretch.target == NOWHERE for own in stretches for stretch in own[:-1])
        self._count = len(roster.given.targets) + bare
        self.nodes = np.zeros(self._count + 2 * len(itineraries), KNOT)
        for field in ("next", "prev", "route", "host", "rider"):
            self.nodes[field] = NOWHERE
        self._locked = np.zeros(len(self.nodes), dtype=bool)
        spare = iter(range(len(roster.given.targets), self._count))
        for vehicle, own in enumerate(stretches):
            self._tie(vehicle, itineraries[vehicle].tour, own, spare)
        self.problem = self._problem(who_may_visit, walls, makespan, scale)

    def _tie(self, vehicle: int, tour: Tour, own: list[_Stretch], spare: Iterator[int]) -> None:
        nodes = self.nodes
        start = self._count + vehicle
        between = [next(spare) if each.target == NOWHERE else each.target for each in own[:-1]]
        ids = np.array([start, *between, start + len(self._roster.speeds)])
        poses = Trajectory(tour).joints[[0, *(stretch.stop for stretch in own)]]
        poses[-1, :2] = self._roster.scenario.vehicles[vehicle].end
        nodes["x"][ids], nodes["y"][ids] = poses[:, :2].T
        nodes["yaw"][ids] = poses[:, 2] % math.tau
        nodes["next"][ids[:-1]] = ids[1:]
        nodes["prev"][ids[1:]] = ids[:-1]
        nodes["route"][ids] = vehicle
        self._locked[ids[:-1]] = [stretch.locked for stretch in own]
        parts = [(TURN[kind], length) for kind, length in tour.segments]
        nodes["parts"][ids[:-1], :PARTS, : state.LENGTH + 1] = [
            parts[first:stop] + [(0, 0.0)] * (PARTS - stop + first) for first, stop, _, _ in own
        ]

    def _problem(
        self,
        who_may_visit: tuple[Flags, Ints],
        walls: tuple[Floats, Floats],
        makespan: bool,
        scale: float,
    ) -> FootprintProblem:
        roster = self._roster
        nodes = self.nodes
        targets = roster.given.targets
        index = np.arange(len(nodes))

        def by_node(values: Any, other: Any) -> NDArray[Any]:
            return np.concatenate([values, np.full(len(nodes) - len(targets), other)])

        x = np.concatenate([[target.x for target in targets], nodes["x"][len(targets) :]])
        y = np.concatenate([[target.y for target in targets], nodes["y"][len(targets) :]])
        required = by_node([np.nan if t.yaw is None else t.yaw for t in targets], np.nan)
        heading_fixed = ~np.isnan(required)
        nodes["yaw"][heading_fixed] = required[heading_fixed]
        is_line = by_node([target.line is not None for target in targets], False)
        pinned = is_line | self._locked | (index >= self._count)
        pinned[nodes["next"][self._locked]] = True
        allowed, rows = who_may_visit
        # What this search cannot put into a route counts as a bare knot that is gone.
        hopeless = (is_line | ~by_node(allowed.sum(axis=1)[rows] > 0, True)) & (nodes["route"] < 0)
        priorities = [-target.priority for target in targets]
        radius = np.array([vehicle.turn_radius for vehicle in roster.scenario.vehicles])
        margin = RANGE_MARGIN_IN_WIND if roster.wind else RANGE_MARGIN
        reach = by_node([target.radius * target.is_footprint for target in targets], 0.0)
        return FootprintProblem(
            targets=self._count,
            makespan=makespan,
            scale=float(scale),
            centre_x=x,
            centre_y=y,
            reach=reach,
            heading_fixed=heading_fixed,
            bare=hopeless | ((index >= len(targets)) & (index < self._count)),
            pinned=pinned,
            locked=self._locked,
            near=_near(np.column_stack([x, y])),
            level=np.unique(priorities, return_inverse=True)[1].astype(np.int64),
            allowed_row=rows,
            allowed=np.ascontiguousarray(allowed),
            radius=radius,
            slack=np.array([slack_for(float(np.abs([x, y]).max()), each) for each in radius]),
            finest=FINEST_TURN * float(np.ptp(x) + np.ptp(y)),
            speed=roster.speeds,
            mean_speed=float(roster.speeds.mean()),
            max_seconds=leg_seconds(roster.ranges, roster.speeds) * (1 - margin),
            wind_yaw=roster.air.yaw,
            wind_share=roster.wind_shares,
            drift_seconds=leg_seconds(roster.drifts, roster.speeds),
            aircraft=roster.aircraft.astype(np.int64),
            firsts=roster.firsts.astype(np.int64),
            pause=roster.pauses,
            walls=walls[0],
            wall_groups=walls[1],
        )

    def itineraries(self, nodes: NDArray[Any]) -> list[Itinerary]:
        """Return each vehicle's itinerary. A rider arrives where its leg comes closest."""
        targets = self._roster.given.targets
        following = nodes["next"].tolist()
        riders = nodes["rider"].tolist()
        poses = np.column_stack([nodes["x"], nodes["y"], nodes["yaw"]]).tolist()
        found = []
        for vehicle, craft in enumerate(self._roster.scenario.vehicles):
            order: list[int] = []
            legs: list[list[Segment]] = [[]]
            knot = self._count + vehicle
            while following[knot] != NOWHERE:
                parts = nodes["parts"][knot, :PARTS, : state.LENGTH + 1].tolist()
                leg = [Segment(LETTER[int(turn)], length) for turn, length in parts if length > 0]
                passed = []
                rider = riders[knot]
                while rider != NOWHERE:
                    centre = targets[rider].x, targets[rider].y
                    along = closest_approach(poses[knot], leg, craft.turn_radius, centre)[1]
                    passed.append((along, rider))
                    rider = riders[rider]
                passed.sort()
                first, *others = cut_leg(leg, [along for along, _ in passed])
                legs[-1] += first
                legs += others
                order += [rider for _, rider in passed]
                knot = following[knot]
                if knot < len(targets):
                    order.append(knot)
                    legs.append([])
            if not order and craft.end == (craft.x, craft.y):
                legs = [[]]  # Bare knots may be all that is left of a route.
            names = [targets[target].id for target in order]
            spans = [self._spans.get(target, 0.0) for target in order]
            tour = tour_of_legs(craft, names, legs, spans)
            found.append(Itinerary(tour, order, []))
        return found
