"""Files and scenarios for the tests of formats, reports and the command line."""

import json
import math

import numpy as np
import pyproj

from ras_planner import Scenario, Target, Vehicle
from ras_planner.formats.readers.detect import read_places
from ras_planner.formats.readers.places import ReadOptions

HOSTILE_NAMES = [
    "</script><img src=x onerror=alert(1)>",
    '=HYPERLINK("x"),\'',
    "$\\frac{$ ]]> &amp; \x1b[31m\n../Türme 風",
]


def write(folder, name, content):
    path = folder / name
    content = json.dumps(content) if isinstance(content, dict | list) else content
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(folder, name, content, **options):
    return read_places(write(folder, name, content), ReadOptions(**options))


def found(places):
    return [(each["id"], round(each["lat"], 6), round(each["lon"], 6)) for each in places.targets]


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features):
    return {"type": "FeatureCollection", "features": list(features)}


def square(lat, lon, half):
    """A closed GeoJSON ring."""
    signs = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    return [[lon + east * half, lat + north * half] for east, north in signs]


def metres_between(a, b):
    return pyproj.Geod(ellps="WGS84").inv(a[1], a[0], b[1], b[0])[2]


def scattered(targets=12, vehicles=2, seed=0, side=4000.0, **options):
    rng = np.random.default_rng(seed)
    names = [f"t{i}" for i in range(targets)] if isinstance(targets, int) else targets
    angles = np.arange(vehicles) * math.tau / vehicles
    starts = np.column_stack([np.cos(angles), np.sin(angles), angles]) * (side / 3, side / 3, 1)
    return Scenario(
        [Vehicle(f"uav{i + 1}", *start, 90) for i, start in enumerate(starts)],
        [Target(name, *rng.uniform(-side / 2, side / 2, 2)) for name in names],
        **options,
    )
