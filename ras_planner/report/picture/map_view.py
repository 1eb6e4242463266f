"""A picture's map: ground, zones, tours, targets and the wind."""

import math
from collections.abc import Container, Mapping, Sequence

import matplotlib.path
import numpy as np
from matplotlib.axes import Axes
from matplotlib.markers import MarkerStyle
from matplotlib.patches import PathPatch
from matplotlib.ticker import FuncFormatter
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from ras_planner.formats.shown import has_sorties, wind_of, wind_text, zone_caption
from ras_planner.formats.wording import counted
from ras_planner.model import Plan, Scenario, Tour, Trajectory, Wind, Zone
from ras_planner.model.shapes import rings
from ras_planner.model.trajectory import Polyline
from ras_planner.planning.heights.binding import lifted_zones
from ras_planner.report.geometry import (
    CIRCLE_SIDES,
    Box,
    frame,
    furthest_point,
    label_points,
    tour_spans,
    tracks,
)
from ras_planner.report.picture.targets import draw_targets, filled_path
from ras_planner.report.relief import shaded_relief
from ras_planner.report.style import (
    GEOFENCE,
    INK,
    KEEP_OUT,
    LIFTED,
    length_text,
    short_text,
    tour_colours,
    vehicle_colours,
)
from ras_planner.terrain import Terrain

MAX_LABELLED_ZONES = 12
MAX_LISTED_VEHICLES = 16
MAX_NUMBERED_SORTIES = 40
_CAPTION_LENGTH = 48
_ARROWS = 4  # On each tour, to show which way it is flown.
_DASHES = (0, (3, 2))
_KILOMETRES_FROM = 3000.0
_RELIEF_CELLS = 500
_CONTOURS = 6
_CONTOUR = "#8a7d66"
_LEAST_RELIEF = 5.0  # Metres. Contours of flatter ground would trace only its noise.

_DART = matplotlib.path.Path([(1, 0), (-0.8, 0.7), (-0.4, 0), (-0.8, -0.7), (1, 0)], closed=True)
_BINDING_ZONE: dict = {"fc": KEEP_OUT + "28", "ec": KEEP_OUT, "label": "keep out"}
_LIFTED_ZONE: dict = {
    "fc": LIFTED + "14",
    "ec": LIFTED,
    "ls": ":",
    "label": "zone lifted by its heights",
}
_BADGE_TEXT: dict = {
    "xytext": (7, -7),
    "textcoords": "offset points",
    "color": "white",
    "size": 7,
    "ha": "center",
    "va": "center",
    "zorder": 4,
}
_NOTE_BOX = {"boxstyle": "round,pad=0.3", "fc": "#ffffffd0", "ec": "none"}


def draw_map(
    axes: Axes, scenario: Scenario, plan: Plan, flown: Mapping[str, ArrayLike] | None
) -> None:
    lines = tracks(plan)
    box = frame(scenario, plan, lines)
    axes.update_datalim([box[:2], box[2:]])
    _draw_zones(axes, scenario, plan, box)
    _draw_tours(axes, scenario, plan, lines, flown)
    draw_targets(axes, scenario, plan)
    if wind := wind_of(plan.tours):
        _draw_wind(axes, wind)
    _label_axes(axes, scenario)


def draw_relief(axes: Axes, terrain: Terrain) -> None:
    """Fill a map that has been laid out, and leave its frame as it is."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    relief = shaded_relief(terrain, Box(left, bottom, right, top), _RELIEF_CELLS)
    axes.set(adjustable="box", autoscale_on=False)
    axes.grid(False)
    extent = (left, right, bottom, top)
    axes.imshow(relief.colours, extent=extent, origin="lower", interpolation="bilinear", zorder=0)
    if not relief.caption:
        return
    if np.nanmax(relief.heights) - np.nanmin(relief.heights) > _LEAST_RELIEF:
        style: dict = {"colors": _CONTOUR, "linewidths": 0.35, "zorder": 0.5}
        contours = axes.contour(relief.xs, relief.ys, relief.heights, _CONTOURS, **style)
        axes.clabel(contours, fontsize=5.5, fmt="%.0f", zorder=0.5)
    corner = ((0, 0), (8, 8), "axes fraction", "offset points")
    axes.annotate(relief.caption, *corner, size=7, bbox=_NOTE_BOX, zorder=6)


def _draw_zones(axes: Axes, scenario: Scenario, plan: Plan, box: Box) -> None:
    # Unlike add_patch, add_artist leaves the frame as it is.
    if scenario.geofence is not None:
        label = "\n".join(["geofence", *_caption(scenario.geofence, False)])
        outline = filled_path(rings(scenario.geofence, CIRCLE_SIDES))
        axes.add_artist(PathPatch(outline, fill=False, ec=GEOFENCE, ls="--", label=label))
    lifted = lifted_zones(scenario, plan.tours)
    in_legend = set()
    names = []
    places = label_points(scenario.keep_out, box)
    for zone in scenario.keep_out:
        is_lifted = zone.id in lifted
        style = _LIFTED_ZONE if is_lifted else _BINDING_ZONE
        patch = axes.add_artist(PathPatch(filled_path(rings(zone, CIRCLE_SIDES)), **style))
        if is_lifted in in_legend:
            patch.set_label("")
        in_legend.add(is_lifted)
        if place := places.get(zone.id):
            lines = [short_text(zone.id), *_caption(zone, is_lifted)]
            names.append((place, "\n".join(lines), style["ec"]))
    if len(names) <= MAX_LABELLED_ZONES:
        for (x, y), text, colour in names:
            axes.text(x, y, text, color=colour, size=7, ha="center", va="center", clip_on=True)


def _caption(zone: Zone, lifted: bool) -> list[str]:
    return [short_text(line, _CAPTION_LENGTH) for line in zone_caption(zone, lifted)]


def _draw_tours(
    axes: Axes,
    scenario: Scenario,
    plan: Plan,
    lines: Sequence[Polyline],
    flown: Mapping[str, ArrayLike] | None,
) -> None:
    width = float(np.interp(len(scenario.targets) + 10 * len(plan.pieces), (200, 5000), (1.5, 0.5)))
    style: dict = {"lw": 3 * width, "alpha": 0.35} if flown else {"lw": width}
    paths = plan.paths
    spans = tour_spans(plan, lines)
    for tour, track, (first, last), colour in zip(
        paths, lines, spans, tour_colours(paths), strict=True
    ):
        axes.plot(*track.points[first : last + 1].T, color=colour, **style)
        if plan.flights:
            for end in (track.points[: first + 1], track.points[last:]):
                axes.plot(*end.T, color=colour, ls=_DASHES, **style)
        if tour.segments and len(paths) <= MAX_LISTED_VEHICLES:
            distances = (np.arange(_ARROWS) + 0.4) / _ARROWS * tour.length
            for pose in Trajectory(tour).poses_at(distances):
                _dart(axes, pose, color=colour, ms=7, mew=0)
        if tour.segments and len(paths) <= MAX_NUMBERED_SORTIES and has_sorties(paths):
            badge = {"boxstyle": "circle,pad=0.2", "fc": colour, "ec": "white"}
            axes.annotate(str(tour.sortie + 1), furthest_point(track), bbox=badge, **_BADGE_TEXT)
    colours = vehicle_colours(paths)
    pieces = {piece.id for piece in plan.pieces}
    for index, vehicle in enumerate(scenario.vehicles):
        colour = colours[vehicle.id]
        sorties = [path for path in paths if path.vehicle == vehicle.id]
        if index < MAX_LISTED_VEHICLES:
            axes.plot([], [], color=colour, label=_vehicle_label(sorties, pieces), **style)
        if flown and np.size(flown.get(vehicle.id, ())):
            axes.plot(*np.asarray(flown[vehicle.id])[:, :2].T, color=colour, lw=0.6 * width)
        _dart(axes, sorties[0].start, color=colour, ms=14, mec="white", mew=0.8, zorder=5)
        if vehicle.home is not None:
            axes.plot(*vehicle.home, "s", mfc="white", mec=colour, mew=1.5, zorder=4)
    if plan.flights:
        axes.plot([], [], color=INK, ls=_DASHES, label="take-off, climb and landing", **style)
    if flown:
        axes.plot([], [], color=INK, label="planned", **style)
        axes.plot([], [], color=INK, lw=0.6 * width, label="flown")


def _vehicle_label(sorties: Sequence[Tour], pieces: Container[str]) -> str:
    name = sorties[0].vehicle
    space = " " * name.startswith("_")  # A legend leaves out what begins with one.
    length = sum(tour.length for tour in sorties)
    stops = [stop for tour in sorties for stop in tour.targets]
    flown_along = sum(stop in pieces for stop in stops)
    counts = {"target": len(stops) - flown_along, "piece": flown_along}
    jobs = [counted(count, kind) for kind, count in counts.items() if count] or ["0 targets"]
    work = ", ".join([*jobs, length_text(length)])
    if len(sorties) > 1:
        work += f"\nin {len(sorties)} sorties"
    return f"{space}{short_text(name)}: {work if length else 'idle'}"


def _draw_wind(axes: Axes, wind: Wind) -> None:
    """Draw it beside the map, where it hides nothing. The arrow flies with the air."""
    dial = axes.inset_axes((1.03, 0.0, 0.16, 0.12), xlim=(-1, 1), ylim=(-1, 1), aspect="equal")
    dial.axis("off")
    tip = (math.cos(wind.yaw), math.sin(wind.yaw))
    arrow = {
        "arrowstyle": "simple,head_width=1.1,head_length=1.1,tail_width=0.35",
        "color": GEOFENCE,
    }
    dial.annotate("", tip, (-tip[0], -tip[1]), arrowprops=arrow, annotation_clip=False)
    dial.set_title(f"wind\n{wind_text(wind)}", size=9)


def _dart(axes: Axes, pose: ArrayLike, **style: object) -> None:
    x, y, yaw = np.asarray(pose)
    marker = MarkerStyle(_DART, transform=Affine2D().rotate(yaw))
    axes.plot(x, y, marker=marker, **dict(style))  # type: ignore[arg-type]


def _label_axes(axes: Axes, scenario: Scenario) -> None:
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid()
    in_km = max(axes.dataLim.width, axes.dataLim.height) >= _KILOMETRES_FROM
    unit, scale = ("km", 1000) if in_km else ("m", 1)
    for axis, name in ((axes.xaxis, "east"), (axes.yaxis, "north")):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value / scale, 6):.10g}"))
        about = " of {:.5f}, {:.5f}".format(*scenario.origin) if scenario.origin else ""
        axis.set_label_text(f"{unit} {name}{about}")
