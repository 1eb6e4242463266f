"""Outlines that are not valid polygons."""

from itertools import pairwise

import numpy as np
import pyproj
import pytest
import shapely
from support.files import collection, feature
from support.zone_files import BASE, box, kml_shape, load, moved

from ras_planner.errors import InputError
from ras_planner.formats.scenario import build_scenario
from ras_planner.formats.zones.mending import mend, widened
from ras_planner.survey.lanes import polygons_of

SQUARE = box(1500, 0, 400).corners
BOW_TIE = [SQUARE[index] for index in (0, 1, 3, 2, 0)]


def area(zone):
    return shapely.Polygon(zone.polygon, zone.holes).area


def solid(*faces):
    shapes = "".join(kml_shape("Polygon", face) for face in faces)
    return f"<kml><Placemark><MultiGeometry>{shapes}</MultiGeometry></Placemark></kml>"


WALLS = [[[*a, 0], [*b, 0], [*b, 90], [*a, 90], [*a, 0]] for a, b in pairwise(SQUARE)]


@pytest.mark.parametrize("faces", [[SQUARE, SQUARE[::-1], *WALLS], [*WALLS, SQUARE], WALLS])
def test_a_solid_is_one_zone_with_its_footprint(tmp_path, faces):
    (zone,) = load(tmp_path, keep_out=solid(*faces))[0].keep_out
    assert area(zone) == pytest.approx(800**2, rel=1e-3)


def test_a_wall_alone_is_a_barrier(tmp_path):
    (zone,) = load(tmp_path, keep_out=solid(WALLS[0]))[0].keep_out
    assert shapely.Polygon(zone.polygon).length == pytest.approx(1600, rel=0.01)


def test_holes_that_share_an_edge_stay_holes(tmp_path):
    a, b, c, d, e, f = (moved(BASE, x, y) for x in (1400, 1500, 1600) for y in (-100, 100))
    rings = [SQUARE, [a, b, d, c, a], [c, d, f, e, c]]
    (zone,) = load(tmp_path, keep_out=feature("Polygon", rings))[0].keep_out
    assert 800**2 - 200**2 < area(zone) < 800**2 - 199**2 + 500


def test_corners_out_of_order_are_all_kept_out_of_but_make_no_fence(tmp_path):
    scenario, account = load(tmp_path, keep_out=feature("Polygon", [BOW_TIE]))
    assert area(scenario.keep_out[0]) == pytest.approx(800**2, rel=1e-3)
    assert "longitude 8.0197" in account
    with pytest.raises(InputError, match=r"'fence' \(fence, feature 1\) .* longitude 8.0197"):
        load(tmp_path, fence=feature("Polygon", [BOW_TIE], name="fence"))


def test_a_fault_is_placed_in_the_coordinates_of_its_file(tmp_path):
    to_utm = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform
    ring = [list(to_utm(*corner)) for corner in BOW_TIE]
    crs = {"type": "name", "properties": {"name": "EPSG:32632"}}
    _, account = load(tmp_path, keep_out=collection(feature("Polygon", [ring])) | {"crs": crs})
    x, y = (float(part.split()[1]) for part in account.rpartition(" at ")[2].split(", "))
    assert (x, y) == pytest.approx(np.mean(ring[:4], axis=0), abs=1)


def test_a_scenarios_own_fault_is_placed_in_degrees_too():
    vehicle = {"id": "uav", "lat": 47, "lon": 8, "yaw": 0, "turn_radius": 50}
    zone = {"id": "z", "polygon": [{"lat": lat, "lon": lon} for lon, lat in BOW_TIE]}
    with pytest.raises(
        InputError, match=r"Self-intersection at latitude 4\d\.\d+, longitude 8.0197"
    ):
        build_scenario({"vehicles": [vehicle], "keep_out": [zone]})


@pytest.mark.parametrize("seed", range(60))
def test_a_mended_zone_covers_what_was_drawn_and_a_mended_fence_lies_within_it(seed):
    rng = np.random.default_rng(seed)
    outline = rng.integers(0, 5, (rng.integers(3, 9), 2)) * 100.0
    hole = rng.integers(0, 5, (3, 2)) * 100.0
    outer, inner = (shapely.make_valid(shapely.Polygon([*r, r[0]])) for r in (outline, hole))
    drawn = shapely.MultiPolygon(polygons_of(outer)).difference(inner.buffer(1e-6))
    zone = mend([outline, hole], fence=False).shape
    fence = mend([outline, hole], fence=True).shape
    assert zone.is_valid
    assert fence.is_valid
    assert zone.area > 0
    assert drawn.difference(zone).area < 0.01
    assert fence.difference(drawn).area < 0.01


@pytest.mark.filterwarnings("error")
def test_places_in_a_row_are_widened_whole_and_quietly():
    random = np.random.default_rng(0)
    for _ in range(200):
        across = random.normal(size=3) * 10.0 ** random.integers(-14, -2)
        sliver = shapely.multipoints(np.column_stack([across, [-16_000, 0, 17_000]])).convex_hull
        assert widened(sliver, 5_000).covers(sliver.buffer(4_999))
