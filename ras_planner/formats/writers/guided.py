"""The waypoints of a whole flight, from the end of its take-off to the circle that ends it."""

import itertools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ras_planner.airspace.zones import Airspace
from ras_planner.errors import InputError
from ras_planner.flight.check import broken_by_lines
from ras_planner.flight.laws import Law
from ras_planner.flight.layout import lay_out
from ras_planner.flight.placement import TARGET_RADIUS, Placement, Stop, place
from ras_planner.flight.surveying import SurveyJobs
from ras_planner.formats.writers.ground import NUDGE, Ground
from ras_planner.formats.writers.waypoints import Waypoint, legal_line
from ras_planner.model import Point, Scenario, Trajectory, WholeFlight

NOTABLE_MISS = 8.0  # metres


class Guided(NamedTuple):
    points: list[Point]
    radii: list[float]  # 0 leaves it to the autopilot.
    notes: list[str]


class GuidedLine:
    """`waypoints` lie on the path, or beside it. `placed_for` moves them, which is slow."""

    def __init__(
        self,
        scenario: Scenario,
        flight: WholeFlight,
        jobs: SurveyJobs,
        step: float,
        bump: float,
        escape: float,
    ) -> None:
        self._scenario = replace(scenario, targets=())
        self._flight = flight
        self._escape = escape
        # The check of the lines errs on the safe side by a little, so they keep that much more.
        self._spare = Airspace(scenario).margin / 4
        self._ground = Ground(self._widened(self._spare))
        trajectory = Trajectory(flight.path)
        stations = lay_out(flight, jobs, step, bump)
        distances, targets, _ = zip(*stations, strict=True)
        points = self._ground.snap(trajectory.poses_at(distances)[:, :2])
        line = list(map(Waypoint, points, distances, targets))
        escaping = list(itertools.takewhile(lambda each: each.distance < escape, line))
        self.waypoints = escaping + legal_line(trajectory, self._ground, line[len(escaping) :])
        self._held = {each.distance for each in stations if each.held}
        for index in range(len(escaping) + 1, len(self.waypoints) - 1):
            self._move_if_clear(index, jobs.better_place(*self.waypoints[index]))

    def _move_if_clear(self, index: int, place: Point | None) -> None:
        if place is not None:
            before, waypoint, after = self.waypoints[index - 1 : index + 2]
            (point,) = self._ground.snap(place)
            if not self._ground.breach([before.point, point, after.point]):
                self.waypoints[index] = waypoint._replace(point=point)

    def placed_for(self, law: Law) -> Guided:
        flight = self._flight
        stops = [
            Stop(
                complex(*each.point), each.distance, bool(each.targets), each.distance in self._held
            )
            for each in self.waypoints
        ]
        for end in (0, -1):
            stops[end] = stops[end]._replace(fixed=True)
        # The leg before the first waypoint: the take-off, or in the air the way that it is going.
        behind = stops[0].distance - flight.take_off[0] if flight.take_off else 1.0
        x, y, yaw = Trajectory(flight.path).pose_at(stops[0].distance)
        before = complex(x - behind * math.cos(yaw), y - behind * math.sin(yaw))
        stops.insert(0, Stop(before, stops[0].distance - behind, fixed=True))

        zoned = self._scenario.has_zones
        airspace = Airspace(self._widened(self._spare + NUDGE)) if zoned else None
        placed = place(flight.path, stops, law, airspace, self._escape)
        points = self._ground.snap(np.column_stack([placed.places.real, placed.places.imag])[1:])
        radii = [
            TARGET_RADIUS if each.targets else radius * law.takes_radius
            for each, radius in zip(self.waypoints, placed.radii[1:].tolist(), strict=True)
        ]
        notes = self._checked(points, placed) if zoned else []
        if placed.worst_miss > NOTABLE_MISS:
            notes.append(
                f"WARNING: its guidance is forecast to miss a target by {placed.worst_miss:.0f} m; "
                "plan with a wider turn radius"
            )
        return Guided(points, radii, notes)

    def _widened(self, by: float) -> Scenario:
        return replace(self._scenario, clearance=self._scenario.clearance + by)

    def _checked(self, points: list[Point], placed: Placement) -> list[str]:
        """Refuse lines that break the clearance and tracks that enter a zone; warn of the rest."""
        scenario = self._scenario
        name = self._flight.path.vehicle
        legal = [
            complex(*point)
            for point, each in zip(points, self.waypoints, strict=True)
            if each.distance >= self._escape
        ]
        if zone := broken_by_lines(scenario, legal):
            raise InputError(
                f"{name} has no room for straight lines between waypoints beside zone {zone!r}; "
                "plan again with another --clearance"
            )
        notes: list[str] = []
        for track, along in zip(placed.tracks, placed.along, strict=True):
            # From the last waypoint, an autopilot makes for the middle of its circle.
            places = [*track[along >= self._escape].tolist(), complex(*self._flight.circuit.center)]
            if zone := broken_by_lines(replace(scenario, clearance=0.0), places):
                raise InputError(
                    f"{name} would be steered into zone {zone!r} by its autopilot, which cannot "
                    "follow the path so closely; plan again with more --clearance"
                )
            if not notes and (zone := broken_by_lines(scenario, places)):
                notes.append(f"WARNING: its guidance may use some of the clearance of {zone!r}")
        return notes
