"""The mission as RViz markers, one colour a vehicle."""

import colorsys
import itertools
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from geometry_msgs.msg import Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from ras_planner.formats.shown import zone_caption
from ras_planner.mission.targets import TargetSet
from ras_planner.mission.telemetry.locator import VehicleState
from ras_planner.model import Point, Target, Tour, Trajectory, Zone
from ras_planner.model.shapes import area_within, rings
from ras_planner.ros.common.convert import point_message, pose_message

# Past these, a picture shows no more and only slows RViz and the planner.
MAX_LABELS = 500
MAX_DOTS = 10_000
MAX_LINE_POINTS = 20_000

_DOT = 0.008  # of the targets' extent
_LEAST_EXTENT = 1000.0
_GOLDEN = (math.sqrt(5) - 1) / 2  # Steps of this much hue never come back to one.
_CIRCLE_SIDES = 72

_WHITE = ColorRGBA(r=1.0, g=1.0, b=1.0, a=1.0)
_GREY = ColorRGBA(r=0.5, g=0.5, b=0.5, a=1.0)
_RED = ColorRGBA(r=1.0, g=0.1, b=0.1, a=1.0)
_PALE_RED = ColorRGBA(r=0.75, g=0.6, b=0.65, a=0.6)
_GREEN = ColorRGBA(r=0.1, g=0.8, b=0.1, a=1.0)
_GROUND = ColorRGBA(r=0.3, g=0.3, b=0.3, a=0.2)


def dot_size(targets: Sequence[Target]) -> float:
    """Return the diameter at which targets are drawn; everything else is scaled from it."""
    xy = np.array([(target.x, target.y) for target in targets] or [(0.0, 0.0)])
    return _DOT * max(float(np.ptp(xy, axis=0).max()), _LEAST_EXTENT)


def colour(index: int) -> ColorRGBA:
    r, g, b = colorsys.hsv_to_rgb((0.58 + index * _GOLDEN) % 1, 0.6, 1.0)
    return ColorRGBA(r=r, g=g, b=b, a=1.0)


class Drawing:
    """Markers that replace all earlier ones."""

    def __init__(self, header: Header, dot: float) -> None:
        self._header = header
        self._dot = dot
        self.array = MarkerArray(markers=[Marker(header=header, action=Marker.DELETEALL)])

    def _add(self, ns: str, kind: int, tint: ColorRGBA, size: Sequence[float], **rest: Any) -> None:
        x, y, z = (self._dot * part for part in size)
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

    def label(
        self, text: str, x: float, y: float, z: float, tint: ColorRGBA, ns: str = "labels"
    ) -> None:
        pose = pose_message(x, y + 2 * self._dot, 0.0, z)
        self._add(ns, Marker.TEXT_VIEW_FACING, tint, (0, 0, 2), text=text, pose=pose)

    def line(self, ns: str, corners: Iterable[Point], z: float, tint: ColorRGBA) -> None:
        points = [point_message(x, y, z) for x, y in corners]
        self._add(ns, Marker.LINE_STRIP, tint, (0.3, 0, 0), points=points)

    def dots(self, targets: Sequence[Target], z: float, tint: ColorRGBA) -> None:
        if targets:
            points = [point_message(target.x, target.y, z) for target in targets]
            self._add("targets", Marker.SPHERE_LIST, tint, (1, 1, 1), points=points)

    def vehicle(self, name: str, pose: Sequence[float], z: float, tint: ColorRGBA) -> None:
        x, y, yaw = pose
        self._add("vehicles", Marker.ARROW, tint, (4, 0.8, 0.8), pose=pose_message(x, y, yaw, z))
        self.label(name, x, y, z, tint)

    def tour(self, tour: Tour, tint: ColorRGBA, most_points: int) -> None:
        self.vehicle(tour.vehicle, tour.start, tour.altitude, tint)
        if tour.segments:
            poses = Trajectory(tour).polyline(tour.turn_radius / 100, max_poses=most_points).poses
            if len(poses) > most_points:
                poses = Trajectory(tour).poses_at(np.linspace(0, tour.length, most_points))
            self.line("tours", poses[:, :2].tolist(), tour.altitude, tint)

    def zone(self, ns: str, zone: Zone, tint: ColorRGBA, lifted: bool = False) -> None:
        """Outline it at its floor and its ceiling, where those are given above the ground."""
        floor = zone.floor or 0.0
        levels = [floor] if zone.ceiling is None else [floor, zone.ceiling]
        for ring, z in itertools.product(rings(zone, _CIRCLE_SIDES), levels):
            self.line(ns, ring.tolist(), z, tint)
        if caption := zone_caption(zone, lifted):
            x, y = area_within(zone, _CIRCLE_SIDES).representative_point().coords[0]
            self.label("\n".join([zone.id, *caption]), x, y, floor, tint, "zone_labels")

    def ground(self, places: Sequence[Point]) -> None:
        """Give Publish Point something to hit."""
        low, high = np.min(places, axis=0), np.max(places, axis=0)
        side = 2 * max(float((high - low).max()), _LEAST_EXTENT) / self._dot
        x, y = ((low + high) / 2).tolist()
        pose = pose_message(x, y, 0.0, -self._dot)
        self._add("ground", Marker.CUBE, _GROUND, (side, side, 0.01), pose=pose)


def draw_mission(
    header: Header,
    targets: TargetSet,
    tours: Sequence[Tour],
    colours: Mapping[str, ColorRGBA],
    keep_out: Sequence[Zone],
    fences: Sequence[Zone],
    *,
    lifted: Collection[str] = (),
) -> MarkerArray:
    """Targets are grey once visited, and white while no tour holds them.

    `lifted` names the zones that the plan may pass under or over.
    """
    shown = list(targets.active.values())
    drawing = Drawing(header, dot_size(shown))
    shown = shown[:: math.ceil(len(shown) / MAX_DOTS) or 1]
    flyer = {name: tour.vehicle for tour in tours for name in tour.targets}
    styles = {tour.vehicle: (tour.altitude, colours[tour.vehicle]) for tour in tours}
    styles |= {"no tour": (0.0, _WHITE), "was visited": (0.0, _GREY)}
    groups: dict[str, list[Target]] = {style: [] for style in styles}
    for target in shown:
        style = "was visited" if targets.is_visited(target) else flyer.get(target.id, "no tour")
        groups[style].append(target)
        if len(shown) <= MAX_LABELS:
            drawing.label(target.id, target.x, target.y, *styles[style])
    for style, group in groups.items():
        drawing.dots(group, *styles[style])
    segments = sum(len(tour.segments) for tour in tours) or 1
    for tour in tours:
        share = MAX_LINE_POINTS * len(tour.segments) // segments
        drawing.tour(tour, colours[tour.vehicle], max(share, _CIRCLE_SIDES))
    for zone in keep_out:
        if zone.id in lifted:
            drawing.zone("lifted", zone, _PALE_RED, lifted=True)
        else:
            drawing.zone("keep_out", zone, _RED)
    for zone in fences:
        drawing.zone("geofence", zone, _GREEN)
    if places := [(t.x, t.y) for t in shown] + [tour.start[:2] for tour in tours]:
        drawing.ground(places)
    return drawing.array


def draw_vehicles(
    header: Header, dot: float, states: Mapping[str, VehicleState], colours: Mapping[str, ColorRGBA]
) -> MarkerArray:
    drawing = Drawing(header, dot)
    for name, state in states.items():
        drawing.vehicle(name, state.pose, state.z, colours[name])
    return drawing.array
