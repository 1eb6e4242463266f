"""Tours as nav_msgs/Path."""

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from numpy.typing import ArrayLike, NDArray
from rclpy.serialization import serialize_message
from std_msgs.msg import Header

from ras_planner.mission.published import Published
from ras_planner.model import Tour, Trajectory
from ras_planner.model.trajectory import Polyline

Poses = NDArray[np.float64]

MAX_CHORD_ERROR = 0.05  # metres between a path's straight lines and the true arcs
MAX_POSES = 100_000  # about 8 MB; only a tour of thousands of targets is sampled more coarsely

_RELATIVE_ERROR = 1e-3  # of the turn radius, where that is finer
_STRAIGHT_POSES = 500  # A follower likes poses along the straights too, but few are enough.
_SAME_PLACE = 1e-9
_POSE_BYTES = 56  # seven doubles, which end each PoseStamped


def path_line(tour: Tour) -> Polyline:
    """Return poses on every target and every corner of the profile; none for an idle vehicle."""
    if not tour.segments:
        poses = np.array([tour.start] if tour.targets else []).reshape(-1, 3)
        return Polyline(np.zeros(len(poses)), poses)
    error = min(MAX_CHORD_ERROR, tour.turn_radius * _RELATIVE_ERROR)
    step = max(tour.turn_radius, tour.length / _STRAIGHT_POSES)
    trajectory = Trajectory(tour)
    distances, poses = trajectory.polyline(error, step, MAX_POSES)
    if tour.profile:  # A line that cut a corner of it would run too low.
        distances = np.union1d(distances, [distance for distance, _ in tour.profile])
        poses = trajectory.poses_at(distances)
    moved = np.hypot(*np.diff(poses[:, :2], axis=0).T) > _SAME_PLACE
    kept = np.concatenate([[True], moved])
    return Polyline(distances[kept], poses[kept])


def tour_paths(published: Published, name: str, header: Header) -> tuple[bytes, bytes]:
    """Return a vehicle's present sortie in the common frame, and in its own if that is known."""
    tour = published.present_tours[name]
    distances, poses = path_line(tour)
    z = published.z_along(tour, distances)
    common = serialized_path(poses, z, header)
    if name not in published.own_frames:  # An old path must not stay in its place.
        return common, empty_path(header)
    frame, label = published.own_frames[name]
    own_header = Header(stamp=header.stamp, frame_id=label or header.frame_id)
    if not any(frame) and own_header == header:
        return common, common
    return common, serialized_path(frame.to_own(poses), z - frame.z, own_header)


def empty_path(header: Header) -> bytes:
    return serialized_path(np.empty((0, 3)), 0.0, header)


def serialized_path(poses: Poses, z: ArrayLike, header: Header) -> bytes:
    """Return a Path as the bytes that `Publisher.publish` also takes.

    Building each pose in Python would take longer than planning. After the first, poses lie at
    a fixed stride, so the middleware lays out two and numpy fills in the rest.
    """

    def layout(count: int) -> bytes:
        return serialize_message(Path(header=header, poses=[PoseStamped(header=header)] * count))

    empty = layout(0)
    one = layout(1)
    two = layout(2)
    if not len(poses):
        return empty
    data = bytearray(one + two[len(one) :] * (len(poses) - 1))
    order = "<" if data[1] & 1 else ">"  # The encapsulation header says which.
    np.ndarray(1, f"{order}u4", data, len(empty) - 4)[0] = len(poses)
    strides = (len(two) - len(one), 8)
    fields = np.ndarray((len(poses), 7), f"{order}f8", data, len(one) - _POSE_BYTES, strides)
    fields[:, :2] = poses[:, :2]
    fields[:, 2] = z
    fields[:, 5] = np.sin(poses[:, 2] / 2)
    fields[:, 6] = np.cos(poses[:, 2] / 2)
    return bytes(data)
