"""The last check before a plan leaves: fly it, and say what it fails to do.

It shares no geometry with the code that makes plans, so that one mistake cannot pass both.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ras_planner.model import Scenario, Target, Tour, Unassigned, Vehicle, Wind
from ras_planner.model.scenario import on_sortie
from ras_planner.planning.final_check.flight import FlownTour
from ras_planner.planning.final_check.heights import levels_of_tour, profile_fault

POSITION_TOLERANCE = 1e-3  # metres
HEADING_TOLERANCE = 1e-6  # radians
TIME_TOLERANCE = 1e-6  # Of a time in wind, which is summed here from samples


class Waiver(NamedTuple):
    """What a vehicle in flight is let off, because nothing legal is left for it to fly."""

    escape_segments: int = 0  # So many first segments may break zones.
    max_range: bool = False
    heights: bool = False  # Over terrain: its altitude, the ceiling, and zones' floors


def first_fault(
    scenario: Scenario,
    tours: Sequence[Tour],
    unassigned: Sequence[Unassigned] = (),
    waivers: Mapping[str, Waiver] | None = None,
) -> str | None:
    """Say what the tours, in the order of `Plan.tours`, fail to do, if anything."""
    waivers = waivers or {}
    return (
        constraint_fault(scenario, tours, unassigned, waivers)
        or terrain_fault(scenario, tours, waivers)
        or zone_fault(scenario, tours, waivers)
    )


def constraint_fault(
    scenario: Scenario,
    tours: Sequence[Tour],
    unassigned: Sequence[Unassigned] = (),
    waivers: Mapping[str, Waiver] | None = None,
) -> str | None:
    """As `first_fault`, for everything but the zones and the terrain."""
    waiting = {target.id: target for target in scenario.targets}
    try:
        visits = [list(map(waiting.pop, tour.targets)) for tour in tours]
        for target in unassigned:
            del waiting[target.id]
    except KeyError as error:
        return f"target {error} is unknown, or planned twice"
    if waiting:
        return f"target {next(iter(waiting))!r} is neither planned nor unassigned"
    vehicles = {vehicle.id: vehicle for vehicle in scenario.vehicles}
    if [tour.vehicle for tour in tours if tour.sortie == 0] != list(vehicles):
        return "the tours are not those of the vehicles"
    for own, tour, before in zip(visits, tours, [None, *tours], strict=False):
        vehicle = on_sortie(vehicles[tour.vehicle], tour.sortie, scenario.wind)
        if waivers and waivers.get(vehicle.id, Waiver()).max_range and tour.sortie == 0:
            vehicle = replace(vehicle, max_range=None)
        fault = _sortie_fault(vehicle, before, tour, scenario.wind) if tour.sortie else None
        if fault := fault or _tour_fault(vehicle, own, tour, scenario.wind):
            return f"vehicle {vehicle.id!r} {fault}"
        under_way = tour.sortie == 0 and vehicle.id in (waivers or ())
        if fault := _lines_fault(own, tour, under_way):
            return f"vehicle {vehicle.id!r} {fault}"
    return None


def terrain_fault(
    scenario: Scenario, tours: Sequence[Tour], waivers: Mapping[str, Waiver]
) -> str | None:
    for vehicle, tour, waiver in _flying(scenario, tours, waivers) if scenario.terrain else ():
        if not waiver.heights and (fault := profile_fault(scenario, vehicle, tour)):
            return f"vehicle {vehicle.id!r} {fault}"
    return None


def zone_fault(
    scenario: Scenario, tours: Sequence[Tour], waivers: Mapping[str, Waiver]
) -> str | None:
    if not scenario.has_zones:
        return None
    # shapely is slow to import.
    from ras_planner.planning.final_check.volumes import VolumeCheck

    check = VolumeCheck(scenario)
    for vehicle, tour, waiver in _flying(scenario, tours, waivers):
        if waiver.escape_segments >= len(tour.segments):
            continue
        escape = math.fsum(length for _, length in tour.segments[: waiver.escape_segments])
        levels = None if waiver.heights else partial(levels_of_tour, scenario, vehicle, tour)
        if zone := check.broken_zone(tour, levels, escape):
            return f"vehicle {tour.vehicle!r} breaks a zone, {zone.id!r}"
    return None


def _flying(
    scenario: Scenario, tours: Sequence[Tour], waivers: Mapping[str, Waiver]
) -> Iterator[tuple[Vehicle, Tour, Waiver]]:
    vehicles = {vehicle.id: vehicle for vehicle in scenario.vehicles}
    for tour in (tour for tour in tours if tour.segments):
        waiver = Waiver() if tour.sortie else waivers.get(tour.vehicle, Waiver())
        yield on_sortie(vehicles[tour.vehicle], tour.sortie, scenario.wind), tour, waiver


def _sortie_fault(
    vehicle: Vehicle, before: Tour | None, tour: Tour, wind: Wind | None
) -> str | None:
    if vehicle.turnaround is None:
        return "has several tours and no turnaround"
    if before is None or (before.vehicle, before.sortie + 1) != (tour.vehicle, tour.sortie):
        return "has its sorties out of order"
    seconds = FlownTour(before).range_used(wind) / before.speed
    if tour.departure < before.departure + seconds * (1 - TIME_TOLERANCE) + vehicle.turnaround:
        return "sets off again before its turnaround is over"
    return None


def _lines_fault(visits: Sequence[Target], tour: Tour, under_way: bool) -> str | None:
    """A vehicle that is `under_way` may be too close to its first line for a whole run-in."""
    if area := next((target for target in visits if target.area), None):
        return f"lists the area {area.id!r}, and not its passes"
    if not any(target.line for target in visits):
        return None
    if len(tour.spans) != len(visits):
        return "has spans that do not match its targets"
    from ras_planner.planning.final_check.lines import line_fault  # shapely is slow to import.

    flown = FlownTour(tour)
    for index, target in enumerate(visits):
        segments = flown.span(tour.arrivals[index], tour.spans[index])
        run_in = index > 0 or not under_way
        if target.line and (fault := line_fault(target, flown, segments, run_in)):
            return fault
    return None


def _tour_fault(
    vehicle: Vehicle, visits: Sequence[Target], tour: Tour, wind: Wind | None
) -> str | None:
    fastest = tour.speed + (wind.speed if wind else 0.0)
    tightest = vehicle.turn_radius * (fastest / tour.speed) ** 2  # At its bank, straight downwind
    if tour.start != (vehicle.x, vehicle.y, vehicle.yaw) or tour.turn_radius < tightest * (
        1 - 1e-12
    ):
        return "has a tour from another pose, or at another turn radius"
    flown = FlownTour(tour)
    if not (flown.lengths >= 0).all():
        return "has a segment that is flown backwards"
    stops = [*tour.arrivals, len(tour.segments)]
    if len(stops) != len(visits) + 1 or np.any(np.diff([0, *stops]) < 0):
        return "has arrivals that do not match its targets and segments"
    x = np.array([target.x for target in visits] + [vehicle.end[0]])
    y = np.array([target.y for target in visits] + [vehicle.end[1]])
    radii = np.array([target.radius for target in visits] + [0.0])
    missed = ~(np.abs(flown.places[stops] - (x + 1j * y)) <= radii + POSITION_TOLERANCE)
    missed[:-1] &= np.array([target.line is None for target in visits], dtype=bool)
    if missed.any():
        index = int(np.argmax(missed))
        return f"misses target {visits[index].id!r}" if index < len(visits) else "misses its home"
    if vehicle.max_range is not None:
        used = flown.range_used(wind)
        if used > vehicle.max_range * (1 + TIME_TOLERANCE if wind else 1):
            return f"flies {used:,.0f} m, past its max_range of {vehicle.max_range:,.0f} m"
    for stop, target in zip(stops, visits, strict=False):
        if target.vehicles is not None and vehicle.id not in target.vehicles:
            return f"is not allowed at target {target.id!r}"
        if target.yaw is not None:
            error = math.remainder(flown.yaws[stop] - target.yaw, math.tau)
            if abs(error) > HEADING_TOLERANCE:
                return f"misses the required heading of target {target.id!r}"
    return None
