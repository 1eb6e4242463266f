"""National files: which zones are kept, and that no flight meets one that was not."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from support.files import feature, write
from support.zone_files import BASE, Sketch, box, entered, geojson, load, moved

from ras_planner import Target, plan
from ras_planner.errors import InputError, TooLargeError
from ras_planner.flight.whole import whole_flight
from ras_planner.formats.zones import horizon
from ras_planner.formats.zones.atlas import WALL_ID
from ras_planner.formats.zones.standing import ZoneFiles

NEAR = box(1500, 0, 300, "near")


def circle(east, north, radius):
    return Sketch(f"at {east:.0f}, {north:.0f}", "Point", [moved(BASE, east, north)], radius)


def ids(scenario):
    return [zone.id for zone in scenario.keep_out]


def chain(links):
    """Overlapping circles, north and south across the way to the target."""
    return [circle(1500, 900 * step, 500) for step in range(-links, links + 1)]


def test_far_zones_count_towards_no_limit(tmp_path):
    far = [circle(60_000 + 400 * step, 9_000, 100) for step in range(1500)]
    scenario, account = load(tmp_path, keep_out=geojson([*far, NEAR]))
    assert ids(scenario) == ["near"]
    assert "1,500 more are out of the mission's reach" in account


def test_a_zone_that_only_a_long_detour_meets_is_kept(tmp_path):
    wall = Sketch("wall", "LineString", [moved(BASE, 1500, -40_000), moved(BASE, 1500, 20_000)])
    zones = [wall, circle(1500, 20_300, 400), circle(90_000, 0, 100)]
    scenario, _ = load(tmp_path, keep_out=geojson(zones))
    assert len(scenario.keep_out) == 2
    result = plan(scenario, algorithm="mva")
    assert result.total_length > 80_000
    assert entered(zones, scenario, result.tours) == []


def test_a_chain_of_zones_is_followed_to_its_end(tmp_path):
    assert len(load(tmp_path, keep_out=geojson(chain(30)))[0].keep_out) == 61


def test_no_flight_goes_round_the_end_of_the_zones_that_were_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(horizon, "SPARE_ZONES", 4)
    scenario, account = load(tmp_path, keep_out=geojson(chain(30)))
    assert WALL_ID in ids(scenario)
    assert "flights are held within" in account
    assert [left.id for left in plan(scenario, algorithm="mva").unassigned] == ["east"]


@pytest.mark.parametrize("seed", range(3))
def test_whole_flights_keep_out_of_zones_kept_or_not(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(horizon, "SPARE_ZONES", 3)
    rng = np.random.default_rng(seed)
    places = [xy for xy in rng.uniform(-15_000, 15_000, (400, 2)) if math.hypot(*xy) > 1300]
    zones = [circle(*place, round(rng.uniform(100, 500))) for place in places]
    rows = [f"{lat},{lon}" for lon, lat in (moved(BASE, *xy) for xy in rng.normal(0, 1200, (5, 2)))]
    scenario, _ = load(tmp_path, "\n".join(["lat,lon", *rows]), keep_out=geojson(zones))
    assert len(scenario.keep_out) < len(zones) / 4
    (tour,) = plan(scenario, algorithm="mva").tours
    assert entered(zones, scenario, [whole_flight(scenario, tour).path]) == []


def test_a_geofence_keeps_the_zones_inside_it_and_no_others(tmp_path):
    zones = geojson([box(25_000, 25_000, 300, "inside"), box(45_000, 0, 300, "outside")])
    scenario, _ = load(tmp_path, fence=geojson([box(0, 0, 30_000)]), keep_out=zones)
    assert ids(scenario) == ["inside"]


@pytest.mark.parametrize(
    "zone",
    [
        feature("Polygon", [[[2, 47.02], [14, 47.02], [14, 55], [2, 55], [2, 47.02]]]),
        feature("Point", moved(BASE, 0, 400_000), radius_km=399),
        feature(
            "Polygon",
            [[[-180, -85], [180, -85], [180, 85], [-180, 85], [-180, -85]], box(0, 0, 4e3).corners],
        ),
    ],
    ids=["polygon", "circle", "the world but for a hole"],
)
def test_a_zone_larger_than_the_map_is_kept_out_of(tmp_path, zone):
    north = "lat,lon\n47,8.04\n47.3,8"
    scenario, _ = load(tmp_path, north, keep_out=zone)
    assert [left.id for left in plan(scenario, algorithm="mva").unassigned] == ["t2"]


def test_too_many_zones_among_the_targets_are_refused(tmp_path):
    zones = [circle(2 * step, 100, 5) for step in range(1100)]
    with pytest.raises(TooLargeError, match="1,100 zones lie among the mission's places"):
        load(tmp_path, keep_out=geojson(zones))


@pytest.mark.parametrize(
    ("slip", "message"),
    [(lambda lon, lat: [lat, lon], "look swapped"), (lambda lon, lat: [-lon, lat], "minus sign")],
)
def test_a_slip_in_a_zones_coordinates_does_not_make_it_a_far_one(tmp_path, slip, message):
    slipped = NEAR._replace(name="slipped", corners=[slip(*corner) for corner in NEAR.corners])
    for zones in ([slipped], [NEAR, slipped]):
        with pytest.raises(InputError, match=f"'slipped'.*{message}"):
            load(tmp_path, keep_out=geojson(zones))


def test_a_file_of_another_country_is_warned_of(tmp_path):
    _, account = load(tmp_path, keep_out=geojson([box(0, 900_000, 300)]))
    assert "Warning: no zone of keep_out lies within" in account


def test_a_running_planner_takes_more_zones_as_its_targets_move_away(tmp_path):
    path = write(tmp_path, "zones.json", geojson([NEAR, box(60_000, 0, 300, "later")]))
    said = []
    files = ZoneFiles([], [path], False, said.append)
    scenario, _ = load(tmp_path)
    first = files.added_to(scenario)
    assert ids(first) == ["near"]
    assert files.added_to(replace(scenario, targets=())).keep_out == first.keep_out
    assert len(said) == len(set(said))
    further = files.added_to(replace(scenario, targets=[Target("far", 70_000, 0)]))
    assert ids(further) == ["near", "later"]
    assert shapely.Polygon(further.keep_out[1].polygon).area == pytest.approx(600**2, rel=0.01)
