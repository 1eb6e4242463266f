"""Waypoints placed so that a guidance law flies the planned path, and not merely near it.

A waypoint may move sideways, and have its own radius where the law takes one. Damped least
squares sets both, from a forecast of the track. Places are x + iy.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ras_planner.airspace.zones import Airspace
from ras_planner.flight.forecast import Flyer, Forecast, forecast, response
from ras_planner.flight.laws import Law
from ras_planner.model import Tour, Trajectory
from ras_planner.model.scenario import GRAVITY
from ras_planner.model.trajectory import Floats
from ras_planner.model.wind import STILL_AIR

Places = NDArray[np.complex128]

TARGET_RADIUS = 5.0  # Marks a target, whose waypoint stays exactly on it.
# No aircraft that is turning its hardest can make up an error, so it must be able to turn this
# many times as sharply as the path.
TURN_IN_HAND = 1.2

# What a square metre of error costs, against one at each step of the track
_TARGET_WEIGHT = 60.0
_PASS_WEIGHT = 6.0
_BESIDE_ZONE_WEIGHT = 8.0
_SHIFT_WEIGHT = 0.1
_RADIUS_WEIGHT = 0.02
# An aircraft with no more than that in hand counts this much, against an agile one.
_SLUGGISH_WEIGHT = 0.3

_ZONE_BERTH = 4.0  # Metres beyond the clearance that the track aims to keep
_BESIDE_ZONE = 12.0  # Metres beyond the clearance within which errors cost more
_MOST_SHIFT_SECONDS = 1.25
_MOST_RADIUS_SECONDS = 3.5
_ROUNDS = 8
_FIRST_DAMPING = 10.0
_NEIGHBOURS = 7  # Legs on which one waypoint has an effect
_MORE_DAMPING = 6.0
_LESS_DAMPING = 0.6
_NEGLIGIBLE = 1.0  # A cost
_WORTH_A_ROUND = 0.01  # Of the cost
_SHORTEST_LEG = 1.0  # Metres. The direction of a shorter one is too touchy to steer by.


class Stop(NamedTuple):
    """A waypoint before it is placed."""

    place: complex
    distance: float  # Along the path
    is_target: bool = False
    fixed: bool = False


class Placement(NamedTuple):
    places: Places
    radii: Floats
    tracks: list[Places]  # What each of `flyers` is forecast to fly
    along: list[Floats]  # How far along the path each of their places is
    worst_miss: float  # Of a target, by the first of them


class _Trial(NamedTuple):
    shifts: Floats
    radii: Floats
    forecasts: list[Forecast]
    errors: list[Floats]  # Metres to the left of where each step should be
    weights: list[Floats]
    costs: Floats  # By leg


def flyers(law: Law, path: Tour) -> list[Flyer]:
    """Return an aircraft with its autopilot's default bank limit, and one with little in hand."""
    wind = path.wind or STILL_AIR
    least = TURN_IN_HAND * wind.widening(path.speed) / path.turn_radius
    usual = GRAVITY * math.tan(law.max_bank) / path.speed**2
    limits = sorted({least, max(least, usual)}, reverse=True)
    return [Flyer(law, path.speed, each, complex(*wind.velocity) / path.speed) for each in limits]


def place(
    path: Tour, stops: Sequence[Stop], law: Law, airspace: Airspace | None, escape: float = 0.0
) -> Placement:
    """The flight begins on the path at the first stop. Lines that were clear stay so."""
    return _Placer(path, stops, law, airspace, escape).solve()


class _Placer:
    def __init__(
        self, path: Tour, stops: Sequence[Stop], law: Law, airspace: Airspace | None, escape: float
    ) -> None:
        self._trajectory = Trajectory(path)
        self._airspace = airspace
        self._flyers = flyers(law, path)
        self._response = response(self._flyers[0])
        self._speed = path.speed
        self._look_ahead = law.look_ahead_seconds * path.speed
        self._base = np.array([stop.place for stop in stops])
        self._distances = np.array([stop.distance for stop in stops])
        self._start = self._trajectory.pose_at(stops[0].distance)
        x, y, yaws = self._trajectory.poses_at(self._distances).T
        self._lefts = 1j * np.exp(1j * yaws)
        self._targets = np.array([stop.is_target for stop in stops])
        # The waypoint of a footprint lies further inside it than the path does.
        self._target_aims = ((self._base - (x + 1j * y)) / self._lefts).real[self._targets]
        self._passes = np.ravel(self._trajectory.passes)
        self._movable = ~self._targets & ~np.array([stop.fixed for stop in stops])
        self._movable &= self._distances > escape
        self._tunable = ~self._targets & law.takes_radius
        self._usual_radii = np.full(len(stops), law.switch_seconds * path.speed)
        if law.takes_radius:
            self._usual_radii[self._targets] = TARGET_RADIUS
        self._stations, self._aims, self._cares = self._beside_zones(escape)

    def solve(self) -> Placement:
        best = self._try(np.zeros(len(self._base)), self._usual_radii)
        damping = np.full(len(self._base), _FIRST_DAMPING)
        for _ in range(_ROUNDS):
            trial = self._try(*self._stepped(best, damping))
            # A long flight is many problems in a row, and a step may be too bold for only some.
            change = np.convolve(trial.costs - best.costs, np.ones(_NEIGHBOURS))
            worse = change[_NEIGHBOURS - 2 :][: len(damping)] > _NEGLIGIBLE
            damping = damping * np.where(worse, _MORE_DAMPING, _LESS_DAMPING)
            options = [best, trial]
            if worse.any():
                shifts = self._kept_clear(best.shifts, np.where(worse, best.shifts, trial.shifts))
                options.append(self._try(shifts, np.where(worse, best.radii, trial.radii)))
            before = best.costs.sum()
            best = min(options, key=lambda each: each.costs.sum())
            if best.costs.sum() >= (1 - _WORTH_A_ROUND) * before and not worse.any():
                break
        if self._tunable.any():  # ArduPlane stores whole metres.
            best = self._try(best.shifts, best.radii.round())
        tracks = [each.places for each in best.forecasts]
        along = [self._abeam(each)[0] for each in best.forecasts]
        places = self._places(best.shifts)
        return Placement(places, best.radii, tracks, along, self._worst_miss(best))

    def _places(self, shifts: Floats) -> Places:
        return self._base + shifts * self._lefts

    def _beside_zones(self, escape: float) -> tuple[Floats, Floats, Floats]:
        """Return distances, how far left of the path to aim at each, and how much that matters."""
        if self._airspace is None:
            return np.zeros(1), np.zeros(1), np.ones(1)
        line = self._trajectory.polyline(math.inf, _BESIDE_ZONE, max_poses=50_000)
        spare = self._airspace.room(line.points) - self._airspace.clearance
        near = (spare < _BESIDE_ZONE) & (line.distances >= escape)
        yaws = line.poses[near, 2]
        aside = _ZONE_BERTH / 2 * np.column_stack([-np.sin(yaws), np.cos(yaws)])
        left, right = (self._airspace.room(line.points[near] + side * aside) for side in (1, -1))
        aims = np.zeros(len(spare))
        aims[near] = (left - right) * np.clip(1 - spare[near] / _ZONE_BERTH, 0, 1)
        cares = 1 + near * _BESIDE_ZONE_WEIGHT * np.clip(1 - spare / _BESIDE_ZONE, 0, 1)
        return line.distances, aims, cares

    def _abeam(self, track: Forecast) -> tuple[Floats, Floats]:
        """Return the distance along the path of each step, and how far to its left that is."""
        along = self._distances[track.legs] - np.abs(self._base[track.legs] - track.places)
        for _ in range(3):
            x, y, yaw = self._trajectory.poses_at(along).T
            offsets = (track.places - (x + 1j * y)) * np.exp(-1j * yaw)
            along = along + offsets.real
        return along, offsets.imag

    def _at_targets(self, along: Floats) -> NDArray[np.intp]:
        steps = np.searchsorted(np.maximum.accumulate(along), self._distances[self._targets])
        return np.minimum(steps, len(along) - 1)

    def _try(self, shifts: Floats, radii: Floats) -> _Trial:
        points = self._places(shifts).tolist()
        forecasts = [forecast(each, self._start, points, radii.tolist()) for each in self._flyers]
        errors = []
        weights = []
        costs = _SHIFT_WEIGHT * shifts**2 + _RADIUS_WEIGHT * (radii - self._usual_radii) ** 2
        for track, share in zip(forecasts, (1.0, _SLUGGISH_WEIGHT), strict=False):
            along, left = self._abeam(track)
            error = left - np.interp(along, self._stations, self._aims)
            care = np.interp(along, self._stations, self._cares)
            # Beside a zone, neither aircraft counts for less.
            weight = share + care - 1
            weight += share * _PASS_WEIGHT * (np.searchsorted(self._passes, along) % 2)
            at_targets = self._at_targets(along)
            weight[at_targets] += share * _TARGET_WEIGHT
            error[at_targets] -= self._target_aims
            errors.append(error)
            weights.append(weight)
            costs += np.bincount(track.legs, weight * error**2, len(costs))
        return _Trial(shifts, radii, forecasts, errors, weights, costs)

    def _worst_miss(self, trial: _Trial) -> float:
        along, left = self._abeam(trial.forecasts[0])
        return float(np.abs(left[self._at_targets(along)] - self._target_aims).max(initial=0.0))

    def _quadratic(self, trial: _Trial) -> tuple[sparse.csc_matrix, Floats]:
        """Return half the cost's second and first derivatives, by all shifts and then all radii."""
        count = len(self._base)
        pulls = np.repeat([_SHIFT_WEIGHT, _RADIUS_WEIGHT], count)
        curvature = sparse.diags(pulls)
        slope = pulls * np.concatenate([trial.shifts, trial.radii - self._usual_radii])
        for track, error, weight in zip(trial.forecasts, trial.errors, trial.weights, strict=True):
            steps = len(error)
            delays = np.arange(min(len(self._response), steps))
            spread = sparse.diags(self._response[delays], -delays, (steps, steps), format="csr")
            effect = spread @ self._turns(track, self._places(trial.shifts))
            curvature = curvature + effect.T @ sparse.diags(weight) @ effect
            slope = slope + effect.T @ (weight * error)
        return sparse.csc_matrix(curvature), slope

    def _turns(self, track: Forecast, places: Places) -> sparse.csr_matrix:
        """By step and setting: the radians of turn that one metre more of it asks for."""
        count = len(places)
        steps = np.arange(len(track.legs))
        ends = track.legs
        starts = ends - 1
        legs = places[ends] - places[starts]
        lengths = np.maximum(np.abs(legs), _SHORTEST_LEG)
        directions = np.exp(1j * np.angle(legs))
        gone = ((track.places - places[starts]) / directions).real / lengths
        gains = track.gains * self._flyers[0].step
        by_end = gains * (gone / self._look_ahead + 1 / lengths)
        by_start = gains * ((1 - gone) / self._look_ahead - 1 / lengths)
        by_end *= (self._lefts[ends] / directions).imag
        by_start *= (self._lefts[starts] / directions).imag

        # A leg that begins a metre sooner has a metre more of what it asks for.
        stops = np.arange(count)
        when = track.switch_steps
        towards = np.exp(1j * np.angle(places - track.places[when]))
        closing = np.maximum((towards * np.exp(-1j * track.yaws[when])).real, 0.5)
        by_radius = track.switch_jumps / closing
        by_nearing = -by_radius * (self._lefts / towards).real

        values = np.concatenate([by_end, by_start, by_nearing, by_radius])
        rows = np.concatenate([steps, steps, when, when])
        columns = np.concatenate([ends, starts, stops, count + stops])
        free = np.concatenate([self._movable, self._tunable])[columns]
        entries = (values[free], (rows[free], columns[free]))
        return sparse.csr_matrix(entries, shape=(len(steps), 2 * count))

    def _stepped(self, trial: _Trial, damping: Floats) -> tuple[Floats, Floats]:
        curvature, slope = self._quadratic(trial)
        damped = curvature + sparse.diags(np.tile(damping, 2), format="csc")
        shift_change, radius_change = np.split(spsolve(damped, -slope), 2)
        most = _MOST_SHIFT_SECONDS * self._speed
        shifts = np.clip(trial.shifts + shift_change, -most, most) * self._movable
        least = TARGET_RADIUS + 1  # No other waypoint may look like a target.
        widest = np.clip(_MOST_RADIUS_SECONDS * self._speed, least, 255)
        radii = np.clip(trial.radii + radius_change, least, widest)
        return self._kept_clear(trial.shifts, shifts), np.where(self._tunable, radii, trial.radii)

    def _kept_clear(self, before: Floats, shifts: Floats) -> Floats:
        """Take back each move that makes a line break a zone."""
        while self._airspace is not None:
            places = self._places(shifts)
            broken = self._airspace.broken_legs(np.column_stack([places.real, places.imag]))
            culprits = (np.append(broken, False) | np.append(False, broken)) & (shifts != before)
            if not culprits.any():
                break
            shifts = np.where(culprits, before, shifts)
        return shifts
