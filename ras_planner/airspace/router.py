"""Flying a given order of targets round the zones, and knowing beforehand what can be flown."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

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
from ras_planner.model import Scenario
from ras_planner.model.scenario import cruise_speed
from ras_planner.ways import REVERSE, TURNED_ROUND, job_points, poses_over, ways_of

NO_TARGET = -1
BESIDE_A_WALL = 0.25  # Turn radii. A point this close to a wall is first tried along it.


class _Stop(NamedTuple):
    """The poses at which one stop of a tour can be reached, cheapest first."""

    target: int
    poses: Floats
    seconds: Floats
    sources: Ints  # For each pose, the one at the stop before that it is reached from


class Router:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.airspace = Airspace(scenario)
        self.points = job_points(scenario)
        self.ways = ways_of(scenario, self._headings_along_walls())
        self._count = len(scenario.targets)
        self.barred = self.airspace.obstacles(self.points[: self._count])
        self._exits = np.ascontiguousarray(self.ways.exits[: self._count])
        self._roadmaps: dict[float, Roadmap] = {}
        self._joins: dict[tuple[float, bytes], Flags] = {}
        self._homeward: dict[int, Flags] = {}
        self._usable: dict[int, Flags] = {}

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
        open_air = np.delete(np.arange(self._count), list(self.barred))
        if key not in self._joins:
            self._joins[key] = np.zeros(self._exits.shape[:2], dtype=bool)
            self._joins[key][open_air] = roadmap.joins(self._exits[open_air], gates)
        joins = self._joins[key].copy()
        rest = open_air[joins[open_air].mean(axis=1) < 0.5]
        tries = np.tile(np.arange(len(finish)), (len(rest), 1))
        joins[rest] |= can_join(roadmap.space, self._exits[rest], finish, tries)
        return joins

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
            poses_over(self.points[target], heading + window[: 3 if adjustable else 1])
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
        """Return a leg to each of `targets`, and one on to `end` or else home; or None."""
        stops = [_first_stop(start)]
        for target in targets:
            if not self._extend(vehicle, stops, target, self._usable_poses(vehicle, target)):
                return None
        goals = self._home_options(vehicle, stops[-1]) if end is None else end[None]
        if not self._extend(vehicle, stops, NO_TARGET, goals):
            return None
        return self._legs(vehicle, _cheapest_poses(stops))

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
        roadmap = self.roadmap(vehicle)
        last = stops[-1]
        seconds, sources, _, _ = cheapest_paths(
            roadmap.space, roadmap.graph, last.poses, last.seconds, goals
        )
        reached = np.argsort(seconds)[: np.isfinite(seconds).sum()]
        if len(reached):
            stops.append(_Stop(target, goals[reached], seconds[reached], sources[reached]))
        return len(reached) > 0

    def _legs(self, vehicle: int, poses: list[Floats]) -> list[Leg] | None:
        paths = [self.roadmap(vehicle).path(a, b) for a, b in pairwise(poses)]
        legs: list[Leg] = [path for path in paths if path is not None]
        return legs if len(legs) == len(paths) else None

    def _best_itinerary(
        self, vehicle: int, order: list[int], options: list[Floats], finely: bool
    ) -> Itinerary | None:
        craft = self.scenario.vehicles[vehicle]
        stops = [_first_stop(np.array(start_of(craft)))]
        for target, goals in zip(order, options, strict=True):
            self._extend(vehicle, stops, target, goals)
        while len(stops) > 1 or craft.end != (craft.x, craft.y):
            home = self._home_options(vehicle, stops[-1]) if finely else self._home_poses(vehicle)
            if self._extend(vehicle, stops, NO_TARGET, home):
                break
            stops.pop()
            if not stops:
                return None
        poses = _cheapest_poses(stops)
        legs = self._legs(vehicle, poses)
        if legs is None:
            return (
                self._best_itinerary(vehicle, order[:-1], options[:-1], finely) if order else None
            )
        flown = [stop.target for stop in stops[1:-1]]
        tour = tour_of_legs(craft, [self.scenario.targets[target].id for target in flown], legs)
        return Itinerary(tour, flown, [float(pose[2]) for pose in poses[1:-1]])


def _opposite_gates(gates: Flags) -> Flags:
    return gates.reshape(-1, 2)[:, ::-1].ravel()


def _first_stop(start: Floats) -> _Stop:
    return _Stop(NO_TARGET, start[None], np.zeros(1), np.zeros(1, dtype=np.int64))


def _cheapest_poses(stops: Sequence[_Stop]) -> list[Floats]:
    """Return the pose at each stop on the cheapest way to the last."""
    chosen = 0
    poses = []
    for stop in reversed(stops):
        poses.append(stop.poses[chosen])
        chosen = stop.sources[chosen]
    return poses[::-1]
