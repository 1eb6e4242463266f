"""Flying a given order of targets round the zones, and knowing beforehand what can be flown."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from ras_planner.airspace.links import Flags, FreeSpace, can_join, cheapest_paths
from ras_planner.airspace.roadmap import Roadmap, poses_at
from ras_planner.airspace.zones import Airspace, Floats
from ras_planner.allocation.bearings import nearest_bearings
from ras_planner.allocation.forest import positions
from ras_planner.dubins.paths import Itinerary, slack_for, start_of, tour_of_legs
from ras_planner.model import Scenario

HEADINGS = 16  # The search chooses among the same ones, so that `usable` can mask them.
STEP = math.tau / HEADINGS
AROUND = STEP * np.arange(HEADINGS)
REVERSED = np.array([0.0, 0.0, math.pi])


class Router:
    def __init__(self, scenario: Scenario, airspace: Airspace) -> None:
        self.scenario = scenario
        self.airspace = airspace
        self.points = np.ascontiguousarray(positions(scenario.targets))
        self.barred = airspace.obstacles(self.points)
        self.free = np.array([target.yaw is None for target in scenario.targets], dtype=bool)
        self.ends = np.array([vehicle.end for vehicle in scenario.vehicles])
        self.anchor, self.end_anchor = np.split(self._anchors(), [len(self.points)])
        self._roadmaps: dict[float, Roadmap] = {}
        self._joins: dict[tuple[float, bytes], Flags] = {}
        self._homeward: dict[int, Flags] = {}
        self._usable: dict[int, Flags] = {}

    def _anchors(self) -> Floats:
        """Each point's first heading: the required one, or along a wall close by, if any."""
        points = np.vstack([self.points, self.ends])
        anchor = nearest_bearings(points)[0]
        edges = shapely.linestrings(self.airspace.walls[0][:, :4].reshape(-1, 2, 2))
        widths = self.airspace.walls[0][:, 4]
        sites = shapely.points(points)
        room = np.full(len(points), min(v.turn_radius for v in self.scenario.vehicles) / 4)
        site, wall = shapely.STRtree(sites).query(edges, "dwithin", distance=widths + room[0])[::-1]
        lines = shapely.get_coordinates(shapely.shortest_line(sites[site], edges[wall]))
        for i, width, (dx, dy) in zip(site, widths[wall], lines[1::2] - lines[::2], strict=True):
            if math.hypot(dx, dy) - width < room[i]:
                room[i] = math.hypot(dx, dy) - width
                anchor[i] = math.atan2(dx, -dy)
        required = [target.yaw for target in self.scenario.targets if target.yaw is not None]
        anchor[np.flatnonzero(~self.free)] = required
        return anchor

    def roadmap(self, vehicle: int) -> Roadmap:
        radius = self.scenario.vehicles[vehicle].turn_radius
        if radius not in self._roadmaps:
            walls, groups = self.airspace.walls
            space = FreeSpace(walls, groups, radius, slack_for(float(np.abs(walls).max()), radius))
            self._roadmaps[radius] = Roadmap(self.airspace, space)
        return self._roadmaps[radius]

    def _home_poses(self, vehicle: int) -> Floats:
        return poses_at(self.ends[vehicle], self.end_anchor[vehicle] + AROUND)

    def _homeward_gates(self, vehicle: int) -> Flags:
        if vehicle not in self._homeward:
            outward = self.roadmap(vehicle).reachable_from(self._home_poses(vehicle))
            self._homeward[vehicle] = outward.reshape(-1, 2)[:, ::-1].ravel()
        return self._homeward[vehicle]

    def _leads_to(self, vehicle: int, gates: Flags, finish: Floats) -> Flags:
        """By [target, heading]: whether a path leads to one of `gates`, or straight to `finish`."""
        roadmap = self.roadmap(vehicle)
        headings = self.anchor[:, None] + AROUND
        key = roadmap.space.radius, gates.tobytes()
        open_air = np.delete(np.arange(len(self.points)), list(self.barred))
        if key not in self._joins:
            self._joins[key] = np.zeros(headings.shape, dtype=bool)
            self._joins[key][open_air] = roadmap.joins(
                self.points[open_air], headings[open_air], gates
            )
        joins = self._joins[key].copy()
        rest = open_air[joins[open_air].mean(axis=1) < 0.5]
        tries = np.tile(np.arange(len(finish)), (len(rest), 1))
        joins[rest] |= can_join(roadmap.space, self.points[rest], headings[rest], finish, tries)
        return joins

    def usable(self, vehicle: int) -> Flags:
        """By [target, heading]: whether the vehicle can arrive so, and get home from there."""
        if vehicle not in self._usable:
            start = np.array([start_of(self.scenario.vehicles[vehicle])])
            outward = self.roadmap(vehicle).reachable_from(start)
            # Arriving from a gate is leaving for its opposite, on the opposite heading.
            back = self._leads_to(
                vehicle, outward.reshape(-1, 2)[:, ::-1].ravel(), start + REVERSED
            )
            usable = np.roll(back, HEADINGS // 2, axis=1)
            usable &= self._leads_to(
                vehicle, self._homeward_gates(vehicle), self._home_poses(vehicle)
            )
            usable[~self.free, 1:] = False
            self._usable[vehicle] = usable
        return self._usable[vehicle]

    def able(self) -> Flags:
        """By [target, vehicle]: whether any heading is usable."""
        return np.column_stack([self.usable(v).any(axis=1) for v in range(len(self.ends))])

    def fly(
        self, vehicle: int, order: Sequence[int], hints: Sequence[float] = ()
    ) -> Itinerary | None:
        """Choose headings and detours, passing over any target that this order cannot reach.

        `hints` are further headings to try. Return None if there is no way home at all.
        """
        usable = self.usable(vehicle)
        order = list(order)
        options = [self.anchor[t] + AROUND[usable[t]] for t in order]
        if len(hints):
            hinted = np.array(hints)[:, None]
            gates = self._homeward_gates(vehicle)
            safe = self.roadmap(vehicle).joins(self.points[order], hinted, gates)
            safe &= self.free[order, None]
            options = [np.append(o, h[ok]) for o, h, ok in zip(options, hinted, safe, strict=True)]
        return self._best_flight(vehicle, order, options)

    def tighten(self, vehicle: int, flight: Itinerary, width: float) -> Itinerary:
        """Try each heading `width` to either side, and return the shorter flight."""
        window = np.array([0.0, -width, width])
        pairs = zip(flight.order, flight.headings, strict=True)
        options = [h + window[: 3 if self.free[t] else 1] for t, h in pairs]
        other = self._best_flight(vehicle, flight.order, options)
        better = other and other.order == flight.order and other.tour.length < flight.tour.length
        return other if other and better else flight

    def _best_flight(
        self, vehicle: int, order: list[int], options: list[Floats]
    ) -> Itinerary | None:
        craft = self.scenario.vehicles[vehicle]
        roadmap = self.roadmap(vehicle)
        start = np.array([start_of(craft)])
        # Each layer: a target, the poses there that can be reached, their costs, their sources.
        layers = [(-1, start, np.zeros(1), np.zeros(1, dtype=np.int64))]

        def extend(target: int, goals: Floats) -> bool:
            _, poses, costs, _ = layers[-1]
            best, source, _, _ = cheapest_paths(roadmap.space, roadmap.graph, poses, costs, goals)
            reached = np.argsort(best)[: np.isfinite(best).sum()]  # Cheapest first, to prune.
            if len(reached):
                layers.append((target, goals[reached], best[reached], source[reached]))
            return len(reached) > 0

        for target, headings in zip(order, options, strict=True):
            if len(headings):
                extend(target, poses_at(self.points[target], headings))
        while len(layers) > 1 or craft.end != (craft.x, craft.y):
            if extend(-1, self._home_poses(vehicle)):
                break
            layers.pop()
            if not layers:
                return None
        chosen = 0
        poses = []
        for _, goals, _, source in reversed(layers):
            poses.append(goals[chosen])
            chosen = source[chosen]
        poses.reverse()
        legs = [roadmap.path(a, b) for a, b in pairwise(poses)]
        if None in legs:
            return self._best_flight(vehicle, order[:-1], options[:-1]) if order else None
        flown = [layer[0] for layer in layers[1:-1]]
        ids = [self.scenario.targets[t].id for t in flown]
        tour = tour_of_legs(craft, ids, [leg or [] for leg in legs])
        return Itinerary(tour, flown, [float(pose[2]) for pose in poses[1:-1]])
