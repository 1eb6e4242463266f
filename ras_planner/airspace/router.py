"""Flying a given order of targets round the zones, and knowing beforehand what can be flown."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from ras_planner.airspace.clearance import tour_clear
from ras_planner.airspace.links import Flags, FreeSpace, Ints, can_join, cheapest_paths
from ras_planner.airspace.roadmap import Roadmap
from ras_planner.airspace.zones import Airspace, Floats
from ras_planner.dubins.paths import (
    Itinerary,
    Leg,
    arrival_heading,
    slack_for,
    start_of,
    tour_of_legs,
)
from ras_planner.model import Pose, Scenario, Tour
from ras_planner.model.cost import leg_seconds
from ras_planner.model.scenario import cruise_speed
from ras_planner.survey.course import ahead_of
from ras_planner.survey.visits import Visit, straight, straight_on, visits_of
from ras_planner.ways import (
    LINE_WAYS,
    REVERSE,
    TURNED_ROUND,
    WAYS,
    job_points,
    lines_among,
    poses_over,
    ways_of,
)

NO_TARGET = -1
BESIDE_A_WALL = 0.25  # Turn radii. A point this close to a wall is first tried along it.


class _Stop(NamedTuple):
    """The poses at which one stop of a tour can be left, cheapest first."""

    target: int
    poses: Floats
    seconds: Floats
    sources: Ints  # For each pose, the one at the stop before that it is reached from
    lines: Sequence[Visit] = ()  # For each pose, how the stop's line is flown, if it is one

    def visit(self, index: int) -> Visit:
        return self.lines[index] if self.lines else Visit.over(Pose(*self.poses[index].tolist()))


class Router:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.airspace = Airspace(scenario)
        self.points = job_points(scenario)
        self.ways = ways_of(scenario, self._headings_along_walls())
        self._count = len(scenario.targets)
        self._lines = lines_among(scenario.targets)
        self.barred = self._barred()
        self._exits = np.ascontiguousarray(self.ways.exits[: self._count])
        self._roadmaps: dict[float, Roadmap] = {}
        self._joins: dict[tuple[float, bytes], Flags] = {}
        self._visits: dict[float, dict[int, tuple[Visit, Visit]]] = {}
        self._homeward: dict[int, Flags] = {}
        self._usable: dict[int, Flags] = {}

    def _barred(self) -> dict[int, str]:
        shapes = shapely.points(self.points[: self._count])
        for line in self._lines:
            shapes[line] = shapely.LineString(self.scenario.targets[line].line)
        return {
            target: f"partly {where}" if self.scenario.targets[target].line else where
            for target, where in self.airspace.barred(shapes).items()
        }

    def _headings_along_walls(self) -> dict[int, float]:
        walls, _ = self.airspace.walls
        edges = shapely.linestrings(walls[:, :4].reshape(-1, 2, 2))
        sites = shapely.points(self.points)
        close = BESIDE_A_WALL * min(vehicle.turn_radius for vehicle in self.scenario.vehicles)
        wall, site = shapely.STRtree(sites).query(edges, "dwithin", distance=walls[:, 4] + close)
        lines = shapely.get_coordinates(shapely.shortest_line(sites[site], edges[wall]))
        offsets = lines[1::2] - lines[::2]
        room = np.hypot(*offsets.T) - walls[wall, 4]
        nearest_last = np.argsort(room, kind="stable")[::-1]
        return {int(site[i]): math.atan2(offsets[i, 0], -offsets[i, 1]) for i in nearest_last}

    def roadmap(self, vehicle: int) -> Roadmap:
        """Vehicles of one turn radius share a roadmap: in still air, speed favours no leg."""
        craft = self.scenario.vehicles[vehicle]
        radius = craft.turn_radius
        if radius not in self._roadmaps:
            walls, groups = self.airspace.walls
            slack = slack_for(float(np.abs(walls).max()), radius)
            space = FreeSpace(walls, groups, radius, cruise_speed(craft), slack)
            self._roadmaps[radius] = Roadmap(self.airspace, space)
        return self._roadmaps[radius]

    def _home_poses(self, vehicle: int) -> Floats:
        return self.ways.entries[self._count + len(self.scenario.vehicles) + vehicle]

    def _homeward_gates(self, vehicle: int) -> Flags:
        if vehicle not in self._homeward:
            outward = self.roadmap(vehicle).reachable_from(self._home_poses(vehicle))
            self._homeward[vehicle] = _opposite_gates(outward)
        return self._homeward[vehicle]

    def _leads_to(self, vehicle: int, gates: Flags, finish: Floats) -> Flags:
        """By [target, way]: whether a path leads to one of `gates`, or straight to `finish`."""
        roadmap = self.roadmap(vehicle)
        key = roadmap.space.radius, gates.tobytes()
        points = np.delete(np.arange(self._count), [*self.barred, *self._lines])
        lines = self._clear_lines(vehicle)
        # The ways that are tried together must be left at one place.
        groups = [np.ix_(points, np.arange(WAYS)), *(np.ix_(lines, [way]) for way in LINE_WAYS)]
        groups = [group for group in groups if len(group[0])]
        if key not in self._joins:
            self._joins[key] = np.zeros(self._exits.shape[:2], dtype=bool)
            for group in groups:
                exits = np.ascontiguousarray(self._exits[group])
                self._joins[key][group] = roadmap.joins(exits, gates)
        joins = self._joins[key].copy()
        for jobs, ways in groups:
            rest = jobs[joins[jobs, ways].mean(axis=1) < 0.5], ways
            tries = np.tile(np.arange(len(finish)), (len(rest[0]), 1))
            exits = np.ascontiguousarray(self._exits[rest])
            joins[rest] |= can_join(roadmap.space, exits, finish, tries)
        return joins

    def _clear_lines(self, vehicle: int) -> list[int]:
        """Return the lines whose bends and run-ins are clear at this vehicle's turn radius."""
        radius = self.scenario.vehicles[vehicle].turn_radius
        if radius not in self._visits:
            self._visits[radius] = {}
            for line in (line for line in self._lines if line not in self.barred):
                visits = visits_of(self.scenario.targets[line], radius)
                segments = [*visits[0].segments, *straight(visits[0].run_in)]
                if self._is_clear(vehicle, visits[0].entry, segments):
                    self._visits[radius][line] = visits
        return list(self._visits[radius])

    def _is_clear(self, vehicle: int, start: Pose, leg: Leg) -> bool:
        radius = self.scenario.vehicles[vehicle].turn_radius
        return tour_clear(self.airspace, Tour("", start, radius, segments=tuple(leg)))

    def usable(self, vehicle: int) -> Flags:
        """By [target, way]: whether the vehicle can arrive so, and get home from there."""
        if vehicle not in self._usable:
            start = np.array([start_of(self.scenario.vehicles[vehicle])])
            outward = self.roadmap(vehicle).reachable_from(start)
            # To arrive from a gate is to leave for its opposite, by the reverse way.
            back = self._leads_to(vehicle, _opposite_gates(outward), start + TURNED_ROUND)
            home = self._leads_to(vehicle, self._homeward_gates(vehicle), self._home_poses(vehicle))
            offered = self.ways.offered[: self._count]
            self._usable[vehicle] = np.roll(back, REVERSE, axis=1) & home & offered
        return self._usable[vehicle]

    def able(self) -> Flags:
        """By [target, vehicle]: whether any way is usable."""
        fleet = range(len(self.scenario.vehicles))
        return np.column_stack([self.usable(vehicle).any(axis=1) for vehicle in fleet])

    def fly(
        self, vehicle: int, order: Sequence[int], hints: Sequence[float] = ()
    ) -> Itinerary | None:
        """Choose ways and detours, passing over any target that this order cannot reach.

        `hints` are further headings to try; with them, home too is tried at more than its ways.
        Return None if there is no way home at all.
        """
        order = list(order)
        options = [self._usable_poses(vehicle, target) for target in order]
        if len(hints):
            hinted = np.column_stack([self.points[order], hints])[:, None]
            safe = self.roadmap(vehicle).joins(hinted, self._homeward_gates(vehicle))
            safe &= self.ways.adjustable[order, None]
            options = [
                np.vstack([o, h[ok]]) for o, h, ok in zip(options, hinted, safe, strict=True)
            ]
        return self._best_itinerary(vehicle, order, options, finely=len(hints) > 0)

    def tighten(self, vehicle: int, itinerary: Itinerary, width: float) -> Itinerary:
        """Try each heading `width` to either side, and return the shorter itinerary."""
        window = np.array([0.0, -width, width])
        options = [
            poses_over(self.points[target], heading + window)
            if adjustable
            else self._usable_poses(vehicle, target)
            for target, heading, adjustable in zip(
                itinerary.order,
                itinerary.headings,
                self.ways.adjustable[itinerary.order],
                strict=True,
            )
        ]
        other = self._best_itinerary(vehicle, itinerary.order, options, finely=True)
        if other and other.order == itinerary.order and other.tour.length < itinerary.tour.length:
            return other
        return itinerary

    def connect(
        self, vehicle: int, start: Floats, targets: Sequence[int], end: Floats | None
    ) -> list[Leg] | None:
        """As `join_visits`, between poses and for the legs alone."""
        goal = None if end is None else Visit.over(Pose(*end.tolist()))
        found = self.join_visits(vehicle, Visit.over(Pose(*start.tolist())), targets, goal)
        return None if found is None else found[0]

    def join_visits(
        self, vehicle: int, start: Visit, targets: Sequence[int], end: Visit | None
    ) -> tuple[list[Leg], list[Visit]] | None:
        """Return a leg to each of `targets` and one on to `end` or else home, and each visit."""
        stops = [_first_stop(start.exit)._replace(lines=[start] if start.course.segments else ())]
        for target in targets:
            if not self._extend(vehicle, stops, target, self._usable_poses(vehicle, target)):
                return None
        if end is None:
            arrived = self._extend(
                vehicle, stops, NO_TARGET, self._home_options(vehicle, stops[-1])
            )
        else:
            clear = self._is_clear(vehicle, end.entry, end.segments)
            arrived = clear and self._extend_by_visits(vehicle, stops, NO_TARGET, [end])
        visits = _cheapest_visits(stops)
        legs = self._legs(vehicle, visits) if arrived else None
        return None if legs is None else (legs, visits[1:])

    def _usable_poses(self, vehicle: int, target: int) -> Floats:
        return self.ways.entries[target, self.usable(vehicle)[target]]

    def _home_options(self, vehicle: int, last: _Stop) -> Floats:
        """Home may be reached at any heading, so add those of the direct paths to its ways."""
        craft = self.scenario.vehicles[vehicle]
        direct = [arrival_heading(p, craft.end, craft.turn_radius) for p in last.poses.tolist()]
        return np.vstack([self._home_poses(vehicle), poses_over(craft.end, direct)])

    def _extend(self, vehicle: int, stops: list[_Stop], target: int, goals: Floats) -> bool:
        """Add a stop, unless none of its poses can be reached."""
        if not len(goals):
            return False
        if target != NO_TARGET and self.scenario.targets[target].line:
            both = self._visits[self.scenario.vehicles[vehicle].turn_radius][target]
            usable = self.usable(vehicle)[target, LINE_WAYS]
            return self._extend_by_visits(vehicle, stops, target, list(compress(both, usable)))
        return _add_stop(stops, _Stop(target, goals, *self._cheapest(vehicle, stops[-1], goals)))

    def _extend_by_visits(
        self, vehicle: int, stops: list[_Stop], target: int, visits: Sequence[Visit]
    ) -> bool:
        """As `_extend`, for visits at different places. The time within them is left out."""
        last = stops[-1]
        speed = self.roadmap(vehicle).space.speed
        offers = []
        for visit in visits:
            seconds, sources = self._cheapest(vehicle, last, np.array([visit.entry]))
            own = [(seconds[0], sources[0])]
            for index, before in enumerate(last.lines):
                if self._straight_on(vehicle, before, visit):
                    gap = math.dist(before.exit[:2], visit.course.start[:2]) - visit.run_in
                    own.append((last.seconds[index] + leg_seconds(gap, speed), index))
            offers.append(min(own))
        seconds, sources = map(np.array, zip(*offers, strict=True))
        exits = np.array([visit.exit for visit in visits], dtype=float)
        lines = visits if visits[0].course.segments else ()
        return _add_stop(stops, _Stop(target, exits, seconds, sources, lines))

    def _cheapest(self, vehicle: int, last: _Stop, goals: Floats) -> tuple[Floats, Ints]:
        """Return the least seconds to each of some poses at one place, and from which of `last`."""
        roadmap = self.roadmap(vehicle)
        search = partial(cheapest_paths, roadmap.space, roadmap.graph)
        if not last.lines:
            return search(last.poses, last.seconds, goals)[:2]
        by_way = []
        for visit, so_far in zip(last.lines, last.seconds.tolist(), strict=True):
            found = [
                search(np.array([pose]), np.array([so_far]), goals)[0]
                + leg_seconds(run_out, roadmap.space.speed)
                for run_out, pose in self._ways_out(vehicle, visit)
            ]
            by_way.append(np.min(found, axis=0))
        return np.min(by_way, axis=0), np.argmin(by_way, axis=0)

    def _ways_out(self, vehicle: int, visit: Visit) -> list[tuple[float, Pose]]:
        """A line may be left at its end, or as far beyond it as its run-in, where there is room."""
        if visit.run_in and self._is_clear(vehicle, visit.exit, straight(visit.run_in)):
            return [(0.0, visit.exit), (visit.run_in, ahead_of(visit.exit, visit.run_in))]
        return [(0.0, visit.exit)]

    def _straight_on(self, vehicle: int, before: Visit, visit: Visit) -> Leg | None:
        leg = straight_on(before, visit)
        return leg if leg and self._is_clear(vehicle, before.exit, leg) else None

    def _leg(self, vehicle: int, before: Visit, visit: Visit) -> Leg | None:
        if leg := self._straight_on(vehicle, before, visit):
            return leg
        legs = []
        for run_out, pose in self._ways_out(vehicle, before):
            path = self.roadmap(vehicle).path(np.array(pose, float), np.array(visit.entry, float))
            if path is not None:
                legs.append([*straight(run_out), *path, *visit.segments])
        return min(legs, key=lambda leg: sum(segment.length for segment in leg), default=None)

    def _legs(self, vehicle: int, visits: list[Visit]) -> list[Leg] | None:
        paths = [self._leg(vehicle, before, visit) for before, visit in pairwise(visits)]
        legs = [path for path in paths if path is not None]
        return legs if len(legs) == len(paths) else None

    def _best_itinerary(
        self, vehicle: int, order: list[int], options: list[Floats], finely: bool
    ) -> Itinerary | None:
        craft = self.scenario.vehicles[vehicle]
        stops = [_first_stop(start_of(craft))]
        for target, goals in zip(order, options, strict=True):
            self._extend(vehicle, stops, target, goals)
        while len(stops) > 1 or craft.end != (craft.x, craft.y):
            home = self._home_options(vehicle, stops[-1]) if finely else self._home_poses(vehicle)
            if self._extend(vehicle, stops, NO_TARGET, home):
                break
            stops.pop()
            if not stops:
                return None
        visits = _cheapest_visits(stops)
        legs = self._legs(vehicle, visits)
        if legs is None:
            return (
                self._best_itinerary(vehicle, order[:-1], options[:-1], finely) if order else None
            )
        flown = [stop.target for stop in stops[1:-1]]
        ids = [self.scenario.targets[target].id for target in flown]
        tour = tour_of_legs(craft, ids, legs, [visit.course.length for visit in visits[1:-1]])
        return Itinerary(tour, flown, [visit.entry.yaw for visit in visits[1:-1]])


def _opposite_gates(gates: Flags) -> Flags:
    return gates.reshape(-1, 2)[:, ::-1].ravel()


def _first_stop(start: Pose) -> _Stop:
    return _Stop(NO_TARGET, np.array([start], float), np.zeros(1), np.zeros(1, dtype=np.int64))


def _add_stop(stops: list[_Stop], stop: _Stop) -> bool:
    """Add a stop with only the poses that can be reached, and say whether there are any."""
    kept = np.argsort(stop.seconds)[: np.isfinite(stop.seconds).sum()]
    if len(kept):
        lines = [stop.lines[index] for index in kept] if stop.lines else ()
        stops.append(
            _Stop(stop.target, stop.poses[kept], stop.seconds[kept], stop.sources[kept], lines)
        )
    return len(kept) > 0


def _cheapest_visits(stops: Sequence[_Stop]) -> list[Visit]:
    """Return the visit at each stop on the cheapest way to the last."""
    chosen = 0
    visits = []
    for stop in reversed(stops):
        visits.append(stop.visit(chosen))
        chosen = stop.sources[chosen]
    return visits[::-1]
