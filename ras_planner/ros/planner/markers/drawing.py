"""Lines, dots, labels and arrows as RViz markers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from geometry_msgs.msg import Vector3
from numpy.typing import ArrayLike
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from ras_planner.ros.common.convert import point_message, pose_message


def point_messages(rows: ArrayLike) -> list[Any]:
    return [point_message(*row) for row in np.reshape(rows, (-1, 3)).tolist()]


def faded(tint: ColorRGBA, opacity: float) -> ColorRGBA:
    return ColorRGBA(r=tint.r, g=tint.g, b=tint.b, a=opacity)


class Drawing:
    """Markers that replace all earlier ones. Sizes are in dots, and places are (x, y, z)."""

    def __init__(self, header: Header, dot: float) -> None:
        self._header = header
        self.dot = dot
        self.array = MarkerArray(markers=[Marker(header=header, action=Marker.DELETEALL)])

    def add(self, ns: str, kind: int, tint: ColorRGBA, size: Sequence[float], **rest: Any) -> None:
        x, y, z = (self.dot * part for part in size)
        markers = self.array.markers
        scale = Vector3(x=x, y=y, z=z)
        markers.append(
            Marker(
                header=self._header,
                ns=ns,
                id=len(markers),
                type=kind,
                color=tint,
                scale=scale,
                **rest,
            )
        )

    def label(self, ns: str, text: str, place: Sequence[float], tint: ColorRGBA) -> None:
        x, y, z = place
        pose = pose_message(x, y + 2 * self.dot, 0.0, z)
        self.add(ns, Marker.TEXT_VIEW_FACING, tint, (0, 0, 2), text=text, pose=pose)

    def line(self, ns: str, places: ArrayLike, tint: ColorRGBA) -> None:
        self.add(ns, Marker.LINE_STRIP, tint, (0.3, 0, 0), points=point_messages(places))

    def dots(self, ns: str, places: ArrayLike, tint: ColorRGBA) -> None:
        self.add(ns, Marker.SPHERE_LIST, tint, (1, 1, 1), points=point_messages(places))

    def triangles(self, ns: str, points: Sequence[Any], tint: ColorRGBA, **rest: Any) -> None:
        self.add(ns, Marker.TRIANGLE_LIST, tint, (0, 0, 0), points=points, **rest)
        self.array.markers[-1].scale = Vector3(x=1.0, y=1.0, z=1.0)  # It multiplies the points.

    def vehicle(self, name: str, pose: Sequence[float], z: float, tint: ColorRGBA) -> None:
        x, y, yaw = pose
        self.add("vehicles", Marker.ARROW, tint, (4, 0.8, 0.8), pose=pose_message(x, y, yaw, z))
        self.label("labels", name, (x, y, z), tint)
