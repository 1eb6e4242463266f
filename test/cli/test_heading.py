import math
from dataclasses import replace

import pytest

from ras_planner import Scenario, Target, Vehicle, Zone
from ras_planner.cli.heading import facing_targets

NORTHWARD = Scenario([Vehicle("a", 0, 0, 0, 100)], [Target("t", 0, 3000)])


def test_a_vehicle_faces_the_targets():
    assert facing_targets(NORTHWARD).vehicles[0].yaw == pytest.approx(math.pi / 2)


def test_a_vehicle_does_not_face_a_wall_that_it_could_not_turn_from():
    wall = Zone("wall", [(-900, 50), (900, 50), (900, 90), (-900, 90)])
    yaw = facing_targets(replace(NORTHWARD, keep_out=[wall])).vehicles[0].yaw
    assert 0 <= 200 * math.sin(yaw) < 50
