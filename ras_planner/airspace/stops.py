"""The cheapest way round the zones through a run of stops, each of which offers several visits."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ras_planner.airspace.clearance import leg_clear
from ras_planner.airspace.graph import cheapest_paths
from ras_planner.airspace.links import Ints
from ras_planner.airspace.roadmap import Roadmap
from ras_planner.airspace.zones import Airspace, Floats
from ras_planner.dubins.paths import Leg
from ras_planner.model import Pose
from ras_planner.model.cost import leg_seconds
from ras_planner.survey.course import ahead_of
from ras_planner.survey.visits import Visit, straight, straight_on

NO_TARGET = -1


class _Stop(NamedTuple):
    """The poses at which one stop of a tour can be left, cheapest first."""

    target: int
    poses: Floats
    seconds: Floats
    sources: Ints  # For each pose, the one at the stop before that it is reached from
    lines: Sequence[Visit] = ()  # For each pose, how the stop's line is flown, if it is one

    def visit(self, index: int) -> Visit:
        return self.lines[index] if self.lines else Visit.over(Pose(*self.poses[index].tolist()))


class Stops:
    """Stops are added one by one after `start`. The time within a line is left out."""

    def __init__(self, airspace: Airspace, roadmap: Roadmap, start: Visit) -> None:
        self._roadmap = roadmap
        self._is_clear = partial(leg_clear, airspace, roadmap.space.radius)
        self._stops: list[_Stop] = []
        self._add_visited(NO_TARGET, [start], np.zeros(1), np.zeros(1, dtype=np.int64))

    def __len__(self) -> int:
        return len(self._stops)

    @property
    def targets(self) -> list[int]:
        return [stop.target for stop in self._stops if stop.target != NO_TARGET]

    @property
    def last_poses(self) -> Floats:
        return self._stops[-1].poses

    def drop_last(self) -> None:
        self._stops.pop()

    def add_poses(self, target: int, goals: Floats) -> bool:
        """Add a stop at any of some poses over one point, unless none can be reached."""
        return len(goals) > 0 and self._add(_Stop(target, goals, *self._cheapest(goals)))

    def add_visits(self, target: int, visits: Sequence[Visit]) -> bool:
        """As `add_poses`, for visits that begin at different places."""
        if not visits:
            return False
        seconds, sources = map(np.array, zip(*map(self._cheapest_to, visits), strict=True))
        return self._add_visited(target, visits, seconds, sources)

    def cheapest_visits(self) -> list[Visit]:
        """Return the visit at each stop on the cheapest way to the last."""
        chosen = 0
        visits = []
        for stop in reversed(self._stops):
            visits.append(stop.visit(chosen))
            chosen = stop.sources[chosen]
        return visits[::-1]

    def legs(self, visits: Sequence[Visit]) -> list[Leg] | None:
        paths = [self._leg(before, visit) for before, visit in pairwise(visits)]
        legs = [path for path in paths if path is not None]
        return legs if len(legs) == len(paths) else None

    def _add_visited(
        self, target: int, visits: Sequence[Visit], seconds: Floats, sources: Ints
    ) -> bool:
        exits = np.array([visit.exit for visit in visits], dtype=float)
        lines = visits if visits[0].course.segments else ()
        return self._add(_Stop(target, exits, seconds, sources, lines))

    def _add(self, stop: _Stop) -> bool:
        target, poses, seconds, sources, lines = stop
        kept = np.argsort(seconds)[: np.isfinite(seconds).sum()]
        if len(kept):
            lines = [lines[index] for index in kept] if lines else ()
            self._stops.append(_Stop(target, poses[kept], seconds[kept], sources[kept], lines))
        return len(kept) > 0

    def _cheapest(self, goals: Floats) -> tuple[Floats, Ints]:
        """Return the least seconds to each of some poses at one place, and from which before."""
        last = self._stops[-1]
        space = self._roadmap.space
        search = partial(cheapest_paths, space, self._roadmap.graph)
        if not last.lines:
            return search(last.poses, last.seconds, goals)[:2]
        by_way = []
        for visit, so_far in zip(last.lines, last.seconds.tolist(), strict=True):
            found = [
                search(np.array([pose], dtype=float), np.array([so_far]), goals)[0]
                + leg_seconds(run_out, space.speed)
                for run_out, pose in self._ways_out(visit)
            ]
            by_way.append(np.min(found, axis=0))
        return np.min(by_way, axis=0), np.argmin(by_way, axis=0)

    def _cheapest_to(self, visit: Visit) -> tuple[float, int]:
        last = self._stops[-1]
        seconds, sources = self._cheapest(np.array([visit.entry], dtype=float))
        offers = [(seconds[0], sources[0])]
        for index, before in enumerate(last.lines):
            if self._straight_on(before, visit):
                gap = math.dist(before.exit[:2], visit.course.start[:2]) - visit.run_in
                so_far = last.seconds[index]
                offers.append((so_far + leg_seconds(gap, self._roadmap.space.speed), index))
        return min(offers)

    def _ways_out(self, visit: Visit) -> list[tuple[float, Pose]]:
        """A line may be left at its end, or as far beyond it as its run-in, where there is room."""
        if visit.run_in and self._is_clear(visit.exit, straight(visit.run_in)):
            return [(0.0, visit.exit), (visit.run_in, ahead_of(visit.exit, visit.run_in))]
        return [(0.0, visit.exit)]

    def _straight_on(self, before: Visit, visit: Visit) -> Leg | None:
        leg = straight_on(before, visit)
        return leg if leg and self._is_clear(before.exit, leg) else None

    def _leg(self, before: Visit, visit: Visit) -> Leg | None:
        if leg := self._straight_on(before, visit):
            return leg
        legs = []
        for run_out, pose in self._ways_out(before):
            path = self._roadmap.path(np.array(pose, float), np.array(visit.entry, float))
            if path is not None:
                legs.append([*straight(run_out), *path, *visit.segments])
        return min(legs, key=lambda leg: sum(segment.length for segment in leg), default=None)
