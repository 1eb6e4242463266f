"""The last check of a whole flight. It shares no geometry with the code that plans one."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ras_planner.model import Scenario, Tour, Vehicle, WholeFlight
from ras_planner.planning.final_check import POSITION_TOLERANCE
from ras_planner.planning.final_check.flight import FlownTour
from ras_planner.planning.final_check.heights import (
    HEIGHT_TOLERANCE,
    levels_of_flight,
    profile_fault,
    rate_fault,
)
from ras_planner.planning.final_check.volumes import VolumeCheck
from ras_planner.planning.final_check.zones import ZoneCheck

LEAST_STRAIGHT = 200.0  # metres


def flight_fault(
    scenario: Scenario, vehicle: Vehicle, tour: Tour, flight: WholeFlight, escape: float = 0.0
) -> str | None:
    """Say what a flight fails to do, if anything. Its first `escape` metres may break zones."""
    flown = FlownTour(flight.path)
    return (
        _track_fault(vehicle, tour, flight, flown)
        or _terrain_fault(scenario, vehicle, flight, flown)
        or _height_fault(vehicle, tour, flight, flown)
        or _zone_fault(scenario, flight.path, escape)
    )


def broken_by_lines(scenario: Scenario, places: Sequence[complex]) -> str | None:
    """Return the id of a zone whose clearance the lines through some places, x + iy, break."""
    zone = ZoneCheck(scenario).broken_by_lines(np.array(places)) if len(places) > 1 else None
    return None if zone is None else zone.id


def _track_fault(vehicle: Vehicle, tour: Tour, flight: WholeFlight, flown: FlownTour) -> str | None:
    path = flight.path
    if (path.start, path.turn_radius) != (tour.start, tour.turn_radius):
        return "begins at another pose, or has another turn radius"
    if not (flown.lengths >= 0).all():
        return "has a segment that is flown backwards"
    if flight.take_off and (flown.sides[0] or flown.lengths[0] < LEAST_STRAIGHT):
        return f"turns within {LEAST_STRAIGHT:g} m of its start"
    if path.targets != tour.targets:
        return "has other targets than its tour"
    misses = np.abs(flown.places[list(path.arrivals)] - FlownTour(tour).places[list(tour.arrivals)])
    if not (misses <= POSITION_TOLERANCE).all():
        return f"misses target {tour.targets[int(np.argmax(misses))]!r}"
    from_home = abs(flown.places[-1] - complex(*vehicle.end))
    if not abs(from_home - (0.0 if flight.lands else path.turn_radius)) <= POSITION_TOLERANCE:
        return "misses its home"
    return None


def _terrain_fault(
    scenario: Scenario, vehicle: Vehicle, flight: WholeFlight, flown: FlownTour
) -> str | None:
    path = flight.path
    # From the ground, it must be at its altitude by its first target, whatever it claims.
    first = flight.climbs_until
    if flight.take_off and path.targets:
        first = min(first, flown.lengths[: path.arrivals[0]].sum() - sum(path.spans[:1]))
    last = flight.reaches_circuit if flight.lands else path.length
    return profile_fault(scenario, vehicle, path, (first, last))


def _height_fault(
    vehicle: Vehicle, tour: Tour, flight: WholeFlight, flown: FlownTour
) -> str | None:
    distances, heights = np.transpose(flight.path.heights)
    if flight.lands and heights[-1] > HEIGHT_TOLERANCE:
        return "ends in the air"
    if flight.path.profile:
        return None
    joints = np.concatenate([[0.0], np.cumsum(flown.lengths)])
    ends = joints[list(flight.path.arrivals)]
    jobs = np.concatenate([ends, ends - (flight.path.spans or 0.0)])
    if (np.abs(np.interp(jobs, distances, heights) - tour.altitude) > HEIGHT_TOLERANCE).any():
        return "passes a target at another height than its tour's"
    if heights[1:].max(initial=0.0) > max(tour.altitude, heights[0]) + HEIGHT_TOLERANCE:
        return "climbs above its tour"
    return rate_fault(vehicle, flight.path, flight.path.heights)


def _zone_fault(scenario: Scenario, path: Tour, escape: float) -> str | None:
    if not scenario.has_zones:
        return None
    levels = partial(levels_of_flight, scenario, path)
    zone = VolumeCheck(scenario).broken_zone(path, levels, escape)
    return None if zone is None else f"breaks zone {zone.id!r}"
