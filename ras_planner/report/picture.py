"""A plan as a PNG or SVG picture."""

import io
import math
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import matplotlib
import matplotlib.path
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle
from matplotlib.patches import PathPatch
from matplotlib.ticker import FuncFormatter
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from ras_planner.errors import InputError
from ras_planner.formats.atomic import write_atomic
from ras_planner.formats.shown import zone_caption
from ras_planner.formats.text import FilePath, counted, printable
from ras_planner.model import Plan, Scenario, Tour, Trajectory, Zone
from ras_planner.model.shapes import rings
from ras_planner.model.trajectory import Polyline
from ras_planner.planning.heights.binding import lifted_zones
from ras_planner.report.geometry import CIRCLE_SIDES, Box, frame, label_point, tour_spans, tracks
from ras_planner.report.style import (
    GEOFENCE,
    INK,
    KEEP_OUT,
    LIFTED,
    length_text,
    time_text,
    vehicle_colour,
)
from ras_planner.report.summary import certificate, flown_length

MAX_LABELLED_TARGETS = 60
MAX_LABELLED_ZONES = 12
MAX_LISTED_VEHICLES = 16
_LABEL_LENGTH = 24
_CAPTION_LENGTH = 48
_ARROWS = 4  # On each tour, to show which way it is flown.
_DASHES = (0, (3, 2))
_KILOMETRES_FROM = 3000.0

_DART = matplotlib.path.Path([(1, 0), (-0.8, 0.7), (-0.4, 0), (-0.8, -0.7), (1, 0)], closed=True)
_BINDING_ZONE: dict = {"fc": KEEP_OUT + "28", "ec": KEEP_OUT, "label": "keep out"}
_LIFTED_ZONE: dict = {
    "fc": LIFTED + "14",
    "ec": LIFTED,
    "ls": ":",
    "label": "zone lifted by its heights",
}
_STYLE: dict = {
    "text.parse_math": False,  # A name may hold dollar signs.
    "text.usetex": False,
    "svg.fonttype": "none",
    "agg.path.chunksize": 10_000,
    "font.size": 9,
    "axes.edgecolor": "#c5ccd6",
    "axes.axisbelow": True,
    **dict.fromkeys(("text.color", "axes.titlecolor"), INK),
    **dict.fromkeys(("axes.labelcolor", "xtick.color", "ytick.color"), GEOFENCE),
}


def save_picture(
    path: FilePath, scenario: Scenario, plan: Plan, flown: Mapping[str, ArrayLike] | None = None
) -> None:
    """Write a .png or .svg. `flown` gives rows of (x, y) by vehicle, drawn over the plan."""
    write_atomic(path, render_picture(Path(path).suffix.lower()[1:], scenario, plan, flown))


def render_picture(
    kind: str, scenario: Scenario, plan: Plan, flown: Mapping[str, ArrayLike] | None = None
) -> bytes:
    if kind not in ("png", "svg"):
        raise InputError(f"a picture is png or svg, not {kind!r}")
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(10, 7.6), dpi=130)
        figure.set_layout_engine("constrained", w_pad=0.15, h_pad=0.15)
        if plan.flights:
            axes, side_view = figure.subplots(2, height_ratios=(5, 1))
            _draw_heights(side_view, scenario, plan)
        else:
            axes = figure.add_subplot()
        lines = tracks(plan)
        box = frame(scenario, plan, lines)
        axes.update_datalim([box[:2], box[2:]])
        _draw_zones(axes, scenario, plan, box)
        _draw_tours(axes, scenario, plan, lines, flown)
        _draw_targets(axes, scenario, plan)
        _frame(axes, scenario, plan)
        buffer = io.BytesIO()
        figure.savefig(buffer, format=kind)
    return buffer.getvalue()


def _label(name: str, longest: int = _LABEL_LENGTH) -> str:
    return printable(name if len(name) <= longest else name[: longest - 1] + "…")


def _outline(zone: Zone) -> matplotlib.path.Path:
    paths = [matplotlib.path.Path(ring, closed=True) for ring in rings(zone, CIRCLE_SIDES)]
    return matplotlib.path.Path.make_compound_path(*paths)


def _draw_zones(axes: Axes, scenario: Scenario, plan: Plan, box: Box) -> None:
    # Unlike add_patch, add_artist leaves the frame as it is.
    if scenario.geofence is not None:
        label = "\n".join(["geofence", *_caption(scenario.geofence, False)])
        outline = _outline(scenario.geofence)
        axes.add_artist(PathPatch(outline, fill=False, ec=GEOFENCE, ls="--", label=label))
    lifted = lifted_zones(scenario, plan.tours)
    in_legend = set()
    names = []
    for zone in scenario.keep_out:
        is_lifted = zone.id in lifted
        style = _LIFTED_ZONE if is_lifted else _BINDING_ZONE
        patch = axes.add_artist(PathPatch(_outline(zone), **style))
        if is_lifted in in_legend:
            patch.set_label("")
        in_legend.add(is_lifted)
        if place := label_point(zone, box):
            lines = [_label(zone.id), *_caption(zone, is_lifted)]
            names.append((place, "\n".join(lines), style["ec"]))
    if len(names) <= MAX_LABELLED_ZONES:
        for (x, y), text, colour in names:
            axes.text(x, y, text, color=colour, size=7, ha="center", va="center", clip_on=True)


def _caption(zone: Zone, lifted: bool) -> list[str]:
    return [_label(line, _CAPTION_LENGTH) for line in zone_caption(zone, lifted)]


def _draw_tours(
    axes: Axes,
    scenario: Scenario,
    plan: Plan,
    lines: Sequence[Polyline],
    flown: Mapping[str, ArrayLike] | None,
) -> None:
    width = float(np.interp(len(scenario.targets), (200, 5000), (1.5, 0.5)))
    style: dict = {"lw": 3 * width, "alpha": 0.35} if flown else {"lw": width}
    spans = tour_spans(plan, lines)
    for index, (tour, track) in enumerate(zip(plan.paths, lines, strict=True)):
        colour = vehicle_colour(index)
        label = _tour_label(tour) if index < MAX_LISTED_VEHICLES else ""
        first, last = spans[index]
        axes.plot(*track.points[first : last + 1].T, color=colour, label=label, **style)
        if plan.flights:
            for end in (track.points[: first + 1], track.points[last:]):
                axes.plot(*end.T, color=colour, ls=_DASHES, **style)
        if flown and tour.vehicle in flown and np.size(flown[tour.vehicle]):
            axes.plot(*np.asarray(flown[tour.vehicle])[:, :2].T, color=colour, lw=0.6 * width)
        if tour.segments and len(plan.tours) <= MAX_LISTED_VEHICLES:
            for pose in Trajectory(tour).poses_at(
                (np.arange(_ARROWS) + 0.4) / _ARROWS * tour.length
            ):
                _dart(axes, pose, color=colour, ms=7, mew=0)
        _dart(axes, tour.start, color=colour, ms=14, mec="white", mew=0.8, zorder=5)
        if (home := scenario.vehicles[index].home) is not None:
            axes.plot(*home, "s", mfc="white", mec=colour, mew=1.5, zorder=4)
    if plan.flights:
        axes.plot([], [], color=INK, ls=_DASHES, label="take-off, climb and landing", **style)
    if flown:
        axes.plot([], [], color=INK, label="planned", **style)
        axes.plot([], [], color=INK, lw=0.6 * width, label="flown")


def _draw_heights(axes: Axes, scenario: Scenario, plan: Plan) -> None:
    for index, path in enumerate(plan.paths):
        if path.heights:
            trajectory = Trajectory(path)
            distances = [*(distance for distance, _ in path.heights), path.length]
            minutes = (path.departure + trajectory.times_at(distances)) / 60
            axes.plot(minutes, trajectory.heights_at(distances), color=vehicle_colour(index))
    if scenario.ceiling is not None:
        axes.axhline(scenario.ceiling, color=KEEP_OUT, ls=":", lw=1, label="ceiling")
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, borderaxespad=0)
    axes.set(xlabel="minutes", ylabel="m above home", xlim=0, ylim=0)
    axes.grid(color="#edf0f4")


def _tour_label(tour: Tour) -> str:
    work = f"{counted(len(tour.targets), 'target')}, {length_text(tour.length)}"
    space = " " * tour.vehicle.startswith("_")  # A legend leaves out what begins with one.
    return f"{space}{_label(tour.vehicle)}: {work if tour.segments else 'idle'}"


def _dart(axes: Axes, pose: ArrayLike, **style: object) -> None:
    x, y, yaw = np.asarray(pose)
    marker = MarkerStyle(_DART, transform=Affine2D().rotate(yaw))
    axes.plot(x, y, marker=marker, **dict(style))  # type: ignore[arg-type]


def _draw_targets(axes: Axes, scenario: Scenario, plan: Plan) -> None:
    left_out = {left.id for left in plan.unassigned}
    size = float(np.interp(math.log10(len(scenario.targets) + 1), (2, 4.5), (3.6, 0.4)))
    if visited := [(t.x, t.y) for t in scenario.targets if t.id not in left_out]:
        axes.plot(*np.transpose(visited), "o", color=INK, ms=size, mew=0, zorder=3)
    if missed := [(t.x, t.y) for t in scenario.targets if t.id in left_out]:
        axes.plot(*np.transpose(missed), "x", color=KEEP_OUT, zorder=3, label="unassigned")
    if len(scenario.targets) <= MAX_LABELLED_TARGETS:
        for target in scenario.targets:
            place = target.x, target.y
            axes.annotate(_label(target.id), place, (3, 3), textcoords="offset points", size=6.5)


def _frame(axes: Axes, scenario: Scenario, plan: Plan) -> None:
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(color="#edf0f4")
    in_km = max(axes.dataLim.width, axes.dataLim.height) >= _KILOMETRES_FROM
    unit, scale = ("km", 1000) if in_km else ("m", 1)
    for axis, name in ((axes.xaxis, "east"), (axes.yaxis, "north")):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value / scale, 6):.10g}"))
        about = " of {:.5f}, {:.5f}".format(*scenario.origin) if scenario.origin else ""
        axis.set_label_text(f"{unit} {name}{about}")
    axes.set_title(
        f"{counted(len(scenario.targets), 'target')}, {counted(len(plan.tours), 'vehicle')}: "
        f"{length_text(flown_length(plan))} in all, done in {time_text(plan.makespan)}",
        loc="left",
        size=13,
        weight="bold",
        pad=22,
    )
    subtitle = f"{plan.algorithm}, objective {plan.objective}: {certificate(plan)}"
    axes.annotate(subtitle, (0, 1), (0, 7), "axes fraction", "offset points", color=GEOFENCE)
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, borderaxespad=0)
