"""GeoJSON, KML and CSV."""

import csv
import io
import json
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from support.files import HOSTILE_NAMES, metres_between, read, scattered
from support.views import partial_survey, windy_sorties
from support.zones import under_and_over

from ras_planner import Zone, plan
from ras_planner.formats.geodesy import Projection
from ras_planner.formats.readers.places import Role
from ras_planner.formats.writers.geojson import to_geojson
from ras_planner.formats.writers.kml import to_kml
from ras_planner.formats.writers.table import to_csv

COLOURS = defaultdict(lambda: "#112233")
ZONES = {
    "geofence": Zone("site", center=(0, 0), radius=5000),
    "keep_out": [Zone("wood", [(3000, 0), (3500, 0), (3500, 500)])],
}


def written(spell, scenario):
    return spell(replace(scenario, **ZONES), plan(scenario, "mva"), COLOURS)


@pytest.mark.parametrize("spell", [to_geojson, to_kml])
def test_targets_and_zones_survive_the_round_trip(tmp_path, spell):
    scenario = scattered(origin=(-35.36, 149.16))
    again = read(tmp_path, "map", written(spell, scenario))
    for target, entry in zip(scenario.targets, again.targets, strict=True):
        place = Projection(*scenario.origin).to_lat_lon((target.x, target.y))[0]
        assert entry["id"] == target.id
        assert metres_between(place, (entry["lat"], entry["lon"])) < 0.1
    assert [area.role for area in again.areas] == [Role.GEOFENCE, Role.KEEP_OUT]


def test_geojson_is_cut_at_the_date_line():
    features = json.loads(written(to_geojson, scattered(12, 1, origin=(-17, 180))))["features"]
    shapes = [shapely.geometry.shape(feature["geometry"]) for feature in features]
    assert {"MultiLineString", "MultiPolygon"} <= {shape.geom_type for shape in shapes}
    assert max(part.bounds[2] - part.bounds[0] for part in shapely.get_parts(shapes)) < 1


def test_names_stay_text_in_kml():
    root = ElementTree.fromstring(written(to_kml, scattered(HOSTILE_NAMES, origin=(47, 8))))
    assert set(HOSTILE_NAMES[:2]) < {name.text for name in root.iterfind(".//{*}name")}


def test_csv_has_a_row_at_each_target_and_no_formula():
    scenario = scattered(HOSTILE_NAMES)
    rows = csv.DictReader(io.StringIO(to_csv(scenario, plan(scenario, "mva"))))
    named = {row["target"]: float(row["x"]) for row in rows if row["target"]}
    assert len(named) == 3
    assert named["'" + HOSTILE_NAMES[1]] == pytest.approx(scenario.targets[1].x, abs=1e-3)


def test_a_tour_may_cross_a_lifted_zone_and_zones_keep_their_limits():
    scenario, result = under_and_over()
    features = json.loads(to_geojson(scenario, result, COLOURS))["features"]
    by_name = {feature["properties"]["name"]: feature["properties"] for feature in features}
    assert (by_name["CTR"]["floor_amsl"], by_name["range"]["dates"]) == (914, "June <to> July")
    assert [name for name, each in by_name.items() if "lifted" in each] == ["CTR", "mast"]
    assert "t1" in to_csv(scenario, result)


def test_each_sortie_is_a_line_whose_heights_clear_the_ground_in_every_format(tmp_path):
    scenario, result, hills = windy_sorties(tmp_path)
    features = json.loads(to_geojson(scenario, result, COLOURS))["features"]
    tours = [each for each in features if each["properties"]["role"] == "tour"]
    assert [each["properties"]["name"] for each in tours] == ["a, sortie 1", "a, sortie 2", "b"]
    assert tours[1]["properties"]["departure"] == pytest.approx(result.tours[1].departure, abs=0.1)
    root = ElementTree.fromstring(to_kml(scenario, result, COLOURS))
    rows = list(csv.DictReader(io.StringIO(to_csv(scenario, result))))
    for feature, kml, tour in zip(
        tours, root.findall(".//{*}LineString"), result.tours, strict=True
    ):
        lon, lat, z = np.transpose(feature["geometry"]["coordinates"])
        places = np.column_stack([Projection(*scenario.origin).to_xy(np.c_[lat, lon]), z])
        x, y, between = np.linspace(places[:-1], places[1:], 20).reshape(-1, 3).T
        assert (between - hills.ground(x, y)).min() > tour.altitude - 1

        assert kml.find("{*}altitudeMode").text == "absolute"
        corners = [each.split(",") for each in kml.find("{*}coordinates").text.split()]
        assert np.array(corners, dtype=float)[:, 2] == pytest.approx(z, abs=0.01)

        own = [
            r for r in rows if (r["vehicle"], int(r["sortie"]) - 1) == (tour.vehicle, tour.sortie)
        ]
        assert [float(row["altitude_amsl"]) for row in own] == pytest.approx(z, abs=0.01)
        ground = hills.ground(*places[:, :2].T)
        assert [float(row["ground_amsl"]) for row in own] == pytest.approx(ground, abs=0.3)
        assert float(own[-1]["time"]) == pytest.approx(tour.duration, abs=0.1)


def test_a_survey_has_its_pieces_and_what_is_not_covered_in_every_format():
    scenario, result = partial_survey()
    pieces = {piece.id: piece for piece in result.pieces}
    by_role = defaultdict(list)
    for feature in json.loads(to_geojson(scenario, result, COLOURS))["features"]:
        shape = shapely.geometry.shape(feature["geometry"])
        by_role[feature["properties"]["role"]].append((feature["properties"], shape))
    (mast, _), (field, outline), (pipe, line) = by_role["target"]
    assert (mast["radius"], pipe["covered"], line.geom_type) == (150, 1, "LineString")
    missing = sum(shape.area for _, shape in by_role["not_covered"])
    assert missing / outline.area == pytest.approx(1 - field["covered"], abs=1e-3)
    assert [each["name"] for each, _ in by_role["piece"]] == list(pieces)

    folders = ElementTree.fromstring(to_kml(scenario, result, COLOURS)).iterfind(".//{*}Folder")
    counts = {each.find("{*}name").text: len(each.findall("{*}Placemark")) for each in folders}
    assert (counts["Pieces"], counts["Not covered"]) == (len(pieces), len(by_role["not_covered"]))

    flown = defaultdict(float)
    for row, after in pairwise(csv.DictReader(io.StringIO(to_csv(scenario, result)))):
        flown[row["piece"]] += float(after["distance"]) - float(row["distance"])
    (tour,) = result.tours
    for name in pieces:
        assert flown[name] == pytest.approx(tour.spans[tour.targets.index(name)], abs=0.3)


@pytest.mark.parametrize("spell", [to_geojson, to_kml])
def test_the_map_of_a_survey_gives_back_its_targets_and_zones_and_no_more(tmp_path, spell):
    again = read(tmp_path, "map", spell(*partial_survey(), COLOURS), survey=True)
    assert {target["id"] for target in again.targets} == {"field", "pipe", "mast"}
    assert [area.role for area in again.areas] == [Role.KEEP_OUT]
