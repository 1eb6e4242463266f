"""A place to wait, for a vehicle that cannot reach its home."""

import cmath
import math

import numpy as np

from ras_planner.mission.replanning.probe import ZoneProbe
from ras_planner.model import Point, Pose, Vehicle

REFUGE_BEARINGS = 16
REFUGE_RINGS = 24
MOST_REFUGES_TRIED = 12
ROOM_SLACK = 0.125  # turn radii that a refuge in use may lack


def find(probe: ZoneProbe, vehicle: Vehicle, start: Pose) -> Point:
    """Return a place near a home that cannot be reached, with room to circle; or else `start`."""
    home = complex(*vehicle.end)
    away = complex(start.x, start.y) - home
    bearings = cmath.phase(away) + np.linspace(0, math.tau, REFUGE_BEARINGS, endpoint=False)
    reach = abs(away) + 3 * vehicle.turn_radius
    distances = np.linspace(0, reach, REFUGE_RINGS + 1)[1:]
    places = home + np.outer(distances, np.exp(1j * bearings))
    points = np.column_stack([places.real.ravel(), places.imag.ravel()])
    needed = probe.airspace.clearance + 2 * vehicle.turn_radius
    roomy = probe.airspace.room(points).reshape(places.shape) > needed
    # Nearest home first, and on each ring only the place nearest the vehicle.
    rings = [ring[free] for ring, free in zip(places, roomy, strict=True) if free.any()]
    stride = math.ceil(len(rings) / MOST_REFUGES_TRIED) or 1
    for ring in rings[::stride]:
        place = complex(ring[np.argmin(np.abs(ring - home - away))])
        if probe.way_to(vehicle, start, (place.real, place.imag)):
            return place.real, place.imag
    return start.x, start.y


def will_do(probe: ZoneProbe, vehicle: Vehicle, place: Point, best: Point) -> bool:
    """Say whether a place is so nearly as good as the best that to move would gain nothing."""
    radius = vehicle.turn_radius
    needed = probe.airspace.clearance + (2 - ROOM_SLACK) * radius
    near = math.dist(place, vehicle.end) <= math.dist(best, vehicle.end) + radius
    return near and bool(probe.airspace.room(np.array([place]))[0] > needed)
