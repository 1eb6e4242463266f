"""When each vehicle leaves, and which pairs then come too close."""

import heapq
import math
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from ras_planner.airspace.separation import Separation, least_separations
from ras_planner.model import Code, Notice, Objective, Plan, Scenario, Tour, Trajectory, Vehicle
from ras_planner.model.scenario import climb_slope, sink_slope
from ras_planner.planning.heights.contour import with_profile
from ras_planner.planning.heights.ends import with_tailwind
from ras_planner.terrain import Terrain, terrain_of

BASE_WIDTH = 100.0  # Metres. Vehicles that start this close together use one runway.
PAIRS_NAMED = 5
_GENTLEST_CLIMB = 15.0  # Metres flown for each metre of height, at either end of a flight


def with_departures(
    scenario: Scenario,
    tours: Sequence[Tour],
    objective: Objective,
    airborne: Container[str] = (),
    waits: Mapping[str, float] | None = None,
) -> tuple[Tour, ...]:
    """Send off the vehicles of each base in the order listed, or for makespan the longest first.

    Those in `waits` are already due to leave after so many seconds, and go before the others.
    A later sortie leaves once its turnaround is over and its base is free.
    """
    waits = waits or {}
    grounded = [
        i for i, t in enumerate(tours) if t.segments and (t.sortie or t.vehicle not in airborne)
    ]
    bases = dict(
        zip(grounded, _bases([tours[i] for i in grounded], scenario.launch_interval), strict=True)
    )
    firsts = [i for i in grounded if tours[i].sortie == 0]
    if objective is Objective.MAKESPAN:
        work: dict[str, float] = defaultdict(float)
        for tour in tours:
            work[tour.vehicle] += tour.duration
        firsts.sort(key=lambda i: -work[tours[i].vehicle])
    firsts.sort(key=lambda i: waits.get(tours[i].vehicle, math.inf))
    departures = [0.0] * len(tours)
    free_at: dict[int, float] = defaultdict(float)
    for i in firsts:
        departures[i] = waits.get(tours[i].vehicle, free_at[bases[i]])
        free_at[bases[i]] = departures[i] + scenario.launch_interval

    turnarounds = {vehicle.id: vehicle.turnaround or 0.0 for vehicle in scenario.vehicles}

    def ready_for(i: int) -> tuple[float, int]:
        return departures[i - 1] + tours[i - 1].duration + turnarounds[tours[i].vehicle], i

    queue = sorted(ready_for(i) for i, tour in enumerate(tours) if tour.sortie == 1)
    while queue:
        ready, i = heapq.heappop(queue)
        departures[i] = ready
        if i in bases:
            departures[i] = max(ready, free_at[bases[i]])
            free_at[bases[i]] = departures[i] + scenario.launch_interval
        if i + 1 < len(tours) and tours[i + 1].sortie:
            heapq.heappush(queue, ready_for(i + 1))
    return tuple(replace(t, departure=when) for t, when in zip(tours, departures, strict=True))


def with_flight_departures(scenario: Scenario, plan: Plan) -> Plan:
    """Put off each later sortie until the whole flight before it, and the turnaround, are over."""
    firsts = {tour.vehicle: tour.departure for tour in plan.tours if not tour.sortie}
    paths = with_departures(scenario, plan.paths, Objective(plan.objective), waits=firsts)
    timed = {(path.vehicle, path.sortie): path for path in paths}
    tours = (replace(t, departure=timed[t.vehicle, t.sortie].departure) for t in plan.tours)
    flights = (replace(f, path=timed[f.path.vehicle, f.path.sortie]) for f in plan.flights)
    return replace(plan, tours=tuple(tours), flights=tuple(flights))


def _bases(tours: Sequence[Tour], launch_interval: float) -> list[int]:
    """Number the runways that these tours leave from. With no interval, none waits for another."""
    if not launch_interval or not tours:
        return list(range(len(tours)))
    starts = np.array([complex(*tour.start[:2]) for tour in tours])
    return connected_components(np.abs(starts - starts[:, None]) <= BASE_WIDTH)[1].tolist()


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
    vehicles = {vehicle.id: vehicle for vehicle in scenario.vehicles}
    terrain = terrain_of(scenario)
    flown = []
    for tour in tours:
        vehicle = with_tailwind(vehicles[tour.vehicle], scenario.wind)
        aloft = not tour.sortie and (vehicle.id in airborne or vehicle.height is not None)
        if terrain and tour.profile and tour.segments:
            flown.append(_from_the_terrain(vehicle, tour, aloft, terrain))
        else:
            flown.append(_from_the_ground(vehicle, tour, aloft))
    return flown


def close_calls(scenario: Scenario, tours: Sequence[Tour]) -> list[Notice]:
    minimum = scenario.min_separation
    close = least_separations(tours, below=minimum - 1e-9)
    warnings = [
        f"{pair.first} and {pair.second} pass {pair.distance:.1f} m apart after {pair.time:.0f} s, "
        f"under min_separation of {minimum:g} m: {_remedy(pair, tours, scenario.launch_interval)}"
        for pair in close[:PAIRS_NAMED]
    ]
    if len(close) > PAIRS_NAMED:
        warnings.append(f"{len(close) - PAIRS_NAMED} more pairs pass under min_separation")
    return [Notice(Code.CLOSE_PASS, text) for text in warnings]


def _remedy(pair: Separation, tours: Sequence[Tour], launch_interval: float) -> str:
    stagger = "set launch_interval"
    if launch_interval:
        stagger = f"try a launch_interval longer than {launch_interval:g} s"
    begun = {t.vehicle: t for t in tours if t.vehicle in pair[:2] and t.departure <= pair.time}
    for tour in begun.values():
        trajectory = Trajectory(tour)
        distance = trajectory.distances_at(pair.time - tour.departure)
        if tour.profile:
            reach = tour.altitude * _GENTLEST_CLIMB
            low = min(distance, tour.length - distance) < reach
        else:
            low = trajectory.heights_at(distance) < tour.altitude - 1e-6
        if low:
            return f"one is climbing or landing, so {stagger}"
    if any(tour.profile for tour in begun.values()):
        return f"the terrain brings their layers together: set them further apart, or {stagger}"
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


def _from_the_terrain(vehicle: Vehicle, tour: Tour, airborne: bool, terrain: Terrain) -> Tour:
    """Lower the ends of a profile to the ground, which it leaves and meets at a steady rate."""
    distances, heights = np.transpose(tour.profile)
    up = 0.0 if airborne else min(tour.altitude / climb_slope(vehicle), tour.length / 2)
    down = min(tour.altitude / sink_slope(vehicle), tour.length / 2)
    along = np.union1d(distances, [up, tour.length - down])
    home = terrain.height_at(vehicle.end)
    first = 0.0 if airborne else heights[0] - terrain.height_at(tour.start[:2])
    drops = np.interp(
        along, [0, up, tour.length - down, tour.length], [first, 0, 0, heights[-1] - home]
    )
    lowered = np.interp(along, distances, heights) - drops
    return with_profile(tour, tuple(zip(along.tolist(), lowered.tolist(), strict=True)), home)
