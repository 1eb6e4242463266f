import math

import numpy as np
import pytest
import shapely
from nav_msgs.msg import Path
from rclpy.serialization import deserialize_message
from std_msgs.msg import Header

from ras_planner import Scenario, Target, Vehicle, plan
from ras_planner.model import Pose, Tour, Trajectory
from ras_planner.ros.common.convert import pose_message
from ras_planner.ros.common.paths import MAX_CHORD_ERROR, path_line, serialized_path

TARGETS = [Target("a", 900, 400), Target("b", -300, 700), Target("twin", -300, 700)]
TOUR = plan(Scenario([Vehicle("uav", 0, 0, 1, 150)], TARGETS), "mva").tours[0]


@pytest.mark.parametrize("count", [0, 1, 2, 7])
@pytest.mark.parametrize("frame", ["m" * length for length in range(9)])
def test_serialized_path_reads_back_whatever_the_padding(count, frame):
    header = Header(frame_id=frame)
    header.stamp.sec = 12
    poses = np.arange(3.0 * count).reshape(-1, 3)
    path = deserialize_message(serialized_path(poses, 80.0, header), Path)
    assert [path.header, *(pose.header for pose in path.poses)] == [header] * (count + 1)
    for found, row in zip(path.poses, poses, strict=True):
        expected = pose_message(*row, 80.0)
        assert found.pose.position == expected.position
        for part in "xyzw":
            wanted = getattr(expected.orientation, part)
            assert getattr(found.pose.orientation, part) == pytest.approx(wanted)


def test_a_pose_lies_on_every_target():
    poses = path_line(TOUR).poses
    for target in TARGETS:
        assert min(math.dist(pose[:2], (target.x, target.y)) for pose in poses) < 1e-9


def test_lines_between_poses_hug_the_arcs():
    exact = shapely.points(Trajectory(TOUR).poses_at(np.linspace(0, TOUR.length, 3000))[:, :2])
    line = shapely.LineString(path_line(TOUR).poses[:, :2])
    assert shapely.distance(exact, line).max() <= MAX_CHORD_ERROR


def test_no_pose_is_repeated():
    assert np.hypot(*np.diff(path_line(TOUR).poses[:, :2], axis=0).T).min() > 0


def test_an_idle_vehicle_has_no_poses():
    assert len(path_line(Tour("uav", Pose(1, 2, 3), 100)).poses) == 0
