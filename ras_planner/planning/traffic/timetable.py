"""When each vehicle leaves, and which pairs then come too close."""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from ras_planner.airspace.separation import Separation, least_separations
from ras_planner.model import Code, Notice, Objective, Scenario, Tour, Trajectory, Vehicle
from ras_planner.model.scenario import climb_slope, sink_slope

BASE_WIDTH = 100.0  # Metres. Vehicles that start this close together use one runway.
PAIRS_NAMED = 5


def with_departures(
    scenario: Scenario,
    tours: Sequence[Tour],
    objective: Objective,
    airborne: Container[str] = (),
    waits: Mapping[str, float] | None = None,
) -> tuple[Tour, ...]:
    """Send off the vehicles of each base in the order listed, or for makespan the longest first.

    Those in `waits` are already due to leave after so many seconds, and go before the others.
    """
    waiting = [tour for tour in tours if tour.segments and tour.vehicle not in airborne]
    waits = waits or {}
    departures = {tour.vehicle: waits[tour.vehicle] for tour in waiting if tour.vehicle in waits}
    if scenario.launch_interval and waiting:
        if objective is Objective.MAKESPAN:
            waiting.sort(key=lambda tour: -tour.duration)
        waiting.sort(key=lambda tour: waits.get(tour.vehicle, math.inf))
        starts = np.array([complex(*tour.start[:2]) for tour in waiting])
        _, bases = connected_components(np.abs(starts - starts[:, None]) <= BASE_WIDTH)
        free_at: dict[int, float] = {}
        for tour, base in zip(waiting, bases.tolist(), strict=True):
            departure = departures.setdefault(tour.vehicle, free_at.get(base, 0.0))
            free_at[base] = departure + scenario.launch_interval
    return tuple(replace(tour, departure=departures.get(tour.vehicle, 0.0)) for tour in tours)


def as_flown(
    scenario: Scenario, tours: Sequence[Tour], airborne: Container[str] = ()
) -> Sequence[Tour]:
    """Return the tours from the ground up, if the scenario says anything of climbs or launches.

    This stands in for whole flights where none are planned: each vehicle climbs along the start
    of its tour, and sinks along the end.
    """
    rates = any(each.max_climb_rate or each.max_sink_rate for each in scenario.vehicles)
    if not (rates or scenario.launch_interval or scenario.ceiling):
        return tours
    return [
        _from_the_ground(vehicle, tour, tour.vehicle in airborne)
        for vehicle, tour in zip(scenario.vehicles, tours, strict=True)
    ]


def close_calls(tours: Sequence[Tour], minimum: float) -> list[Notice]:
    close = least_separations(tours, below=minimum - 1e-9)
    by_name = {tour.vehicle: tour for tour in tours}
    warnings = [
        f"{pair.first} and {pair.second} pass {pair.distance:.1f} m apart after {pair.time:.0f} s, "
        f"under min_separation of {minimum:g} m: {_remedy(pair, by_name)}"
        for pair in close[:PAIRS_NAMED]
    ]
    if len(close) > PAIRS_NAMED:
        warnings.append(f"{len(close) - PAIRS_NAMED} more pairs pass under min_separation")
    return [Notice(Code.CLOSE_PASS, text) for text in warnings]


def _remedy(pair: Separation, by_name: dict[str, Tour]) -> str:
    for tour in (by_name[pair.first], by_name[pair.second]):
        height = Trajectory(tour).heights_at((pair.time - tour.departure) * tour.speed)
        if height < tour.altitude - 1e-6:
            return "one is climbing or landing, so set launch_interval, or change it"
    return "give them altitudes further apart"


def _from_the_ground(vehicle: Vehicle, tour: Tour, airborne: bool) -> Tour:
    up = 0.0 if airborne else 1 / climb_slope(vehicle)  # Metres flown for each metre of height
    down = 1 / sink_slope(vehicle)
    top = min(tour.altitude, tour.length / (up + down))
    if top <= 0:
        return tour
    heights = [(top * up, top), (tour.length - top * down, top), (tour.length, 0.0)]
    if not airborne:
        heights.insert(0, (0.0, 0.0))
    elif top < tour.altitude:  # It is too near home to be down by the end of its tour.
        heights = [(0.0, tour.altitude), (tour.length, tour.altitude - top)]
    return replace(tour, heights=tuple(heights))
