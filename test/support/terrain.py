"""Generated elevation files, and a judge of heights that shares no code with the planner's."""

import math
from typing import NamedTuple

import numpy as np
import pyproj
import rasterio
from scipy.ndimage import gaussian_filter, map_coordinates

from support.flight import fly

ORIGIN = (46.5, 8.5)
UTM = "EPSG:32632"
GEOD = pyproj.Geod(ellps="WGS84")


def to_degrees(origin, places):
    """Return the longitudes and latitudes of places given as x + iy."""
    places = np.asarray(places)
    lat, lon = (np.full(places.shape, each) for each in origin)
    return GEOD.fwd(lon, lat, 90 - np.degrees(np.angle(places)), np.abs(places))[:2]


def to_places(origin, lon, lat):
    from_lat, from_lon = (np.full(np.shape(lon), each) for each in origin)
    bearings, _, distances = GEOD.inv(from_lon, from_lat, lon, lat)
    return distances * np.exp(1j * np.radians(90 - bearings))


def write_terrain(
    path, ground, *, half=4000, cell=20.0, crs=UTM, origin=ORIGIN, centre=0j, **stored
):
    """Write `ground(x, y)` over a square. `half` and `cell` are in the units of `crs`."""
    to_map = pyproj.Transformer.from_crs("EPSG:4326", pyproj.CRS(crs).to_2d(), always_xy=True)
    east, north = to_map.transform(*(each[0] for each in to_degrees(origin, [centre])))
    count = round(2 * half / cell)
    offsets = (np.arange(count) + 0.5) * cell - half
    lon, lat = to_map.transform(*np.meshgrid(east + offsets, north - offsets), direction="INVERSE")
    places = to_places(origin, lon, lat)
    heights = ground(places.real, places.imag) + np.zeros(places.shape)
    transform = rasterio.Affine(cell, 0, east - half, 0, -cell, north + half)
    bands = {key: (stored.pop(key),) for key in ("units", "scales", "offsets") if key in stored}
    options = {"dtype": "float32", "count": 1, "crs": crs, "transform": transform} | stored
    with rasterio.open(path, "w", "GTiff", count, count, **options) as file:
        file.write(heights.astype(options["dtype"]), 1)
        for key, value in bands.items():
            setattr(file, key, value)
    return str(path)


def hills(seed, relief=120.0, width=350.0):
    """Return rolling ground within 6 km, which is level at 500 m round the origin."""
    noise = gaussian_filter(np.random.default_rng(seed).normal(size=(241, 241)), width / 50)

    def ground(x, y):
        bumps = map_coordinates(noise / noise.std(), [120 + y / 50, 120 + x / 50], mode="nearest")
        return 500 + relief / 2 * bumps * np.clip((np.hypot(x, y) - 500) / 800, 0, 1)

    return ground


def ramp(begins, slope, rise):
    """Return ground at 500 m that rises to a plateau in the east."""
    return lambda x, y: 500 + np.clip((x - begins) * slope, 0, rise)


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
