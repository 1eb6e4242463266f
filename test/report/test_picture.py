import io
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import pytest
from matplotlib.image import imread
from support.files import HOSTILE_NAMES, scattered
from support.views import partial_survey, windy_sorties, with_missions
from support.zones import under_and_over

from ras_planner import Scenario, Target, Vehicle, Zone, plan
from ras_planner.report.geometry import Box, label_points
from ras_planner.report.picture import panels, render_picture, save_picture
from ras_planner.report.style import length_text, vehicle_colour


def test_each_tour_is_drawn_in_its_colour():
    scenario = scattered()
    image = imread(io.BytesIO(render_picture("png", scenario, plan(scenario, "mva"))))
    for index in range(2):
        colour = list(bytes.fromhex(vehicle_colour(index)[1:]))
        assert ((image[..., :3] * 255).round() == colour).all(axis=2).sum() > 1000


@pytest.mark.filterwarnings("error::UserWarning")
def test_svg_keeps_names_as_text_and_shows_zones_and_flown_tracks(tmp_path):
    scenario = scattered(HOSTILE_NAMES)
    zoned = replace(scenario, keep_out=[Zone("mast", center=(0, 0), radius=50)])
    save_picture(tmp_path / "a.svg", zoned, plan(scenario, "mva"), {"uav1": [(0, 0), (9, 9)]})
    texts = {text.text for text in ElementTree.parse(tmp_path / "a.svg").iterfind(".//{*}text")}
    assert {HOSTILE_NAMES[1], "mast", "flown"} <= texts


def texts_of(scenario, result):
    root = ElementTree.fromstring(render_picture("svg", scenario, result))
    return {text.text for text in root.iterfind(".//{*}text")}


def test_with_missions_the_certificate_is_not_taken_for_that_of_the_whole_flight():
    scenario, result = with_missions()
    (subtitle,) = (text for text in texts_of(scenario, result) if "above the optimum" in text)
    assert f"{length_text(result.total_length)} without take-off and landing, at most" in subtitle


def test_zones_show_their_limits_and_a_large_one_does_not_widen_the_frame():
    texts = texts_of(*under_and_over())
    assert {"ground to 300 m AGL", "June <to> July", "lifted: 914 m AMSL to 2,438 m AMSL"} <= texts
    assert max(float(text) for text in texts if text.isdigit()) < 6  # The axes are in km.


def test_the_names_of_zones_that_cover_the_whole_map_keep_apart():
    layers = [Zone(f"layer {i}", center=(0, 0), radius=9000 + i) for i in range(5)]
    places = label_points(layers, Box(0, 0, 1000, 1000)).values()
    assert len(places) == 5
    for (x, y), (other_x, other_y) in combinations(places, 2):
        assert abs(x - other_x) > 250 or abs(y - other_y) > 45


@pytest.mark.filterwarnings("error")
def test_a_plan_that_goes_nowhere_is_drawn_with_no_warning():
    scenario = Scenario([Vehicle("a", 1e-9, 0, 0, 60)], [Target("home", 0, 0)])
    assert "home" in texts_of(scenario, plan(scenario, "mva"))


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(("most", "axis"), [(8, "m AMSL"), (1, "m AGL")])
def test_wind_relief_heights_and_sorties_are_drawn(tmp_path, monkeypatch, most, axis):
    monkeypatch.setattr(panels, "MAX_SIDE_VIEWS", most)
    texts = texts_of(*windy_sorties(tmp_path)[:2])
    assert {
        "6 m/s from 270°",
        "ground: 500 to 620 m AMSL",
        axis,
        "sorties",
        "in 2 sorties",
    } <= texts


@pytest.mark.filterwarnings("error::UserWarning")
def test_footprints_lines_and_areas_are_drawn_with_what_is_not_covered():
    scenario, result = partial_survey()
    texts = texts_of(scenario, result)
    pieces = sum(map(bool, result.tours[0].spans))
    assert f"a: 1 target, {pieces} pieces, {length_text(result.total_length)}" in texts
    assert {"footprint", "pipe: all flown", "not covered"} <= texts
    assert any(text.startswith("field: ") and text.endswith("% not covered") for text in texts)
