"""Cutting a scenario's lines and areas into pieces: lines that one sortie each can fly."""

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np
import shapely

from ras_planner.airspace.outline import free_region
from ras_planner.airspace.zones import Airspace
from ras_planner.allocation.roster import Roster
from ras_planner.model import Code, Notice, Objective, Scenario, Target, Unassigned
from ras_planner.model.target import needs_cutting
from ras_planner.planning.cut import Cut, share_in_words
from ras_planner.planning.heights.binding import with_binding_zones
from ras_planner.survey import areas, lines
from ras_planner.survey.course import course_along
from ras_planner.survey.estimate import Flying
from ras_planner.survey.lanes import polygons_of
from ras_planner.survey.lines import Corners
from ras_planner.survey.room import FreeRoom

# Turn radii between pieces and the limit that paths keep to, for the router's sake.
STANDOFF = 0.03
MOST_THOROUGH = 6  # With more areas than this, each gets a quicker choice of passes.
NOTHING_LEFT = 1e-6  # Of a line or an area
WORTH_TIGHTER_TURNS = 0.02  # The gain in that share for which pieces may suit only part of a fleet
# A piece takes no more than this share of the range that is left after flying to it and back...
SHARE_OF_SPARE_RANGE = 0.5
# ...or, for the makespan, of one aircraft's even part of the work.
SHARE_OF_OWN_WORK = 0.34
FINE_SHARE_OF_OWN_WORK = 0.1  # Evens out a small job better, but is harder to search.
# But to fit a range, it is not cut once it is shorter than this share of that range.
LEAST_SHARE_OF_RANGE = 1 / 16
LEAST_CUT = 4.0  # Turn radii. Nor is it ever cut once it is shorter than this.


class _Part(NamedTuple):
    """A stretch of a line, or a pass over an area."""

    corners: Corners
    tolerance: float = 0.0

    def length_at(self, radius: float) -> float:
        """Return the metres that it takes to fly at a turn radius, loops included."""
        return course_along(self.corners.tolist(), self.tolerance, radius).length


class Cutter:
    """Cuts the lines and areas that are not yet pieces, and the pieces named in `again`."""

    def __init__(self, given: Scenario, objective: Objective, again: Container[str] = ()) -> None:
        self._given = given
        self._scenario = scenario = with_binding_zones(given)
        self._objective = objective
        self._jobs = [t for t in scenario.targets if needs_cutting(t) or (t.line and t.id in again)]
        self._areas = [job for job in self._jobs if job.area]
        areas.refuse_too_many(self._areas)
        self._roster = Roster(scenario)
        self._rooms: dict[float, FreeRoom] = {}
        self._radii: dict[str, float] = {}  # The turn radius that each job's pieces suit

    def cuts(self, most: int) -> Iterator[Cut]:
        """Yield ways to cut the scenario, the likeliest first: `most` patterns for each area."""
        options = {job.id: self._options_for(job, most) for job in self._jobs}
        for index in range(max(map(len, options.values()), default=1)):
            parts = {name: own[min(index, len(own) - 1)] for name, own in options.items()}
            coarse = self._cut(parts, SHARE_OF_OWN_WORK)
            yield coarse
            if self._objective is Objective.MAKESPAN:
                fine = self._cut(parts, FINE_SHARE_OF_OWN_WORK)
                if len(fine.scenario.targets) > len(coarse.scenario.targets):
                    yield fine

    def _fleet_for(self, job: Target) -> list[int]:
        vehicles = self._scenario.vehicles
        return [i for i, v in enumerate(vehicles) if job.vehicles is None or v.id in job.vehicles]

    def _radius_for(self, job: Target) -> float:
        return self._radii[job.id]

    def _options_for(self, job: Target, most: int) -> list[list[_Part]]:
        """Suit the widest turns of those allowed, unless the tightest get much more of it done."""
        radii = {i: self._roster.scenario.vehicles[i].turn_radius for i in self._fleet_for(job)}
        widest, tightest = max(radii.values()), min(radii.values())
        self._radii[job.id] = widest
        options = self._options_at(job, widest, most)
        if tightest == widest:
            return options
        to_beat = self._share_left(job, options[0]) - WORTH_TIGHTER_TURNS
        if to_beat <= 0:
            return options
        tighter = self._options_at(job, tightest, most)
        nimble = [index for index, radius in radii.items() if radius == tightest]
        gains = self._share_left(job, tighter[0]) < to_beat
        if gains and _work(tighter[0], tightest) <= self._range_of(nimble):
            self._radii[job.id] = tightest
            return tighter
        return options

    def _range_of(self, fleet: Sequence[int]) -> float:
        """Return how far these vehicles can fly together, in all their sorties."""
        vehicles = self._scenario.vehicles
        if any(vehicles[index].turnaround is not None for index in fleet):
            return math.inf
        return float(sum(self._roster.ranges[index] for index in fleet))

    def _options_at(self, job: Target, radius: float, most: int) -> list[list[_Part]]:
        room = self._room(radius)
        if job.area:
            thorough = len(self._areas) <= MOST_THOROUGH
            surveyor = areas.Surveyor(job, self._flying(job, radius), room, thorough)
            return [[_Part(row) for row in passes] for passes in surveyor.patterns(most)]
        corners, tolerance = lines.smoothed(np.array(job.line) @ [1, 1j], job.radius, radius)
        parts = lines.clear_parts(corners, tolerance, job.run_in, room) if room else [corners]
        return [[_Part(part, tolerance) for part in parts]]

    def _flying(self, area: Target, radius: float) -> Flying:
        roster = self._roster
        fleet = self._fleet_for(area)
        fleet.sort(key=lambda i: abs(roster.homes[i] - complex(area.x, area.y)))
        flying = fleet if self._objective is Objective.MAKESPAN else fleet[:1]
        share = float(roster.wind_shares[flying].mean())
        # Among other targets, an area need not be reached from a base.
        bases = tuple(roster.homes[flying]) if len(self._scenario.targets) == 1 else ()
        return Flying(radius, roster.air.yaw, share, bases)

    def _room(self, radius: float) -> FreeRoom | None:
        if not self._scenario.has_zones:
            return None
        if radius not in self._rooms:
            scenario = self._roster.scenario
            airspace = Airspace(scenario)
            places = [corner for job in self._jobs for corner in job.corners]
            starts = shapely.multipoints([(v.x, v.y) for v in scenario.vehicles])
            beyond = 10 * radius + 2 * max(job.run_in + (job.spacing or 0) for job in self._jobs)
            within = shapely.union(shapely.multipoints(places), starts).envelope.buffer(beyond)
            parts = polygons_of(free_region(airspace, STANDOFF * radius, within))
            # What zones shut off from every vehicle is not free.
            nearest = [
                parts[int(np.argmin(shapely.distance(parts, start)))]
                for start in (starts.geoms if parts else ())
            ]
            border = airspace.clearance + airspace.margin + 2 * STANDOFF * radius
            self._rooms[radius] = FreeRoom(shapely.union_all(nearest), radius, border)
        return self._rooms[radius]

    def _cut(self, parts: Mapping[str, Sequence[_Part]], own_share: float) -> Cut:
        if self._areas and sum(len(parts[job.id]) for job in self._areas) > areas.MAX_PASSES:
            largest = max(self._areas, key=lambda job: len(parts[job.id]))
            raise areas.too_many(largest, len(parts[largest.id]))
        work = sum(_work(parts[job.id], self._radius_for(job)) for job in self._jobs)
        taken = {target.id for target in self._scenario.targets}
        targets = []
        uncovered = []
        shares = {}
        for target in self._scenario.targets:
            if target.id not in parts:
                targets.append(target)
                continue
            names = (name for n in count() if (name := f"{target.id}#{n}") not in taken)
            rest = next(names)
            for whole in parts[target.id]:
                for part in self._shareable(target, whole, work, own_share):
                    targets.append(_piece(target, next(names), part))
            if (share := self._share_left(target, parts[target.id])) > NOTHING_LEFT:
                shares[target.id] = share
                uncovered.append(Unassigned(rest, _left_by_zones(target, share)))
        return Cut(self._given, replace(self._given, targets=targets), uncovered, shares)

    def _share_left(self, job: Target, parts: Sequence[_Part]) -> float:
        if not parts:
            return 1.0
        if not self._scenario.has_zones:
            return 0.0
        if job.area and job.spacing:
            shape = areas.shape_of(job)
            swept = areas.swept_by(np.array([part.corners for part in parts]), job.spacing)
            return shape.difference(swept).area / shape.area
        return lines.share_left(np.array(job.line) @ [1, 1j], job.radius, parts)

    def _shareable(
        self, job: Target, part: _Part, work: float, own_share: float
    ) -> Iterator[_Part]:
        """Halve a part until it fits the ranges, and the fleet can share the work evenly."""
        radius = self._radius_for(job)
        length = part.length_at(radius)
        halves = [part.corners]
        longest = self._longest_in_range(job, part.corners, length, work)
        fleet = len(self._fleet_for(job))
        if self._objective is Objective.MAKESPAN and fleet > 1:
            longest = min(longest, own_share * work / fleet)
        if length > max(longest, LEAST_CUT * radius):
            halves = lines.halves(part.corners, part.tolerance, radius, job.run_in)
        room = self._room(radius)
        if len(halves) == 1 or (room and not lines.can_part(halves, job.run_in, room)):
            yield part
            return
        for corners in halves:
            yield from self._shareable(job, _Part(corners, part.tolerance), work, own_share)

    def _longest_in_range(self, job: Target, corners: Corners, length: float, work: float) -> float:
        """Return how long a piece along these corners may be, for all that can get there."""
        roster = self._roster
        longest = math.inf
        for index in self._fleet_for(job):
            vehicle = self._scenario.vehicles[index]
            if vehicle.max_range is None:
                continue
            full = roster.ranges[index] if vehicle.turnaround is None else vehicle.max_range
            slowest = 1 - roster.wind_shares[index]
            trips = roster.round_trips(corners[:, None])[:, index]
            turning = 2 * math.pi * self._radius_for(job) + 2 * job.run_in
            alone = len(self._jobs) == len(self._scenario.targets) == 1
            if alone and trips.max() + (work + turning) / slowest < roster.ranges[index]:
                continue
            if max(trips.min() - length / slowest, turning) < full:
                spare = (full - trips.max()) * slowest - turning
                fits = max(SHARE_OF_SPARE_RANGE * spare, LEAST_SHARE_OF_RANGE * full)
                longest = min(longest, fits)
        return longest


def _work(parts: Sequence[_Part], radius: float) -> float:
    """Return about how many metres it takes to fly the parts, with a half turn for each."""
    return sum(part.length_at(radius) + math.pi * radius for part in parts)


def _piece(job: Target, name: str, part: _Part) -> Target:
    return Target(
        name,
        line=np.column_stack([part.corners.real, part.corners.imag]).tolist(),
        radius=part.tolerance,
        priority=job.priority,
        vehicles=job.vehicles,
        spacing=job.spacing,
        run_in=job.run_in,
        trigger_distance=job.trigger_distance,
    )


def _left_by_zones(job: Target, share: float) -> Notice:
    verb = "covered" if job.area else "flown"
    return Notice(
        Code.IN_ZONE,
        f"{share_in_words(share)} of {job.id!r} cannot be {verb}: it lies in a zone or outside the "
        "geofence, or too close to one to turn away",
    )
