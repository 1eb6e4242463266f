"""A plan as a PNG or SVG picture: a map, and under it what happens in time."""

import io
import warnings
from collections.abc import Mapping
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ras_planner.errors import InputError
from ras_planner.formats.atomic import write_atomic
from ras_planner.formats.text import FilePath
from ras_planner.model import Plan, Scenario
from ras_planner.report.facts import certificate, flown_length, scope
from ras_planner.report.picture.map_view import draw_map, draw_relief
from ras_planner.report.picture.panels import time_panels
from ras_planner.report.style import GEOFENCE, INK, length_text, time_text
from ras_planner.terrain import terrain_of

_WIDTH = 10.0  # inches
_MAP_HEIGHT = 6.2
_MARGINS = 1.4
_SUBTITLE_LETTERS = 135  # So many fit the width, and more are set smaller.
_STYLE: dict = {
    "text.parse_math": False,  # A name may hold dollar signs.
    "text.usetex": False,
    "svg.fonttype": "none",
    "agg.path.chunksize": 10_000,
    "font.size": 9,
    "axes.edgecolor": "#c5ccd6",
    "axes.axisbelow": True,
    "grid.color": "#edf0f4",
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
    terrain = terrain_of(scenario)
    panels = time_panels(scenario, plan, terrain)
    heights = [_MAP_HEIGHT, *(panel.inches for panel in panels)]
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(_WIDTH, sum(heights) + _MARGINS), dpi=130)
        figure.set_layout_engine("constrained", w_pad=0.15, h_pad=0.08 if panels else 0.15)
        axes, *below = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
        draw_map(axes, scenario, plan, flown)
        _add_title(axes, scenario, plan)
        for panel, each in zip(panels, below, strict=True):
            panel.draw(each)
            each.set_xlim(0, plan.makespan / 60)
            each.tick_params(labelbottom=each is below[-1])
        if below:
            below[-1].set_xlabel("minutes")
        _add_legends(figure)
        if terrain is not None:
            figure.draw_without_rendering()  # Only the layout tells how much ground the map shows.
            draw_relief(axes, terrain)
        buffer = io.BytesIO()
        figure.savefig(buffer, format=kind)
    return buffer.getvalue()


def _add_title(axes: Axes, scenario: Scenario, plan: Plan) -> None:
    axes.set_title(
        f"{scope(scenario, plan)}: {length_text(flown_length(plan))} in all, done in "
        f"{time_text(plan.makespan)}",
        loc="left",
        size=13,
        weight="bold",
        pad=22,
    )
    subtitle = f"{plan.algorithm}, objective {plan.objective}: {certificate(plan)}"
    style: dict = {"color": GEOFENCE, "size": 9 * min(1.0, _SUBTITLE_LETTERS / len(subtitle))}
    axes.annotate(subtitle, (0, 1), (0, 7), "axes fraction", "offset points", **style)


def _add_legends(figure: Figure) -> None:
    for axes in figure.axes:
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, borderaxespad=0)
