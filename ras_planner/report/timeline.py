"""The page's time line: a lane for each vehicle, with its sorties and its heights."""

from collections.abc import Mapping, Sequence

import numpy as np

from ras_planner.formats.shown import has_sorties, tour_names
from ras_planner.model import Plan, Tour
from ras_planner.model.trajectory import Floats
from ras_planner.report.profiles import SideView, height_range
from ras_planner.report.style import html_text, time_text, tour_colours

_WIDTH = 1000  # A lane's own units, which the browser stretches to fit
_HEIGHT = 100
_HEADROOM = 0.08  # Of a lane, above the highest flight and below the lowest ground


def timeline(plan: Plan, views: Mapping[int, SideView]) -> str:
    """Return the lanes as HTML, or nothing where they would say no more than the slider does."""
    if not (has_sorties(plan.tours) or views):
        return ""
    paths = plan.paths
    makespan = plan.makespan
    colours = tour_colours(paths)
    names = tour_names(paths)
    flown: dict[str, list[int]] = {}
    for index, path in enumerate(paths):
        if path.segments:
            flown.setdefault(path.vehicle, []).append(index)
    lanes = []
    for vehicle, indices in flown.items():
        heading = f"<b>{html_text(vehicle)}</b>"
        body = ""
        if seen := {i: views[i] for i in indices if i in views}:
            low, high = height_range(list(seen.values()))
            heading += f"{low:,.0f} to {high:,.0f}&nbsp;m AMSL"
            body += _side_views(seen, colours, makespan)
        if has_sorties(paths):
            bars = "".join(_bar(paths[i], names[i], colours[i], makespan) for i in indices)
            body += f'<div class="bars">{bars}</div>'
        lanes.append(f'<div class="heading">{heading}</div><div class="lane">{body}</div>')
    return f'<div id="timeline">{"".join(lanes)}</div>'


def _bar(path: Tour, name: str, colour: str, makespan: float) -> str:
    place = f"left:{path.departure / makespan:.3%};width:{path.duration / makespan:.3%}"
    times = f"{time_text(path.departure)} to {time_text(path.departure + path.duration)}"
    return (
        f'<i style="{place};background:{colour}" title="{html_text(name)}: {times}">'
        f"{path.sortie + 1}</i>"
    )


def _side_views(views: Mapping[int, SideView], colours: Sequence[str], makespan: float) -> str:
    low, high = height_range(list(views.values()))
    spare = _HEADROOM * (high - low) + 1

    def points(times: Floats, heights: Floats) -> str:
        xs = times / makespan * _WIDTH
        ys = np.interp(heights, (low - spare, high + spare), (_HEIGHT, 0))
        return " ".join(f"{x:.2f},{y:.1f}" for x, y in zip(xs.tolist(), ys.tolist(), strict=True))

    shapes = []
    for index, (times, flight, ground) in views.items():
        foot = points(times[[-1, 0]], np.full(2, low - spare))
        shapes.append(f'<polygon points="{points(times, ground)} {foot}"/>')
        shapes.append(f'<polyline stroke="{colours[index]}" points="{points(times, flight)}"/>')
    return (
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" preserveAspectRatio="none" role="img" '
        f'aria-label="Height over the ground">{"".join(shapes)}</svg>'
    )
