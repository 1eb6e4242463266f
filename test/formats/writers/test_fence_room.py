"""Fitting a fence into an autopilot."""

import math

import numpy as np
import pytest
import shapely

from ras_planner import Scenario, Vehicle, Zone
from ras_planner.formats.writers.fence_room import fit_fence

TRACK = [(0, 0), (10_000, 0)]
ROOM = 64


def disc(name, x, y, radius, corners=48):
    angles = np.arange(corners) * math.tau / corners
    return Zone(name, (x, y) + radius * np.column_stack([np.cos(angles), np.sin(angles)]))


def fitted(zones, geofence=None):
    vehicle = Vehicle("uav", 0, 0, 0, 50)
    scenario = Scenario([vehicle], keep_out=zones, geofence=geofence, clearance=10, origin=(47, 8))
    return fit_fence(scenario, TRACK, ROOM)


def shape(zone):
    return shapely.Polygon(zone.polygon) if zone.polygon else shapely.Point(zone.center)


def points(zones):
    return sum(len(zone.polygon or [zone.center]) for zone in zones)


def test_a_fence_that_fits_is_exact_and_has_only_near_zones():
    near = disc("near", 500, 400, 100)
    fence, notes = fitted([near, disc("far", 500, 9_000, 100)])
    assert (fence.keep_out, notes) == ((near,), [])


def test_zones_away_from_the_track_become_circles_that_cover_them():
    zones = [disc(f"z{n}", 300 * n, 900, 100) for n in range(30)]
    fence, notes = fitted(zones)
    for zone, circle in zip(zones, fence.keep_out, strict=True):
        assert shapely.hausdorff_distance(shape(zone), shape(circle)) <= circle.radius + 1e-9
    assert "larger, plainer shapes" in notes[0]


def test_zones_that_the_track_skims_are_simplified_and_come_no_nearer():
    fence, notes = fitted([disc(f"z{n}", 1000 * n, 211, 200) for n in range(1, 5)])
    assert len(fence.keep_out) == 4
    assert points(fence.keep_out) <= ROOM
    for zone in fence.keep_out:
        assert shape(zone).distance(shapely.LineString(TRACK)) >= 11 - 1e-6
        assert shape(zone).area == pytest.approx(math.pi * 200**2, rel=0.15)
    assert "simplified by up to" in notes[0]


def test_the_furthest_zones_are_left_out_with_a_warning():
    fence, notes = fitted([disc(f"z{n}", 100 * n, 500 + n, 20) for n in reversed(range(70))])
    assert {zone.id for zone in fence.keep_out} == {f"z{n}" for n in range(ROOM)}
    assert "no room for 6 zones that the waypoints avoid: 'z64'" in notes[-1]


def test_a_geofence_only_shrinks():
    geofence = disc("site", 5_000, 0, 6_000, corners=400)
    fence, _ = fitted([], geofence)
    assert points([fence.geofence]) <= ROOM
    assert shape(geofence).covers(shape(fence.geofence))


def test_a_ragged_zone_beside_the_track_is_fenced_roughly_and_not_left_out():
    teeth = [(100 * n, 20 + 130 * (n % 2)) for n in range(101)]
    ragged = Zone("range", [*teeth, (10_000, 5_000), (0, 5_000)])
    fence, notes = fitted([ragged])
    assert points(fence.keep_out) <= ROOM
    assert shape(fence.keep_out[0]).contains(shapely.Point(5_000, 2_500))
    assert shape(fence.keep_out[0]).distance(shapely.LineString(TRACK)) >= 20
    assert "simplified by up to 200 m" in notes[-1]
