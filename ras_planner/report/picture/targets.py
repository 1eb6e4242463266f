"""The targets on a picture's map: points, footprints, lines and areas, and what is covered."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ras_planner.formats.coverage import Coverage, outlines, plan_coverage, swath
from ras_planner.model import Plan, Scenario, Target
from ras_planner.model.trajectory import Floats
from ras_planner.report.style import INK, KEEP_OUT, MISSING, short_text, tour_colours

MAX_LABELLED_TARGETS = 60
MAX_LABELLED_COVERAGES = 20
_BAND = 6.0  # Points. The width at which a line that is flown is marked.
_LABEL: dict = {
    "xytext": (0, 8),
    "textcoords": "offset points",
    "size": 7,
    "ha": "center",
    "zorder": 4,
    "bbox": {"boxstyle": "round,pad=0.25", "fc": "#ffffffd8", "ec": "none"},
}


def filled_path(rings: Iterable[Floats]) -> Path:
    """Return one path of outlines and their holes, which wind against them."""
    return Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))


def draw_targets(axes: Axes, scenario: Scenario, plan: Plan) -> None:
    points = [target for target in scenario.targets if not (target.line or target.area)]
    _draw_points(axes, points, {left.id for left in plan.unassigned})
    if footprints := [target for target in points if target.is_footprint]:
        _draw_footprints(axes, footprints)
    if coverages := plan_coverage(scenario.targets, plan):
        _draw_pieces(axes, plan)
        _draw_coverages(axes, coverages)


def _draw_points(axes: Axes, targets: Sequence[Target], left_out: set[str]) -> None:
    size = float(np.interp(math.log10(len(targets) + 1), (2, 4.5), (3.6, 0.4)))
    if visited := [(t.x, t.y) for t in targets if t.id not in left_out]:
        axes.plot(*np.transpose(visited), "o", color=INK, ms=size, mew=0, zorder=3)
    if missed := [(t.x, t.y) for t in targets if t.id in left_out]:
        axes.plot(*np.transpose(missed), "x", color=KEEP_OUT, zorder=3, label="unassigned")
    if len(targets) <= MAX_LABELLED_TARGETS:
        for target in targets:
            place = target.x, target.y
            axes.annotate(
                short_text(target.id), place, (3, 3), textcoords="offset points", size=6.5
            )


def _draw_footprints(axes: Axes, targets: Sequence[Target]) -> None:
    widths = [2 * target.radius for target in targets]
    centres = [(target.x, target.y) for target in targets]
    style: dict = {"fc": INK + "0a", "ec": INK + "55", "lw": 0.5}
    discs = EllipseCollection(
        widths, widths, 0, units="xy", offsets=centres, offset_transform=axes.transData, **style
    )
    axes.add_collection(discs, autolim=False)
    axes.plot([], [], "o", ms=10, mfc=style["fc"], mec=style["ec"], label="footprint")


def _draw_pieces(axes: Axes, plan: Plan) -> None:
    pieces = {piece.id: piece for piece in plan.pieces}
    for tour, colour in zip(plan.tours, tour_colours(plan.tours), strict=True):
        flown = [(pieces[name], swath(pieces[name])) for name in tour.targets if name in pieces]
        swaths = [corners for _, corners in flown if corners is not None]
        lines = [piece.corners for piece, corners in flown if corners is None]
        axes.add_collection(PolyCollection(swaths, fc=colour, alpha=0.22, lw=0), autolim=False)
        axes.add_collection(LineCollection(lines, color=colour, alpha=0.3, lw=_BAND), autolim=False)
    axes.fill([], [], fc=INK, alpha=0.2, lw=0, label="covered, by colour")


def _draw_coverages(axes: Axes, coverages: Sequence[Coverage]) -> None:
    hatched: dict = {"fc": MISSING + "18", "ec": MISSING, "lw": 0.4, "hatch": "////"}
    for each in coverages:
        edges = [ring for part in outlines(each.shape) for ring in part]
        axes.add_collection(LineCollection(edges, color=INK, lw=0.9, zorder=2.5), autolim=False)
        missing = [ring for part in outlines(each.missing) for ring in part]
        if missing and each.is_area:
            axes.add_artist(PathPatch(filled_path(missing), **hatched))
        elif missing:
            band = LineCollection(missing, color=MISSING, alpha=0.6, lw=_BAND)
            axes.add_collection(band, autolim=False)
        if len(coverages) <= MAX_LABELLED_COVERAGES:
            text = f"{short_text(each.name)}: {each.verdict}"
            corners = np.concatenate(edges)
            top = corners[corners[:, 1].argmax()]  # In the middle it would hide what is covered.
            axes.annotate(text, top, **_LABEL)
    if not all(each.missing.is_empty for each in coverages):
        axes.fill([], [], label="not covered", **hatched)
