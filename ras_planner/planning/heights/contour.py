"""Fitting one path to the terrain: the circles that it needs, and its profile."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ras_planner.errors import InfeasibleError
from ras_planner.model import Pose, Scenario, Tour, Trajectory
from ras_planner.model.trajectory import Floats
from ras_planner.planning.heights.binding import near
from ras_planner.planning.heights.circles import (
    Blocked,
    Indices,
    Lap,
    LapFinder,
    circle_poses,
    one_lap,
    with_laps,
)
from ras_planner.planning.heights.corridor import (
    BESIDE_A_ZONE,
    ROUNDING,
    STATION_SPACING,
    Corridor,
    HeightRules,
    few_corners,
    highest_way,
    lowered,
    lowest_way,
)

PROFILE_TOLERANCE = 4.0  # Metres that a profile may lie above the lowest, to have few corners
_UNDER_THE_CEILING = 1.0  # Metres that it leaves there, if it has the choice
_MOST_SURVEYS = 8  # Circles move the stations, and the new ones may call for another circle.


class NoProfileError(InfeasibleError):
    """No heights will do at some place. `target` is the one that it lies on the way to or from."""

    def __init__(self, message: str, vehicle: str, target: str | None) -> None:
        super().__init__(message, vehicle)
        self.target = target


class PathEnds(NamedTuple):
    """What the two ends of a path ask of its heights.

    With no `first` height it begins at the one that suits it. From a `first` that is too low it
    may stay that low, and `sag` lower, while it is near its start; but not once only
    `level_for` metres of it are left.
    """

    first: float | None = None
    sag: float = 0.0
    level_for: float = 0.0
    last_lowest: float = -math.inf
    last_highest: float = math.inf


class Contour:
    """A path, surveyed."""

    def __init__(self, rules: HeightRules, path: Tour, ends: PathEnds) -> None:
        self.rules = rules
        self.path = path
        self._ends = ends
        self.distances, self._poses = rules.stations(path)
        self.places = self._poses[:, :2]
        self.relief = rules.ground(self.places)
        self._full = rules.corridor(path, self.distances, self._poses, self.relief)
        lack = 0.0 if ends.first is None else self._full.lowest[0] - ends.first
        self._shortfall = rules.shortfall(path, max(lack, 0.0) + ends.sag)
        self._may_be_low = self.distances < path.length - ends.level_for - STATION_SPACING
        self._may_be_low |= not ends.level_for
        self._may_be_low[0] = True

    @cached_property
    def corridor(self) -> Corridor:
        allowance = self._shortfall.at(self.places) * self._may_be_low
        seconds, lowest, highest = lowered(self._full, self.relief, allowance)
        lowest[-1] = max(lowest[-1], self._ends.last_lowest)
        highest = np.append(highest[:-1], min(highest[-1], self._ends.last_highest))
        if (first := self._ends.first) is not None:
            if first > highest[0]:  # It is over the ceiling already, and comes down at once.
                highest = np.maximum(highest, first - self.rules.rates.sink * seconds)
            lowest[0] = min(lowest[0], first)
        return Corridor(seconds, lowest, highest)

    @cached_property
    def heights(self) -> Floats:
        """The lowest way. Where none fits, the ground counts for more than the ceiling."""
        rates = self.rules.rates
        seconds, lowest, _ = self.corridor
        # One that begins low regains its altitude as soon as it can, and not as late as it may.
        wanted = np.minimum(lowest_way(seconds, self._full.lowest, rates), self._highest_way)
        heights = np.maximum(lowest_way(seconds, lowest, rates), wanted)
        return self._within_reach(heights)

    @property
    def profile(self) -> tuple[tuple[float, float], ...]:
        roof = self._highest_way - _UNDER_THE_CEILING
        high = np.maximum(self.heights, np.minimum(self.heights + PROFILE_TOLERANCE, roof))
        rates = self.rules.rates
        return few_corners(self.distances, self.corridor.seconds, self.heights, high, rates)

    @property
    def climbs_until(self) -> float:
        """The distance from which it is at its altitude, and under the ceiling, for good."""
        full = self._full
        off = (self.heights < full.lowest - ROUNDING) | (self.heights > full.highest + ROUNDING)
        last = np.flatnonzero(off).max(initial=-1)
        return float(self.distances[min(last + 1, len(off) - 1)])

    def too_low(self) -> Blocked:
        return _worst(self.corridor.lowest - self.heights)

    def too_high(self) -> Blocked:
        return _worst(self.heights - self.corridor.highest)

    def place(self, station: int) -> str:
        return self.rules.terrain.place(self.places[station])

    def laps(self, is_clear: Callable[[Tour], bool]) -> list[Lap]:
        """Return the circles that the path needs, or raise where none will do."""
        corridor = self.corridor
        stations = np.arange(len(self.distances))
        may_circle = self._outside_passes()
        if (first := self._ends.first) is not None:
            # A station of its own holds it to that height, and leaves the next free for a circle.
            rows = zip(corridor, (0.0, first, first), strict=True)
            corridor = Corridor(*(np.insert(row, 0, value) for row, value in rows))
            stations = np.insert(stations, 0, 0)
            may_circle = np.insert(may_circle, 0, False)

        def has_room(station: int, side: int) -> bool:
            return is_clear(one_lap(self.path, Pose(*self._poses[station].tolist()), int(side)))

        finder = LapFinder(self.rules.rates, self._circles, has_room)
        found = finder.laps(corridor, stations, may_circle)
        if isinstance(found, Blocked):
            raise self.refusal(found)
        return [Lap(float(self.distances[station]), side) for station, side in found]

    def refusal(self, blocked: Blocked) -> NoProfileError:
        station, excess = blocked
        path = self.path
        where = f"at {self.place(station)}, {self.distances[station]:,.0f} m along its way"
        if station == 0 and self._ends.first is not None:
            text = (
                f"cannot climb as fast as the ground rises from {self.place(0)}, and has no room "
                "to circle"
            )
        else:
            why = "the ground is steeper than it can climb or sink, and no circle fits there"
            if self.corridor.lowest[station] > self.corridor.highest[station]:
                altitude = self.rules.altitude
                why = f"{altitude:g} m above the ground nearby is {math.ceil(excess)} m over it"
            limit = "the ceiling"
            for zone in self.rules.overhead:
                if near(
                    zone, [self.places[station]], self.rules.scenario.clearance + BESIDE_A_ZONE
                ):
                    limit = f"the ceiling and the floor of zone {zone.id!r}"
            text = (
                f"has no profile that fits under {limit} {where}: {why}. Raise ceiling, or "
                "lower altitude, layer_spacing or clearance"
            )
        reached = np.searchsorted(Trajectory(path).target_distances, self.distances[station])
        target = path.targets[min(reached, len(path.targets) - 1)] if path.targets else None
        return NoProfileError(f"vehicle {path.vehicle!r} {text}", path.vehicle, target)

    @cached_property
    def _highest_way(self) -> Floats:
        return highest_way(self.corridor.seconds, self.corridor.highest, self.rules.rates)

    def _within_reach(self, heights: Floats) -> Floats:
        first = self._ends.first
        if first is None:
            return heights
        climb, sink = self.rules.rates
        seconds = self.corridor.seconds
        return np.clip(heights, first - sink * seconds, first + climb * seconds)

    def _outside_passes(self) -> NDArray[np.bool_]:
        outside = np.ones(len(self.distances), dtype=bool)
        if any(self.path.spans):
            run_in = longest_run_in(self.rules.scenario)
            for begin, end in Trajectory(self.path).passes:
                first, last = np.searchsorted(self.distances, [begin - run_in + 1e-3, end - 1e-3])
                outside[first:last] = False
        return outside

    def _circles(self, stations: Indices, sides: Indices) -> Corridor:
        """One that would leave the data has heights of NaN, which nothing fits."""
        radius = self.path.turn_radius
        distances, _ = self.rules.stations(one_lap(self.path, self.path.start, 1))
        poses = circle_poses(self._poses[stations], sides, radius, distances / radius)
        relief = self.rules.ground(poses[..., :2], strict=False)
        circles = self.rules.corridor(self.path, distances, poses, relief)
        allowance = self._shortfall.at(poses[..., :2]) * self._may_be_low[stations, None]
        return lowered(circles, relief, allowance)


def fitted(
    rules: HeightRules, path: Tour, ends: PathEnds, is_clear: Callable[[Tour], bool]
) -> tuple[Contour, list[list[Lap]]]:
    """Return the contour of a path with the circles that it needs, and those of each round."""
    rounds: list[list[Lap]] = []
    for _ in range(_MOST_SURVEYS):
        contour = Contour(rules, path, ends)
        laps = contour.laps(is_clear)
        if not laps:
            return contour, rounds
        rounds.append(laps)
        level_from = path.length - ends.level_for
        later = sum(lap.distance > level_from for lap in laps)
        ends = ends._replace(level_for=ends.level_for + later * math.tau * path.turn_radius)
        path = with_laps(path, laps)
    raise contour.refusal(max(contour.too_low(), contour.too_high(), key=lambda b: b.excess))


def longest_run_in(scenario: Scenario) -> float:
    """Return the metres before any pass that must be left straight."""
    return max((target.run_in for target in scenario.targets), default=0.0)


def with_profile(path: Tour, profile: tuple[tuple[float, float], ...], home: float) -> Tour:
    """`home` is the height of the ground there."""
    return replace(path, profile=profile, heights=tuple((d, z - home) for d, z in profile))


def _worst(excesses: Floats) -> Blocked:
    station = int(np.argmax(excesses))
    excess = float(excesses[station])
    return Blocked(station, excess if excess > ROUNDING else 0.0)
