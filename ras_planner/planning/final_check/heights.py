"""The final check's own test of heights: how high a flight is, and whether that will do.

It reads the ground at points of its own choosing, where the planner bounds it over areas.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ras_planner.model import Scenario, Tour, Vehicle
from ras_planner.model.scenario import DEFAULT_CLIMB_RATE, DEFAULT_SINK_RATE
from ras_planner.planning.final_check.flight import FlownTour, Places, ground_speeds
from ras_planner.terrain import Terrain, terrain_of

Floats = NDArray[np.float64]

HEIGHT_TOLERANCE = 1e-3  # metres
SAMPLE_SPACING = 13.0  # Metres. It is not the planner's, so that other places are looked at.
IN_FLIGHT_TOLERANCE = 5.0  # Metres: no aircraft is exactly where its last plan had it.
_POINTS_ROUND = 5  # On the rim of the clearance, turned a little from each sample to the next
_CEILING_TOLERANCE = 0.5  # Metres, for ground that dips between the planner's samples
_RUNWAY_ROUGHNESS = 3.0  # Metres by which the data may show a runway to be uneven
_MOST_STEPS = 10_000  # Of one climb or descent over flat ground


class Levels(NamedTuple):
    """The least and most height above the ground at distances along a flight.

    Between two distances it is between their heights. `ground` is above sea level, if known.
    """

    distances: Floats
    lowest: Floats
    highest: Floats
    ground: Floats | float | None


def levels_of_flight(scenario: Scenario, path: Tour) -> Levels:
    """Return the levels of a path that has all its heights, from take-off to landing."""
    if terrain := terrain_of(scenario):
        distances, places = _samples(path)
        ground = terrain.heights(_rows(places))
        heights = _along(path.profile, distances) - ground
        return Levels(distances, heights, heights, ground)
    distances = _a_metre_apart([*path.heights, (path.length, path.heights[-1][1])])
    heights = _along(path.heights, distances)
    return Levels(distances, heights, heights, scenario.elevation)


def levels_of_tour(scenario: Scenario, vehicle: Vehicle, tour: Tour) -> Levels:
    """Return a tour's levels. It must get to them from where it is, and come down at its end."""
    fastest = tour.speed + (scenario.wind.speed if scenario.wind else 0.0)
    climb, sink = (rate / fastest for rate in _rates(vehicle))
    first = vehicle.height or 0.0
    if scenario.terrain:
        distances, highest, _, ground = levels_of_flight(scenario, tour)
        level = highest
        first = 0.0 if vehicle.height is None else math.inf  # Its profile begins where it is.
    else:
        change = tour.altitude - first
        there = abs(change) / (climb if change > 0 else sink)
        down = tour.length - tour.altitude / sink
        corners = [(0.0, first), (there, tour.altitude)], [(down, tour.altitude), (tour.length, 0)]
        distances = np.unique(np.clip(np.hstack([*map(_a_metre_apart, corners)]), 0, tour.length))
        level = np.full(len(distances), tour.altitude)
        highest = np.maximum(level, first - sink * distances)
        ground = scenario.elevation
    ends = np.minimum(first + climb * distances, sink * (tour.length - distances))
    return Levels(distances, np.minimum(level, ends), highest, ground)


def rate_fault(vehicle: Vehicle, path: Tour, corners: Sequence[tuple[float, float]]) -> str | None:
    """Say whether a path climbs or sinks too fast between pairs of a distance and a height."""
    distances, heights = np.transpose(corners)
    seconds = np.diff(_seconds(path, distances))
    rises = np.diff(heights)
    climb, sink = _rates(vehicle)
    slack = HEIGHT_TOLERANCE + (1e-3 * np.abs(rises) if path.wind else 0.0)
    if not (rises <= seconds * climb + slack).all():
        return "climbs faster than its max_climb_rate"
    if not (-rises <= seconds * sink + slack).all():
        return "sinks faster than its max_sink_rate"
    return None


def profile_fault(
    scenario: Scenario, vehicle: Vehicle, path: Tour, between: tuple[float, float] | None = None
) -> str | None:
    """Say what a path's profile fails to do. It need have its altitude only `between` distances.

    By default that is all along it, once a vehicle in the air has had room to get there.
    """
    terrain = terrain_of(scenario)
    if terrain is None:
        return None
    ends = [distance for distance, _ in (*path.profile[:1], *path.profile[-1:])]
    if not ends or ends[0] != 0 or not math.isclose(ends[1], path.length, abs_tol=1e-3):
        return "has no profile from its start to its end"
    distances, places = _samples(path)
    heights = _along(path.profile, distances)
    below = terrain.heights(_rows(places))
    lack = _top(terrain, places, below, scenario.clearance) + path.altitude - heights
    excess = heights - _ceilings(scenario, below)
    cruising = np.ones(len(distances), dtype=bool)
    if between is not None:
        cruising = (distances >= between[0]) & (distances <= between[1])
    if vehicle.height is not None:
        if abs(heights[0] - terrain.height_at(vehicle.end) - vehicle.height) > HEIGHT_TOLERANCE:
            return "has a profile that begins at another height than its own"
        lack -= IN_FLIGHT_TOLERANCE
        excess -= IN_FLIGHT_TOLERANCE
        climb, sink = _rates(vehicle)
        seconds = _seconds(path, distances)
        if excess[0] > -IN_FLIGHT_TOLERANCE:  # It began too high, and may be so while it sinks.
            excess[heights <= heights[0] - sink * seconds / 2] = 0.0
        # Room for a circle, and for a climb downwind that the ground may make twice as long
        lacking = max(lack[0], 0.0) + path.altitude / 2
        room = 3 * path.turn_radius + 4 * lacking / climb * path.speed
        cruising &= np.abs(places - places[0]) > room
    faults = (
        ("flies too low", cruising & (lack > HEIGHT_TOLERANCE)),
        (
            "flies into the ground",
            heights < below - (0.0 if between is None else _RUNWAY_ROUGHNESS),
        ),
        ("flies above the ceiling", excess > _CEILING_TOLERANCE),
    )
    for text, where in faults:
        if where.any():
            return f"{text} at {terrain.place(_rows(places[where][:1]))}"
    return rate_fault(vehicle, path, path.profile)


def _top(terrain: Terrain, places: Places, below: Floats, clearance: float) -> Floats:
    if not clearance:
        return below
    turns = np.arange(_POINTS_ROUND)[:, None] / _POINTS_ROUND + np.arange(len(places)) * 0.077
    rim = places + clearance * np.exp(1j * math.tau * turns)
    round_about = terrain.heights(_rows(rim.ravel()), strict=False).reshape(rim.shape)
    return np.fmax(below, np.fmax.reduce(round_about))


def _ceilings(scenario: Scenario, below: Floats) -> Floats:
    fence = scenario.geofence
    limits = np.full(len(below), math.inf)
    for ceiling in (scenario.ceiling, fence.ceiling if fence else None):
        if ceiling is not None:
            limits = np.minimum(limits, below + ceiling)
    if fence and fence.ceiling_amsl is not None:
        limits = np.minimum(limits, fence.ceiling_amsl)
    return limits


def _samples(path: Tour) -> tuple[Floats, Places]:
    flown = FlownTour(path)
    distances = np.linspace(0, path.length, 2 + int(path.length / SAMPLE_SPACING))
    return distances, flown.places_at(*_on_segments(flown, distances))


def _on_segments(flown: FlownTour, distances: Floats) -> tuple[NDArray[np.intp], Floats]:
    ends = np.cumsum(flown.lengths)
    segments = np.minimum(np.searchsorted(ends, distances), len(ends) - 1)
    return segments, distances - (ends - flown.lengths)[segments]


def _seconds(path: Tour, distances: Floats) -> Floats:
    """Return the seconds to each distance, from the wind triangle on each few degrees of arc."""
    wind = path.wind
    if wind is None:
        return distances / path.speed
    flown = FlownTour(path)
    joints = np.concatenate([[0.0], np.cumsum(flown.lengths)])
    counts = 1 + (50 * np.abs(flown.sides) * flown.lengths / flown.radius).astype(np.intp)
    steps = np.union1d(_subdivided(joints, counts), distances)
    segments, into = _on_segments(flown, (steps[1:] + steps[:-1]) / 2)
    courses = flown.yaws[segments] + flown.sides[segments] * into / flown.radius
    seconds = np.cumsum(np.diff(steps) / ground_speeds(path.speed, wind, courses))
    return np.interp(distances, steps, np.concatenate([[0.0], seconds]))


def _a_metre_apart(corners: Sequence[tuple[float, float]]) -> Floats:
    """Return distances along some corners between which the height changes by a metre at most."""
    distances, heights = np.transpose(corners)
    counts = np.clip(np.ceil(np.abs(np.diff(heights))), 1, _MOST_STEPS).astype(np.intp)
    return _subdivided(distances, counts)


def _subdivided(values: Floats, counts: NDArray[np.intp]) -> Floats:
    firsts = np.concatenate([[0], np.cumsum(counts)])
    return np.interp(np.arange(firsts[-1] + 1), firsts, values)


def _along(corners: Sequence[tuple[float, float]], distances: Floats) -> Floats:
    return np.interp(distances, *np.transpose(corners))


def _rates(vehicle: Vehicle) -> tuple[float, float]:
    return vehicle.max_climb_rate or DEFAULT_CLIMB_RATE, vehicle.max_sink_rate or DEFAULT_SINK_RATE


def _rows(places: Places) -> Floats:
    return np.column_stack([places.real, places.imag])
