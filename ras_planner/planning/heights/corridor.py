"""The heights between which a path over terrain must stay, and the lowest way through them.

All heights here are above sea level. A profile is linear between stations.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ras_planner.errors import TooLargeError
from ras_planner.model import Scenario, Tour, Trajectory, Vehicle, Zone
from ras_planner.model.scenario import DEFAULT_CLIMB_RATE, DEFAULT_SINK_RATE
from ras_planner.model.trajectory import Floats
from ras_planner.planning.heights.binding import VERTICAL_MARGIN, limits_above_ground, near
from ras_planner.terrain import Terrain

STATION_SPACING = 10.0  # metres
BESIDE_A_ZONE = 2 * STATION_SPACING  # A station this near may stand for a place in the zone.
MAX_LENGTH = 5_000_000.0  # Metres of one path
LEAST_HEIGHT = 10.0  # Metres over the ground straight below, of one that is still climbing
ROUNDING = 1e-6
_MOST_SAMPLES_BELOW = 10  # From one station to the next
_REGAINS_WITHIN = 1.25  # Of the distance that the climb takes over flat ground


class Corridor(NamedTuple):
    """By station: the least and most height, and the seconds of climbing up to there."""

    seconds: Floats
    lowest: Floats
    highest: Floats

    def backwards(self) -> "Corridor":
        """Return the corridor as flown from its end, in which each descent is a climb."""
        seconds = self.seconds[..., -1:] - self.seconds
        return Corridor(*(row[..., ::-1] for row in (seconds, self.lowest, self.highest)))


class Rates(NamedTuple):
    climb: float
    sink: float

    @classmethod
    def of(cls, vehicle: Vehicle, share: float = 1.0) -> "Rates":
        climb = vehicle.max_climb_rate or DEFAULT_CLIMB_RATE
        return cls(share * climb, share * (vehicle.max_sink_rate or DEFAULT_SINK_RATE))


class GroundAlong(NamedTuple):
    """By station: the top of the ground within the clearance, and the ground straight below."""

    top: Floats
    below_least: Floats
    below_most: Floats


class Shortfall(NamedTuple):
    """A vehicle that begins under its altitude may be `lack` metres low within `near` of there.

    That allowance shrinks to nothing at `far`.
    """

    place: Floats
    lack: float
    near: float
    far: float

    def at(self, places: Floats) -> Floats:
        away = np.linalg.norm(places - self.place, axis=-1)
        return np.interp(away, [self.near, self.far], [self.lack, 0.0])


@dataclass(frozen=True)
class HeightRules:
    """What one vehicle must keep to over the terrain.

    It keeps `spare` metres more in hand, and in a turn uses only `turn_share` of its rates.
    """

    scenario: Scenario
    terrain: Terrain
    altitude: float
    rates: Rates
    spare: float = 0.0
    turn_share: float = 1.0
    overhead: Sequence[Zone] = ()  # Zones to stay under, where its altitude is under them
    under_floors: float = VERTICAL_MARGIN

    def stations(self, path: Tour) -> tuple[Floats, Floats]:
        """Return distances along a path, which include each segment's ends, and the poses there."""
        if path.length > MAX_LENGTH:
            raise TooLargeError(
                f"vehicle {path.vehicle!r} flies {path.length / 1000:,.0f} km at once, and the "
                f"limit over terrain is {MAX_LENGTH / 1000:,.0f} km"
            )
        line = Trajectory(path).polyline(math.inf, STATION_SPACING)
        distinct = np.append(np.diff(line.distances) > ROUNDING, True)
        distances = line.distances[distinct]
        distances[0] = 0.0
        distances[-1] = path.length
        return distances, line.poses[distinct]

    def ground(self, places: Floats, *, strict: bool = True) -> GroundAlong:
        """Survey rows of stations. Each station answers for the way to those on either side."""
        if places.shape[-2] == 1:
            places = np.repeat(places, 2, axis=-2)
            return GroundAlong(*(row[..., :1] for row in self.ground(places, strict=strict)))
        starts = places[..., :-1, :]
        steps = np.diff(places, axis=-2)
        shape = steps.shape[:-1]
        cell = self.terrain.spacing(tuple(places.reshape(-1, 2)[0]))
        count = int(np.clip(math.ceil(2 * STATION_SPACING / cell), 1, _MOST_SAMPLES_BELOW))
        at_stations = self.terrain.heights(places, strict=strict).reshape(places.shape[:-1])
        below = [at_stations[..., :-1], at_stations[..., 1:]]
        for share in np.arange(1, count) / count:
            below.append(self.terrain.heights(starts + share * steps, strict=strict).reshape(shape))
        # An arc bulges from its chord by a tenth of its length at most.
        radius = self.scenario.clearance + self.spare + 0.6 * STATION_SPACING
        tops = self.terrain.highest(starts + steps / 2, radius, strict=strict).reshape(shape)
        least = -_at_stations(-np.min(below, axis=0))
        return GroundAlong(_at_stations(tops), least, _at_stations(np.max(below, axis=0)))

    def corridor(
        self, path: Tour, distances: Floats, poses: Floats, ground: GroundAlong
    ) -> Corridor:
        lowest = ground.top + self.altitude
        fence = self.scenario.geofence
        if fence and fence.floor_amsl is not None:
            lowest = np.maximum(lowest, fence.floor_amsl)
        seconds = _climbing_seconds(path, distances, poses[..., 2], self.turn_share)
        return Corridor(seconds, lowest, self.ceilings(poses[..., :2], ground.below_least))

    def ceilings(self, places: Floats, ground: Floats) -> Floats:
        fence = self.scenario.geofence
        above_ground = _least(self.scenario.ceiling, fence.ceiling if fence else None)
        above_sea = _least(fence.ceiling_amsl if fence else None)
        ceilings = np.minimum(ground + above_ground, above_sea) - self.spare
        for zone in self.overhead:
            floor = ground + limits_above_ground(zone, ground)[0] - self.under_floors
            under = near(zone, places, self.scenario.clearance + BESIDE_A_ZONE)
            under &= floor >= ground + self.altitude
            ceilings = np.where(under, np.minimum(ceilings, floor), ceilings)
        return ceilings

    def shortfall(self, path: Tour, lack: float) -> Shortfall:
        """Return the allowance of a vehicle that is `lack` metres low at the start of a path."""
        fastest = path.speed + (path.wind.speed if path.wind else 0.0)
        circle = 2 * path.turn_radius
        climb = max(lack, 0.0) / self.rates.climb * fastest
        place = np.array(path.start[:2])
        return Shortfall(place, max(lack, 0.0), circle, circle + _REGAINS_WITHIN * climb + 1)


def lowered(corridor: Corridor, ground: GroundAlong, by: Floats) -> Corridor:
    """Let a vehicle be lower, though not so low that it could touch the ground."""
    lowest = np.maximum(corridor.lowest - by, ground.below_most + LEAST_HEIGHT)
    return corridor._replace(lowest=np.minimum(corridor.lowest, lowest))


def _climbing_seconds(path: Tour, distances: Floats, courses: Floats, turn_share: float) -> Floats:
    """Time each step at its greatest speed, so that a steady slope along it is never too steep."""
    steps = np.diff(distances) * np.where(np.diff(courses) == 0, 1.0, turn_share)
    speeds: Floats | float = path.speed
    if path.wind is not None:
        middles = (courses[..., 1:] + courses[..., :-1]) / 2
        off = np.abs((middles - path.wind.yaw + math.pi) % math.tau - math.pi)
        least_off = np.maximum(off - np.abs(np.diff(courses)) / 2, 0.0)
        speeds = path.wind.ground_speed(path.speed, path.wind.yaw + least_off)
    return np.concatenate([np.zeros((*steps.shape[:-1], 1)), np.cumsum(steps / speeds, -1)], -1)


def needed_ahead(seconds: Floats, lowest: Floats, climb: float) -> Floats:
    """Return the least height at each station from which all that lies ahead can be cleared."""
    reach = climb * seconds
    return np.maximum.accumulate((lowest - reach)[..., ::-1], axis=-1)[..., ::-1] + reach


def lowest_way(seconds: Floats, lowest: Floats, rates: Rates) -> Floats:
    """Return the lowest heights that are never under `lowest`, and keep to the rates."""
    reach = rates.sink * seconds
    behind = np.maximum.accumulate(lowest + reach, axis=-1) - reach
    return np.maximum(needed_ahead(seconds, lowest, rates.climb), behind)


def highest_way(seconds: Floats, highest: Floats, rates: Rates) -> Floats:
    return -lowest_way(seconds, -highest, Rates(rates.sink, rates.climb))


def few_corners(
    distances: Floats, seconds: Floats, low: Floats, high: Floats, rates: Rates
) -> tuple[tuple[float, float], ...]:
    """Return a profile of long straight lines between two ways that each keep to the rates."""
    paces = np.diff(seconds) / np.diff(distances)
    rows = [row.tolist() for row in (distances, low, high, paces * rates.climb, paces * rates.sink)]
    return tuple(_corners(*rows))


def _corners(
    distances: Sequence[float],
    low: Sequence[float],
    high: Sequence[float],
    climbs: Sequence[float],
    sinks: Sequence[float],
) -> Iterator[tuple[float, float]]:
    """From each corner, go on for as long as some slope fits, and take the lowest that does."""
    corner = 0
    height = low[0]
    yield distances[0], height
    while corner < len(distances) - 1:
        least = -math.inf
        most = math.inf
        end = corner + 1
        slope = max((low[end] - height) / (distances[end] - distances[corner]), -sinks[corner])
        for station in range(corner + 1, len(distances)):
            run = distances[station] - distances[corner]
            least = max(least, (low[station] - height) / run, -sinks[station - 1])
            most = min(most, (high[station] - height) / run, climbs[station - 1])
            if least > most + 1e-12:
                break
            end = station
            slope = least
        height += slope * (distances[end] - distances[corner])
        corner = end
        yield distances[corner], height


def _at_stations(by_step: Floats) -> Floats:
    """Return, for each station, the greater value of the steps before and after it."""
    padded = np.concatenate([by_step[..., :1], by_step, by_step[..., -1:]], axis=-1)
    return np.maximum(padded[..., :-1], padded[..., 1:])


def _least(*limits: float | None) -> float:
    return min((limit for limit in limits if limit is not None), default=math.inf)
