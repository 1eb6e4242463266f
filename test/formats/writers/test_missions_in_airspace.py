"""Planned detours, exported and read back, against a check that shares no code with them."""

import json
from dataclasses import replace

import numpy as np
import pyproj
import pytest
import shapely
from support.files import scattered

from ras_planner import Zone, plan
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.writers.missions import mission_files

ORIGIN = (-35.36, 149.16)
ELBOW = np.array([(0, 0), (5, 0), (5, 1), (1, 1), (1, 5), (0, 5)]) * 90.0


def with_zones(seed):
    rng = np.random.default_rng(seed)
    centres = [(x, y) for x in (-500, 500) for y in (-1200, 0, 1200)] + rng.uniform(-90, 90, (6, 2))
    zones = [
        Zone(f"c{i}", center=c, radius=rng.uniform(60, 300)) for i, c in enumerate(centres[:3])
    ]
    zones += [Zone(f"e{i}", c + ELBOW * rng.choice((-1, 1), 2)) for i, c in enumerate(centres[3:])]
    fence = Zone("fence", [(-2200, -2200), (2200, -2200), (2200, 2200), (0, 1900), (-2200, 2200)])
    scenario = scattered(25, 2, seed, origin=ORIGIN, clearance=(0, 20)[seed % 2])
    return replace(scenario, keep_out=zones, geofence=fence)


@pytest.mark.parametrize("seed", range(6))
def test_lines_between_exported_waypoints_keep_the_clearance(tmp_path, seed):
    scenario = with_zones(seed)
    result = plan(scenario, objective="makespan", iterations=100)
    files, _ = mission_files(tmp_path / "m.plan", scenario, result, AUTOPILOTS["px4"], "land")
    to_metres = pyproj.Proj(proj="aeqd", lat_0=ORIGIN[0], lon_0=ORIGIN[1], ellps="WGS84")
    assert len(files) == 2
    for text in files.values():
        mission = json.loads(text)["mission"]
        places = [item["params"][4:] for item in mission["items"] if item["frame"] == 3]
        lat, lon, _ = np.transpose([mission["plannedHomePosition"], *places])
        line = shapely.LineString(np.column_stack(to_metres(lon, lat)))
        fence = shapely.Polygon(scenario.geofence.polygon)
        gaps = [line.distance(fence.exterior)] + [
            line.distance(shapely.Polygon(zone.polygon))
            if zone.polygon
            else line.distance(shapely.Point(zone.center)) - zone.radius
            for zone in scenario.keep_out
        ]
        assert fence.contains(line)
        assert min(gaps) > max(scenario.clearance - 1e-4, 0)
