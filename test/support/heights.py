"""A judge of heights over terrain, which shares no code with the planner's."""

import math
from typing import NamedTuple

import numpy as np
import pyproj
import rasterio
from scipy.ndimage import map_coordinates

from support.flight import fly
from support.terrain import to_degrees, to_places


class Dem:
    """The whole of one file, in memory."""

    def __init__(self, path, origin):
        with rasterio.open(path) as file:
            self.posts = file.read(1).astype(float)
            self.to_pixels = ~file.transform
            self.to_map = pyproj.Transformer.from_crs("EPSG:4326", file.crs, always_xy=True)
        self.origin = origin

    def under(self, places, order=1):
        """Interpolated, or with an `order` of 0 from the nearest post."""
        x, y = self.to_map.transform(*to_degrees(self.origin, places))
        a, b, c, d, e, f = self.to_pixels[:6]
        columns, rows = a * x + b * y + c, d * x + e * y + f
        return map_coordinates(self.posts, [rows - 0.5, columns - 0.5], order=order, mode="nearest")

    def top(self, places, clearance, order=1):
        ring = clearance * np.exp(1j * np.arange(16) * math.tau / 16)
        offsets = np.concatenate([[0], ring, ring[::2] / 2]) if clearance else np.zeros(1)
        return self.under(places + offsets[:, None], order).max(axis=0)


class Line(NamedTuple):
    """Places as x + iy, a few metres apart, and their heights above sea level."""

    places: np.ndarray
    heights: np.ndarray
    distances: np.ndarray


class Verdict(NamedTuple):
    least_height: float  # Over the highest ground within the clearance, however that is read
    most_height: float  # Over the ground straight below
    climb_rate: float
    sink_rate: float
    above_lowest: float  # On average, over the lowest line that keeps to the altitude and the rates


def line_of_tour(tour, spacing=4.0):
    start, places, distances = tour.start, [complex(*tour.start[:2])], [0.0]
    for segment in tour.segments:
        steps = 1 + int(segment.length / spacing)
        states = fly(start, [segment], tour.turn_radius, steps)
        places += [place for place, _ in states[1:]]
        distances += list(distances[-1] + segment.length * np.arange(1, steps + 1) / steps)
        start = (places[-1].real, places[-1].imag, np.angle(states[-1][1]))
    apart = np.diff(distances, prepend=-1) > 1e-3
    distances = np.array(distances)[apart]
    return Line(
        np.array(places)[apart], np.interp(distances, *np.transpose(tour.profile)), distances
    )


def line_of_waypoints(origin, rows, spacing=4.0):
    """`rows` are of latitude, longitude and height above sea level."""
    lat, lon, heights = np.transpose(rows)
    corners = to_places(origin, lon, lat)
    along = np.concatenate([[0], np.cumsum(np.abs(np.diff(corners)))])
    distances = np.union1d(along, np.arange(0, along[-1], spacing))
    distances = distances[np.diff(distances, prepend=-1) > 1e-3]
    return Line(
        np.interp(distances, along, corners), np.interp(distances, along, heights), distances
    )


def judge(scenario, dem, line, altitude, cruises_from=0.0):
    """Judge a line of the scenario's first vehicle. Before `cruises_from` it may be low."""
    vehicle = scenario.vehicles[0]
    airspeed = vehicle.speed or 20.0
    wind = complex(*scenario.wind.velocity) if scenario.wind else 0j
    relative = wind * np.exp(-1j * np.angle(np.diff(line.places)))
    speeds = relative.real + np.sqrt(airspeed**2 - relative.imag**2)
    seconds = np.diff(line.distances) / speeds
    rates = np.diff(line.heights) / seconds

    top = dem.top(line.places, scenario.clearance)
    lowest = top + altitude
    for i in range(len(seconds)):
        lowest[i + 1] = max(lowest[i + 1], lowest[i] - seconds[i] * (vehicle.max_sink_rate or 2))
    for i in reversed(range(len(seconds))):
        lowest[i] = max(lowest[i], lowest[i + 1] - seconds[i] * (vehicle.max_climb_rate or 3))
    cruising = line.distances >= cruises_from
    either = np.maximum(top, dem.top(line.places, scenario.clearance, order=0))
    return Verdict(
        (line.heights - either)[cruising].min(),
        (line.heights - dem.under(line.places)).max(),
        rates.max(),
        -rates.min(),
        (line.heights - lowest)[cruising].mean(),
    )


def judge_mission(scenario, dem, mission):
    """Judge the lines between a mission's waypoints, which cruise from the first target on."""
    waypoints = [item for item in mission.items if item.command == 16]
    launch = to_places(dem.origin, np.array(mission.launch[1:]), np.array(mission.launch[:1]))
    rows = np.array([item.position for item in waypoints])
    rows[:, 2] += dem.under(launch)[0]
    first = next(i for i, item in enumerate(waypoints) if item.targets)
    climb = line_of_waypoints(dem.origin, rows[: first + 1]).distances[-1] if first else 0.0
    line = line_of_waypoints(dem.origin, rows)
    assert (line.heights > dem.under(line.places) + 4).all()
    return judge(scenario, dem, line, mission.tour.altitude, climb)


def is_legal(scenario, verdict, altitude):
    """Rates are measured on chords, which are a little shorter than their arcs."""
    vehicle = scenario.vehicles[0]
    return (
        verdict.least_height >= altitude - 0.02
        and verdict.most_height <= (scenario.ceiling or math.inf) + 0.5
        and verdict.climb_rate <= (vehicle.max_climb_rate or 3) * 1.002
        and verdict.sink_rate <= (vehicle.max_sink_rate or 2) * 1.002
    )


def assert_legal(scenario, verdict, altitude):
    assert is_legal(scenario, verdict, altitude), verdict
