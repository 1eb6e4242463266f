"""The mission as RViz markers, one colour a vehicle."""

import colorsys
import itertools
import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from ras_planner.formats.coverage import coverage_of
from ras_planner.formats.shown import tour_names, wind_of, wind_text, zone_caption
from ras_planner.mission.targets import TargetSet
from ras_planner.mission.telemetry.locator import VehicleState
from ras_planner.model import Target, Tour, Trajectory, Wind, Zone
from ras_planner.model.shapes import area_within, rings
from ras_planner.report.geometry import Box, furthest_point
from ras_planner.ros.common.convert import pose_message
from ras_planner.ros.planner.markers import surveys
from ras_planner.ros.planner.markers.drawing import Drawing, faded
from ras_planner.ros.planner.markers.landscape import Landscape
from ras_planner.terrain import Terrain

# Past these, a picture shows no more and only slows RViz and the planner.
MAX_LABELS = 500
MAX_DOTS = 10_000
MAX_LINE_POINTS = 20_000

_DOT = 0.008  # of the targets' extent
_LEAST_EXTENT = 1000.0
_GOLDEN = (math.sqrt(5) - 1) / 2  # Steps of this much hue never come back to one.
_CIRCLE_SIDES = 72
_LATER_OPACITY = 0.4  # Of the sorties that are still to come
_WIND_ARROW = (10, 1.2, 1.2)  # dots

_WHITE = ColorRGBA(r=1.0, g=1.0, b=1.0, a=1.0)
_GREY = ColorRGBA(r=0.5, g=0.5, b=0.5, a=1.0)
_RED = ColorRGBA(r=1.0, g=0.1, b=0.1, a=1.0)
_PALE_RED = ColorRGBA(r=0.75, g=0.6, b=0.65, a=0.6)
_GREEN = ColorRGBA(r=0.1, g=0.8, b=0.1, a=1.0)


def dot_size(targets: Sequence[Target]) -> float:
    """Return the diameter at which targets are drawn; everything else is scaled from it."""
    xy = np.array([corner for target in targets for corner in target.corners] or [(0.0, 0.0)])
    return _DOT * max(float(np.ptp(xy, axis=0).max()), _LEAST_EXTENT)


def colour(index: int) -> ColorRGBA:
    r, g, b = colorsys.hsv_to_rgb((0.58 + index * _GOLDEN) % 1, 0.6, 1.0)
    return ColorRGBA(r=r, g=g, b=b, a=1.0)


def draw_mission(
    header: Header,
    targets: TargetSet,
    tours: Sequence[Tour],
    colours: Mapping[str, ColorRGBA],
    keep_out: Sequence[Zone],
    fences: Sequence[Zone],
    *,
    lifted: Collection[str] = (),
    terrain: Terrain | None = None,
    pieces: Sequence[Target] = (),
    left_out: Collection[str] = (),
) -> MarkerArray:
    """Targets are grey once visited, and white while no tour holds them.

    `lifted` names the zones that the plan may pass under or over. `pieces` are those of the
    lines and areas, the flown ones too, and `left_out` names what the plan leaves unassigned.
    """
    shown = list(targets.active.values())
    drawing = Drawing(header, dot_size(shown))
    landscape = Landscape(tours, terrain)
    jobs = [target for target in shown if target.line or target.area]
    shown = [target for target in shown if not (target.line or target.area)]
    shown = shown[:: math.ceil(len(shown) / MAX_DOTS) or 1]
    _draw_targets(drawing, landscape, shown, targets, tours, colours)
    footprints = [target for target in shown if target.is_footprint]
    surveys.draw_footprints(drawing, landscape, footprints[:MAX_LABELS])
    if jobs:
        flown = {piece.id for piece in pieces if targets.is_visited(piece)}
        _draw_pieces(drawing, landscape, pieces, flown, tours, colours)
        covering = flown.union(*(tour.targets for tour in tours))
        coverages = coverage_of(jobs, pieces, covering, left_out)
        surveys.draw_coverages(drawing, landscape, coverages, len(coverages) <= MAX_LABELS)
    _draw_tours(drawing, landscape, tours, colours)
    for zone in keep_out:
        ns, tint = ("lifted", _PALE_RED) if zone.id in lifted else ("keep_out", _RED)
        _draw_zone(drawing, landscape, ns, zone, tint)
    for zone in fences:
        _draw_zone(drawing, landscape, "geofence", zone, _GREEN)
    corners = [corner for target in (*shown, *jobs) for corner in target.corners]
    if places := corners + [tour.start[:2] for tour in tours]:
        box = Box(*np.min(places, axis=0).tolist(), *np.max(places, axis=0).tolist())
        if box.side < _LEAST_EXTENT:
            box = box.grown((_LEAST_EXTENT - box.side) / 2)
        landscape.draw(drawing, box)
        if wind := wind_of(tours):
            _draw_wind(drawing, landscape, wind, box, tours[0].altitude)
    return drawing.array


def draw_vehicles(
    header: Header, dot: float, states: Mapping[str, VehicleState], colours: Mapping[str, ColorRGBA]
) -> MarkerArray:
    drawing = Drawing(header, dot)
    for name, state in states.items():
        drawing.vehicle(name, state.pose, state.z, colours[name])
    return drawing.array


def _draw_targets(
    drawing: Drawing,
    landscape: Landscape,
    shown: Sequence[Target],
    targets: TargetSet,
    tours: Sequence[Tour],
    colours: Mapping[str, ColorRGBA],
) -> None:
    """Each is drawn where its tour passes over it, or else on the ground."""
    passes: dict[str, tuple[str, float]] = {}
    for tour in tours:
        heights = landscape.heights(tour, Trajectory(tour).target_distances).tolist()
        passes |= {name: (tour.vehicle, z) for name, z in zip(tour.targets, heights, strict=True)}
    tints = {tour.vehicle: colours[tour.vehicle] for tour in tours}
    tints |= {"no tour": _WHITE, "was visited": _GREY}
    groups: dict[str, list[tuple[float, float, float]]] = {group: [] for group in tints}
    places = landscape.on_ground([(target.x, target.y) for target in shown]).tolist()
    for target, (x, y, ground) in zip(shown, places, strict=True):
        group, z = passes.get(target.id, ("no tour", ground))
        if targets.is_visited(target):
            group, z = "was visited", ground
        groups[group].append((x, y, z))
        if len(shown) <= MAX_LABELS:
            drawing.label("labels", target.id, (x, y, z), tints[group])
    for group, dots in groups.items():
        if dots:
            drawing.dots("targets", dots, tints[group])


def _draw_pieces(
    drawing: Drawing,
    landscape: Landscape,
    pieces: Sequence[Target],
    flown: Collection[str],
    tours: Sequence[Tour],
    colours: Mapping[str, ColorRGBA],
) -> None:
    done = [piece for piece in pieces if piece.id in flown]
    surveys.draw_pieces(drawing, landscape, "covered", done, _GREEN)
    waiting = {piece.id: piece for piece in pieces if piece.id not in flown}
    for tour in tours:
        own = [waiting[name] for name in tour.targets if name in waiting]
        surveys.draw_pieces(drawing, landscape, "to_cover", own, colours[tour.vehicle])


def _draw_tours(
    drawing: Drawing, landscape: Landscape, tours: Sequence[Tour], colours: Mapping[str, ColorRGBA]
) -> None:
    segments = sum(len(tour.segments) for tour in tours) or 1
    for tour, name in zip(tours, tour_names(tours), strict=True):
        tint = colours[tour.vehicle]
        if not tour.sortie:
            drawing.vehicle(tour.vehicle, tour.start, float(landscape.heights(tour, 0.0)), tint)
        if not tour.segments:
            continue
        most = max(MAX_LINE_POINTS * len(tour.segments) // segments, _CIRCLE_SIDES)
        trajectory = Trajectory(tour)
        line = trajectory.polyline(tour.turn_radius / 100, max_poses=most)
        distances = np.union1d(line.distances, [distance for distance, _ in tour.profile])
        if len(distances) > most:
            distances = np.linspace(0, tour.length, most)
        heights = landscape.heights(tour, distances)
        places = np.column_stack([trajectory.poses_at(distances)[:, :2], heights])
        if tour.sortie:
            drawing.line("later_sorties", places, faded(tint, _LATER_OPACITY))
            drawing.label("later_sorties", name, (*furthest_point(line), heights.max()), tint)
        else:
            drawing.line("tours", places, tint)


def _draw_zone(
    drawing: Drawing, landscape: Landscape, ns: str, zone: Zone, tint: ColorRGBA
) -> None:
    """Outline it at its floor and its ceiling, where those are given above the ground."""
    floor = zone.floor or 0.0
    levels = [floor] if zone.ceiling is None else [floor, zone.ceiling]
    for ring, level in itertools.product(rings(zone, _CIRCLE_SIDES), levels):
        drawing.line(ns, landscape.on_ground(ring, level), tint)
    if caption := zone_caption(zone, lifted=ns == "lifted"):
        inside = area_within(zone, _CIRCLE_SIDES).representative_point().coords[0]
        (place,) = landscape.on_ground(inside, floor).tolist()
        drawing.label("zone_labels", "\n".join([zone.id, *caption]), place, tint)


def _draw_wind(drawing: Drawing, landscape: Landscape, wind: Wind, box: Box, height: float) -> None:
    """An arrow that flies with the air, off the mission's north-west corner."""
    outside = box.grown(_WIND_ARROW[0] * drawing.dot)
    ((x, y, z),) = landscape.on_ground((outside.left, outside.top), height).tolist()
    drawing.add("wind", Marker.ARROW, _WHITE, _WIND_ARROW, pose=pose_message(x, y, wind.yaw, z))
    drawing.label("wind", f"wind {wind_text(wind).replace('°', ' deg')}", (x, y, z), _WHITE)
