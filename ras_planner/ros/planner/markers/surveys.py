"""Footprints, lines and areas as markers on the ground, with what is covered of them."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from ras_planner.formats.coverage import Coverage, outlines, swath
from ras_planner.model import Target
from ras_planner.model.trajectory import Floats
from ras_planner.report.geometry import middle_of
from ras_planner.ros.planner.markers.drawing import Drawing, faded, point_messages
from ras_planner.ros.planner.markers.landscape import Landscape

_FOOTPRINT_SIDES = 24
_SWATH_OPACITY = 0.35
_AS_TRIANGLES = [0, 1, 2, 0, 2, 3]
_THIN = 0.15  # dots
_THICK = 0.8
_OUTLINE = ColorRGBA(r=1.0, g=1.0, b=1.0, a=0.8)
_MISSING = ColorRGBA(r=1.0, g=0.2, b=0.6, a=1.0)


def draw_footprints(drawing: Drawing, landscape: Landscape, targets: Sequence[Target]) -> None:
    angles = np.linspace(0, math.tau, _FOOTPRINT_SIDES + 1)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    rims = [np.array([target.x, target.y]) + target.radius * circle for target in targets]
    _draw_lines(drawing, landscape, "footprints", rims, _OUTLINE, _THIN)


def draw_pieces(
    drawing: Drawing, landscape: Landscape, ns: str, pieces: Sequence[Target], tint: ColorRGBA
) -> None:
    """A pass is drawn as the strip that it covers, and any other piece as a thick line."""
    strips = [(piece, swath(piece)) for piece in pieces]
    tint = faded(tint, _SWATH_OPACITY)
    if corners := [strip[_AS_TRIANGLES] for _, strip in strips if strip is not None]:
        drawing.triangles(ns, point_messages(landscape.on_ground(corners)), tint)
    lines = [np.array(piece.corners) for piece, strip in strips if strip is None]
    _draw_lines(drawing, landscape, ns, lines, tint, _THICK)


def draw_coverages(
    drawing: Drawing, landscape: Landscape, coverages: Sequence[Coverage], labelled: bool
) -> None:
    """Outline each line and area, and what the plan leaves of it."""
    shapes = (each.shape for each in coverages)
    missing = (each.missing for each in coverages)
    for ns, parts, tint, width in (
        ("lines_and_areas", shapes, _OUTLINE, _THIN),
        ("not_covered", missing, _MISSING, _THICK / 2),
    ):
        edges = [ring for shape in parts for part in outlines(shape) for ring in part]
        _draw_lines(drawing, landscape, ns, edges, tint, width)
    for each in coverages if labelled else ():
        (place,) = landscape.on_ground(middle_of(each.shape)).tolist()
        text = each.name if each.missing.is_empty else f"{each.name}\n{each.verdict}"
        drawing.label("labels", text, place, _OUTLINE)


def _draw_lines(
    drawing: Drawing,
    landscape: Landscape,
    ns: str,
    lines: Iterable[Floats],
    tint: ColorRGBA,
    width: float,
) -> None:
    """Draw any number of lines as one marker."""
    if sides := [np.stack([line[:-1], line[1:]], axis=1) for line in lines]:
        points = point_messages(landscape.on_ground(np.concatenate(sides)))
        drawing.add(ns, Marker.LINE_LIST, tint, (width, 0, 0), points=points)
