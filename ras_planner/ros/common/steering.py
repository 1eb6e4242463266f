"""What the simulator and the path follower exchange: paths in, and commands as Twist."""

import math
from collections.abc import Callable

from geometry_msgs.msg import Twist, Vector3
from nav_msgs.msg import Path
from rclpy.node import Node

from ras_planner.errors import FrameError, InputError
from ras_planner.mission.telemetry.samples import yaw_of
from ras_planner.ros.common.target_topics import TargetTopics
from ras_planner.sim.motion import Command
from ras_planner.sim.smooth_path import SmoothPath


def hear_paths(node: Node, topic: str, frame_id: str, follow: Callable[[SmoothPath], None]) -> None:
    """Call `follow` with each usable path, whatever its publisher's QoS."""

    def hear(name: str, path: Path) -> None:
        try:
            follow(_route(path, frame_id))
        except InputError as error:
            node.get_logger().error(f"on {name}, {error}; the last path stays")

    TargetTopics(node, hear, [(topic, Path)])


def _route(path: Path, frame_id: str) -> SmoothPath:
    if path.header.frame_id not in ("", frame_id):
        raise FrameError(f"the path is in the frame {path.header.frame_id!r}, not {frame_id!r}")
    poses = ((stamped.pose.position, stamped.pose.orientation) for stamped in path.poses)
    return SmoothPath([(p.x, p.y, p.z, yaw_of((q.w, q.x, q.y, q.z))) for p, q in poses])


def twist_message(command: Command) -> Twist:
    linear = Vector3(x=float(command.speed), z=float(command.climb_rate))
    return Twist(linear=linear, angular=Vector3(z=float(command.turn_rate)))


def command_from(twist: Twist) -> Command:
    command = Command(twist.linear.x, twist.angular.z, twist.linear.z)
    if not all(map(math.isfinite, command)):
        raise InputError("the Twist is not finite")
    return command
