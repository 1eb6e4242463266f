import numpy as np
import pytest
from rclpy.serialization import serialize_message
from std_msgs.msg import Header
from support.terrain import PLAIN
from support.views import partial_survey, windy_sorties
from support.zones import under_and_over

from ras_planner.mission.targets import TargetSet, key
from ras_planner.mission.telemetry.samples import yaw_of
from ras_planner.ros.planner import markers
from ras_planner.terrain import terrain_of


def drawn(scenario, result, visited=(), **options):
    """Return the markers by namespace."""
    colours = {vehicle.id: markers.colour(i) for i, vehicle in enumerate(scenario.vehicles)}
    targets = TargetSet(scenario.targets)
    targets.visits = {key(target): "a" for target in visited}
    array = markers.draw_mission(
        Header(), targets, result.tours, colours, scenario.keep_out, [], **options
    )
    assert serialize_message(array)
    found = {}
    for marker in array.markers[1:]:
        found.setdefault(marker.ns, []).append(marker)
    return found


def places(marker):
    return np.array([(point.x, point.y, point.z) for point in marker.points])


def test_zones_stand_between_their_limits_and_lifted_ones_are_apart():
    found = drawn(*under_and_over(), lifted=["CTR", "mast"])
    assert [marker.points[0].z for marker in found["keep_out"]] == [0, 300]
    assert len(found["lifted"]) == 3
    assert "range\nground to 300 m AGL\nJune <to> July" in [m.text for m in found["zone_labels"]]


def test_tours_follow_the_relief_and_later_sorties_and_the_wind_are_shown(tmp_path):
    scenario, result, hills = windy_sorties(tmp_path)
    found = drawn(scenario, result, terrain=terrain_of(scenario))
    later, label = found["later_sorties"]
    assert label.text == "a, sortie 2"
    assert len(found["tours"]) == len(found["vehicles"]) == 2
    for line in (*found["tours"], later):
        x, y, z = places(line).T
        assert (PLAIN + z - hills.ground(x, y)).min() > 99
    x, y, z = places(*found["ground"]).T
    assert PLAIN + z == pytest.approx(hills.ground(x, y), abs=0.5)
    q = found["wind"][0].pose.orientation
    assert yaw_of((q.w, q.x, q.y, q.z)) == pytest.approx(0)  # A west wind blows to the east.


def test_a_survey_shows_the_passes_flown_those_to_come_and_what_is_left():
    scenario, result = partial_survey()
    passes = [piece for piece in result.pieces if piece.spacing]
    left_out = [left.id for left in result.unassigned]
    found = drawn(scenario, result, passes[:2], pieces=result.pieces, left_out=left_out)
    assert len(places(*found["covered"])) == 2 * 6
    strips, pipe = found["to_cover"]
    assert len(strips.points) == (len(passes) - 2) * 6
    assert places(pipe)[:, 1].max() < -400
    assert np.hypot(*(places(*found["footprints"])[:, :2] - (1600, 0)).T) == pytest.approx(150)
    assert np.abs(places(*found["not_covered"])[:, :2] - (600, 300)).max() < 350
    assert any(marker.text.endswith("% not covered") for marker in found["labels"])
