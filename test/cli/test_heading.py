import math
from dataclasses import replace

import pytest

from ras_planner import Scenario, Target, Vehicle, Wind, Zone
from ras_planner.cli.heading import with_headings

NORTHWARD = Scenario([Vehicle("a", 0, 0, 0, 100)], [Target("t", 0, 3000)])


def test_a_vehicle_faces_the_targets():
    assert with_headings(NORTHWARD)[0].vehicles[0].yaw == pytest.approx(math.pi / 2)


def test_a_vehicle_does_not_face_a_wall_that_it_could_not_turn_from():
    wall = Zone("wall", [(-900, 50), (900, 50), (900, 90), (-900, 90)])
    yaw = with_headings(replace(NORTHWARD, keep_out=[wall]))[0].vehicles[0].yaw
    assert 0 <= 200 * math.sin(yaw) < 50


@pytest.mark.parametrize(("speed", "yaw"), [(5, -math.pi / 4), (0, math.pi / 2)])
def test_a_vehicle_faces_any_wind(speed, yaw):
    scenario, note = with_headings(replace(NORTHWARD, wind=Wind(speed, 135)))
    assert scenario.vehicles[0].yaw == pytest.approx(yaw)
    assert ("into the wind" in note) == bool(speed)


def test_a_take_off_across_the_wind_is_reported():
    wall = Zone("wall", [(-900, 50), (900, 50), (900, 90), (-900, 90)])
    scenario, note = with_headings(replace(NORTHWARD, keep_out=[wall], wind=Wind(5, 0)))
    off = abs(math.degrees(scenario.vehicles[0].yaw) - 90)
    assert 70 < off <= 90
    assert f"{off:.0f}° off the wind" in note
