"""A small scenario for the simulator, and paths to send it."""

import math

import numpy as np
import yaml
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry, Path
from rclpy.qos import QoSProfile
from std_msgs.msg import Header

from ras_planner.model import Pose, Segment, Tour, Trajectory
from ras_planner.ros.common.convert import pose_message
from support.ros import wait_until

RADIUS, SPEED = 100.0, 25.0
STARTS = {"a": Pose(0.0, 0.0, 0.0), "b": Pose(2000.0, -1000.0, 2.0)}
TARGETS = {"t1": (500.0, 300.0), "t2": (1700.0, -400.0), "t3": (560.0, 340.0)}
FIGURE_OF_EIGHT = (("S", 100.0), ("L", math.tau * RADIUS), ("R", math.tau * RADIUS), ("S", 100.0))


def write_scenario(folder):
    limits = {"turn_radius": RADIUS, "speed": SPEED}
    vehicles = [{"id": name, **pose._asdict(), **limits} for name, pose in STARTS.items()]
    targets = [{"id": name, "x": x, "y": y} for name, (x, y) in TARGETS.items()]
    file = folder / "scenario.yaml"
    file.write_text(yaml.safe_dump({"vehicles": vehicles, "targets": targets}))
    return str(file)


def poses_of(start, segments):
    return (
        Trajectory(Tour("", start, RADIUS, segments=tuple(Segment(*s) for s in segments)))
        .polyline()
        .poses
    )


def path_of(poses, frame_id="map"):
    stamped = [PoseStamped(pose=pose_message(*pose, 100.0)) for pose in poses]
    return Path(header=Header(frame_id=frame_id), poses=stamped)


def record(graph, name):
    """Return the growing list of a vehicle's odometry, once the first has come."""
    messages = graph.listen(Odometry, f"{name}/odom", QoSProfile(depth=5000))
    return wait_until(lambda: messages, f"odometry of {name}")


def track_of(messages):
    return np.array([(m.pose.pose.position.x, m.pose.pose.position.y) for m in list(messages)])


def is_moving(messages):
    return messages[-1].twist.twist.linear.x > 0


def wait_for_flight(messages):
    """Return the track once the vehicle has left its place and parked again."""
    place = messages[0].pose.pose.position
    wait_until(lambda: messages[-1].pose.pose.position != place and not is_moving(messages))
    return track_of(messages)
