"""Judging a mission by the tracks that were truly flown, with none of the planner's geometry."""

import math
from collections import Counter
from itertools import combinations

import numpy as np
import shapely

from ras_planner import Target
from ras_planner.mission import health
from support.missions.world import STEP

REACTION = 2.0  # seconds in which a planner that can steer a vehicle is expected to
TRACKING = 3.0  # metres by which a flown track may stray from its path
VISIT_RADIUS = 0.1  # turn radii
HEIGHT_TRACKING = 8.0  # metres by which a flown track may lie under its profile


def room(zone, points, is_fence):
    """Return each point's distance from a zone, negative on its wrong side."""
    if zone.radius:
        outside = np.hypot(*(points - zone.center).T) - zone.radius
    else:
        area = shapely.Polygon(zone.polygon)
        outside = shapely.distance(area.boundary, shapely.points(points))
        outside[shapely.contains_xy(area, *points.T)] *= -1
    return -outside if is_fence else outside


class Judge:
    """Each method yields what it finds wrong. `counts` tallies what was excused, and why."""

    def __init__(self, world, history):
        self.world = world
        self.history = history
        self.scenario = world.setup.file
        self.vehicles = {vehicle.id: vehicle for vehicle in self.scenario.vehicles}
        self.tracks = {name: np.array(rows) for name, rows in world.tracks.items()}
        self.counts = Counter()

    def faults(self):
        checks = [self.zones, self.visits, self.ranges, self.layers, self.ending]
        checks += [self.sorties, self.heights, self.surveys]
        return [(check.__name__, text) for check in checks for text in check()]

    def zones(self):
        for name, track in self.tracks.items():
            times, moving = track[:, 0], track[:, 5] > 0
            too_near = self._room(track[:, 1:3], times) < self.scenario.clearance - TRACKING
            breaking = too_near & moving
            for index in np.flatnonzero(np.diff(breaking, prepend=False) & breaking):
                if self._could_have_circled(name, times[index]):
                    yield f"{name} breaks a zone that it could avoid, at {times[index]:.1f} s"
                    continue
                self.counts["unavoidable entries"] += 1
                if not self._is_announced(name, times[index], breaking[index:]):
                    yield f"{name} breaks a zone at {times[index]:.1f} s, and nobody is told"

    def visits(self):
        planned = {t.id: t for _, published in self.world.plans for t in published.targets}
        for (target, x, y), (time, name) in self.world.visits.items():
            if target in self.world.jobs:  # Its pieces are judged, and then what they cover.
                continue
            asked = planned.get(target, Target(target, x, y))
            track = self.tracks[name][: round(time / STEP)]
            cuts = [round(jump / STEP) for jump in self.history.jumps[name]]
            pieces = [np.vstack([p, p[-1:]]) for p in np.split(track[:, 1:3], cuts) if len(p)]
            places = shapely.points(x, y)
            if asked.line:
                line = shapely.LineString(asked.line).segmentize(5)
                places = shapely.points(shapely.get_coordinates(line))
            miss = np.max(shapely.distance(shapely.MultiLineString(pieces), places)) - asked.radius
            if miss > VISIT_RADIUS * self._widest_turn(name) + TRACKING:
                yield f"{name}'s visit to {target} at {time:.1f} s is false, by {miss:.0f} m"

    def surveys(self):
        """A line or an area that is called done was flown, and no finished piece is given again."""
        done = {target: time for (target, _, _), (time, _) in self.world.visits.items()}
        lines = [
            shapely.LineString(t[t[:, 5] > 0, 1:3])
            for t in self.tracks.values()
            if (t[:, 5] > 0).sum() > 1
        ]
        tolerance = VISIT_RADIUS * max(map(self._widest_turn, self.tracks)) + TRACKING
        for job in (job for name, job in self.world.jobs.items() if name in done):
            shape = shapely.Polygon(job.area) if job.area else shapely.LineString(job.line)
            reach = (job.spacing / 2 if job.area else job.radius) + tolerance
            seen = shapely.union_all(shapely.buffer(shapely.simplify(lines, 0.1), reach))
            if not shape.difference(seen).is_empty:
                yield f"{job.id} is called done, and some of it was never flown over"
        for time, published in self.world.plans:
            for piece in (target for target in published.targets if target.line):
                if done.get(piece.id, math.inf) < time - STEP:
                    yield f"{piece.id} is finished, and is planned again at {time:.1f} s"

    def ranges(self):
        for name, vehicle in self.vehicles.items():
            in_the_air = self.tracks[name][:, 5] > 0
            renewals = [round(time / STEP) for time in self.world.renewals[name]]
            sorties = np.split(STEP * vehicle.speed * in_the_air, renewals)
            flown = np.concatenate([np.cumsum(sortie) for sortie in sorties])
            over = flown > (vehicle.max_range or math.inf) + 0.2 * self._widest_turn(name)
            if not over.any():
                continue
            passed_at = self.tracks[name][np.argmax(over), 0]
            due = self._steerable_from(name, passed_at) + REACTION
            if due > self.world.time or self._is_overrun_announced(name, passed_at, due):
                self.counts["announced overruns"] += 1
            elif name in self.world.setup.ids:
                yield f"{name} passes its range at {passed_at:.1f} s, and nobody is told"

    def sorties(self):
        """A vehicle that has flown and come to rest at home stays there until it is ready."""
        for name, vehicle in self.vehicles.items():
            track = self.tracks[name]
            changes = np.flatnonzero(np.diff(track[:, 5] > 0, prepend=False))
            for start, stop, again in zip(changes[::2], changes[1::2], changes[2::2], strict=False):
                at_home = math.dist(track[stop, 1:3], vehicle.end) < vehicle.turn_radius / 4
                has_flown = (stop - start) * STEP * vehicle.speed > 2 * self._widest_turn(name)
                landed, left = track[[stop, again], 0]
                was_ready = any(landed - 1 <= time <= left for time in self.world.renewals[name])
                if vehicle.turnaround and at_home and has_flown and not was_ready:
                    yield f"{name} sets off at {left:.1f} s with no turnaround"

    def heights(self):
        """A vehicle that was carried off is excused: it cannot be at the right height at once."""
        hills = self.history.hills
        for name, track in self.tracks.items() if hills else ():
            lacking = self._heights_given(name) - hills.clearances(track)
            low = (lacking > HEIGHT_TRACKING) & (track[:, 5] > 0)
            if not low.any() or self.history.jumps[name]:
                continue
            first = track[np.argmax(low), 0]
            if self._is_announced(name, first, low[np.argmax(low) :]):
                self.counts["announced low flights"] += 1
            else:
                yield f"{name} is up to {np.nanmax(lacking):.0f} m too low, from {first:.1f} s"

    def layers(self):
        warned = any(w.code == "shared_layer" for _, p in self.world.plans for w in p.plan.warnings)
        heights = {name: self._heights_given(name) for name in self.tracks}
        for a, b in combinations(self.tracks, 2):
            both_fly = (self.tracks[a][:, 5] > 0) & (self.tracks[b][:, 5] > 0)
            close = both_fly & (np.abs(heights[a] - heights[b]) < self.scenario.min_separation)
            if close.any() and not warned:
                yield f"{a} and {b} share a layer at {self.tracks[a][np.argmax(close), 0]:.1f} s"
        for name, given in heights.items():
            if len(set(given[np.isfinite(given)])) > 1:
                yield f"{name} changes its layer"

    def ending(self):
        if not self.history.ended:
            yield f"the mission does not end: {health.standing(self.world.control)}"
            return
        reasons = dict(health.standing(self.world.control).left_out)
        visited = {name for name, _, _ in self.world.visits}
        self.counts["left out"] = len(reasons)
        for name in self.history.targets.keys() - visited - reasons.keys():
            yield f"target {name} is neither visited nor left out for a reason"
        for name in self.world.setup.ids:
            vehicle = self.vehicles[name]
            away = math.dist(self.tracks[name][-1, 1:3], vehicle.end)
            if (
                away > 2 * VISIT_RADIUS * self._widest_turn(name) + TRACKING
                and not self.world.health(name).level
            ):
                yield f"{name} ends {away:.0f} m from home, and nobody is told"

    def _widest_turn(self, name):
        tours = (tour for _, published in self.world.plans for tour in published.plan.tours)
        given = (tour.turn_radius for tour in tours if tour.vehicle == name)
        return max([self.vehicles[name].turn_radius, *given])

    def _turn_in_wind(self, name, time):
        """Return the radius of a circle that a vehicle can fly in any wind that there has been."""
        vehicle = self.vehicles[name]
        strongest = max(wind.speed for since, wind in self.world.winds if since <= time)
        in_wind = vehicle.turn_radius * (1 + strongest / vehicle.speed) ** 2
        return max(in_wind, self._widest_turn(name)) if strongest else in_wind

    def _heights_given(self, name):
        """Return, for each step, the altitude of the last tour that the vehicle was given."""
        heights = np.full(len(self.tracks[name]), np.nan)
        for time, published in self.world.plans:
            for tour in published.plan.tours:
                if tour.vehicle == name:
                    heights[round(time / STEP) - 1 :] = tour.altitude
        return heights

    def _room(self, points, times):
        least = np.full(len(points), np.inf)
        for zone, (since, until) in self.history.zones.items():
            holds = (times > since) & (times <= until)
            least[holds] = np.minimum(least[holds], room(zone, points[holds], zone.id == "fence"))
        return least

    def _spells(self, name):
        return [*self.history.blind[name], *self.world.late_spells]

    def _steerable_from(self, name, time):
        """Return the first moment, from `time` on, at which the planner can steer the vehicle."""
        for since, until in sorted(self._spells(name)):
            if since <= time + REACTION and until > time:
                time = until
        return time

    def _is_announced(self, name, entered_at, breaking):
        """An entry that is over before the planner can know of it needs no ERROR."""
        left_at = entered_at + STEP * np.argmin(np.append(breaking, False))
        due = self._steerable_from(name, entered_at) + REACTION
        told = any(entered_at - 30 <= time <= due for time, _ in self.world.errors[name])
        return told or left_at <= due or name not in self.world.listed_at(due)

    def _is_overrun_announced(self, name, passed_at, due):
        """It takes an ERROR, or a warning if the flight was over before the planner could know."""
        errors = (text for time, text in self.world.errors[name] if time <= due)
        if any("max_range" in text or "silent" in text for text in errors):
            return True
        track = self.tracks[name]
        known_from = due - REACTION
        is_over = track[round(known_from / STEP) - 1, 5] == 0
        warnings = (
            text for time, text in self.world.health_warnings[name] if passed_at <= time <= due
        )
        return is_over and any("max_range" in text for text in warnings)

    def _could_have_circled(self, name, entered_at):
        """Say whether a circle was open to the vehicle, once the planner had had time to react."""
        surprises = [since for since, _ in self.history.zones.values() if since < entered_at]
        surprises += [until for since, until in self._spells(name) if since < entered_at]
        free_from = max(surprises, default=0.0) + REACTION
        if free_from >= entered_at:
            return False
        _, x, y, _, course, _ = self.tracks[name][round(free_from / STEP)]
        angles = np.linspace(0, math.tau, 200)
        for side in (1j, -1j):
            to_centre = side * self._turn_in_wind(name, entered_at) * np.exp(1j * course)
            circle = complex(x, y) + to_centre * (1 - np.exp(1j * angles))
            points = np.column_stack([circle.real, circle.imag])
            if self._room(points, np.full(len(points), free_from)).min() > self.scenario.clearance:
                return True
        return False
