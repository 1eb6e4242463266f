"""Flying a given order of targets round the zones, and knowing beforehand what can be flown."""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np
import shapely

from ras_planner.airspace.clearance import leg_clear
from ras_planner.airspace.links import Flags, FreeSpace, can_join
from ras_planner.airspace.roadmap import Roadmap, opposite_gates
from ras_planner.airspace.stops import NO_TARGET, Stops
from ras_planner.airspace.zones import Airspace, Floats
from ras_planner.dubins.paths import (
    Itinerary,
    Leg,
    arrival_heading,
    slack_for,
    start_of,
    tour_of_legs,
)
from ras_planner.model import Pose, Scenario
from ras_planner.model.scenario import cruise_speed
from ras_planner.survey.visits import Visit, straight, visits_of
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

BESIDE_A_WALL = 0.25  # Turn radii. A point this close to a wall is first tried along it.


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
            self._homeward[vehicle] = opposite_gates(outward)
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
                if leg_clear(self.airspace, radius, visits[0].entry, segments):
                    self._visits[radius][line] = visits
        return list(self._visits[radius])

    def usable(self, vehicle: int) -> Flags:
        """By [target, way]: whether the vehicle can arrive so, and get home from there."""
        if vehicle not in self._usable:
            start = np.array([start_of(self.scenario.vehicles[vehicle])])
            outward = self.roadmap(vehicle).reachable_from(start)
            # To arrive from a gate is to leave for its opposite, by the reverse way.
            back = self._leads_to(vehicle, opposite_gates(outward), start + TURNED_ROUND)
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
        stops = Stops(self.airspace, self.roadmap(vehicle), start)
        for target in targets:
            if not self._extend(vehicle, stops, target, self._usable_poses(vehicle, target)):
                return None
        if end is None:
            arrived = stops.add_poses(NO_TARGET, self._home_options(vehicle, stops))
        else:
            radius = self.scenario.vehicles[vehicle].turn_radius
            clear = leg_clear(self.airspace, radius, end.entry, end.segments)
            arrived = clear and stops.add_visits(NO_TARGET, [end])
        visits = stops.cheapest_visits()
        legs = stops.legs(visits) if arrived else None
        return None if legs is None else (legs, visits[1:])

    def _usable_poses(self, vehicle: int, target: int) -> Floats:
        return self.ways.entries[target, self.usable(vehicle)[target]]

    def _home_options(self, vehicle: int, stops: Stops) -> Floats:
        """Home may be reached at any heading, so add those of the direct paths to its ways."""
        craft = self.scenario.vehicles[vehicle]
        poses = stops.last_poses.tolist()
        direct = [arrival_heading(pose, craft.end, craft.turn_radius) for pose in poses]
        return np.vstack([self._home_poses(vehicle), poses_over(craft.end, direct)])

    def _extend(self, vehicle: int, stops: Stops, target: int, goals: Floats) -> bool:
        """Add a stop at one of a point's `goals`, or along a line, unless it cannot be reached."""
        if self.scenario.targets[target].line is None:
            return stops.add_poses(target, goals)
        usable = self.usable(vehicle)[target, LINE_WAYS]
        both = self._visits[self.scenario.vehicles[vehicle].turn_radius].get(target, ())
        return stops.add_visits(target, list(compress(both, usable)))

    def _best_itinerary(
        self, vehicle: int, order: list[int], options: list[Floats], finely: bool
    ) -> Itinerary | None:
        craft = self.scenario.vehicles[vehicle]
        stops = Stops(self.airspace, self.roadmap(vehicle), Visit.over(start_of(craft)))
        for target, goals in zip(order, options, strict=True):
            self._extend(vehicle, stops, target, goals)
        while len(stops) > 1 or craft.end != (craft.x, craft.y):
            home = self._home_options(vehicle, stops) if finely else self._home_poses(vehicle)
            if stops.add_poses(NO_TARGET, home):
                break
            stops.drop_last()
            if not stops:
                return None
        visits = stops.cheapest_visits()
        legs = stops.legs(visits)
        if legs is None:
            return (
                self._best_itinerary(vehicle, order[:-1], options[:-1], finely) if order else None
            )
        flown = stops.targets
        ids = [self.scenario.targets[target].id for target in flown]
        tour = tour_of_legs(craft, ids, legs, [visit.course.length for visit in visits[1:-1]])
        return Itinerary(tour, flown, [visit.entry.yaw for visit in visits[1:-1]])
