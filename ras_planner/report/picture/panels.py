"""What a picture shows against time: heights, and the sorties' time line."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from matplotlib.axes import Axes

from ras_planner.formats.shown import has_sorties
from ras_planner.model import Plan, Scenario, Trajectory
from ras_planner.report.profiles import SideView, height_range, side_views
from ras_planner.report.style import GROUND, KEEP_OUT, short_text, tour_colours
from ras_planner.terrain import Terrain

MAX_SIDE_VIEWS = 8  # More vehicles than this share one panel.
MAX_NAMED_LANES = 16
_PANEL_INCHES = 1.2
_LANE_INCHES = 0.25
_CEILING: dict = {"color": KEEP_OUT, "ls": ":", "lw": 1}


class Panel(NamedTuple):
    inches: float
    draw: Callable[[Axes], None]  # Its x is in minutes.


def time_panels(scenario: Scenario, plan: Plan, terrain: Terrain | None) -> list[Panel]:
    if not plan.makespan:
        return []
    views = side_views(terrain, plan.paths)
    by_vehicle: dict[str, dict[int, SideView]] = {}
    for index, view in views.items():
        by_vehicle.setdefault(plan.tours[index].vehicle, {})[index] = view
    drawings = []
    if len(by_vehicle) > MAX_SIDE_VIEWS:
        drawings = [partial(_draw_above_ground, scenario, plan, views)]
    elif views:
        drawings = [partial(_draw_side_view, scenario, plan, own) for own in by_vehicle.values()]
    elif plan.flights:
        drawings = [partial(_draw_above_home, scenario, plan)]
    panels = [Panel(_PANEL_INCHES, draw) for draw in drawings]
    if has_sorties(plan.tours):
        lanes = min(len(scenario.vehicles), MAX_NAMED_LANES)
        panels.append(Panel(_LANE_INCHES * (lanes + 1), partial(_draw_sorties, plan)))
    return panels


def _draw_side_view(
    scenario: Scenario, plan: Plan, views: Mapping[int, SideView], axes: Axes
) -> None:
    colours = tour_colours(plan.tours)
    low, high = height_range(list(views.values()))
    foot = low - 0.1 * (high - low)
    first = min(views)
    for index, (times, flight, ground) in views.items():
        name = f" {short_text(plan.tours[index].vehicle)}"  # A legend leaves out "_name".
        labels = (name, " ground", " ceiling") if index == first else ("", "", "")
        axes.plot(times / 60, flight, color=colours[index], lw=1.2, label=labels[0])
        axes.fill_between(times / 60, ground, foot, color=GROUND, lw=0, label=labels[1])
        if scenario.ceiling is not None:
            axes.plot(times / 60, ground + scenario.ceiling, label=labels[2], **_CEILING)
    axes.set(ylabel="m AMSL", ylim=foot)
    axes.grid()


def _draw_above_ground(
    scenario: Scenario, plan: Plan, views: Mapping[int, SideView], axes: Axes
) -> None:
    colours = tour_colours(plan.tours)
    for index, (times, flight, ground) in views.items():
        axes.plot(times / 60, flight - ground, color=colours[index], lw=0.8)
    _frame_heights(axes, scenario, "m AGL")


def _draw_above_home(scenario: Scenario, plan: Plan, axes: Axes) -> None:
    for path, colour in zip(plan.paths, tour_colours(plan.tours), strict=True):
        if path.heights:
            trajectory = Trajectory(path)
            distances = [*(distance for distance, _ in path.heights), path.length]
            minutes = (path.departure + trajectory.times_at(distances)) / 60
            axes.plot(minutes, trajectory.heights_at(distances), color=colour)
    _frame_heights(axes, scenario, "m above home")


def _frame_heights(axes: Axes, scenario: Scenario, label: str) -> None:
    if scenario.ceiling is not None:
        axes.axhline(scenario.ceiling, label="ceiling", **_CEILING)
    axes.set(ylabel=label, ylim=0)
    axes.grid()


def _draw_sorties(plan: Plan, axes: Axes) -> None:
    lanes: dict[str, int] = {}
    bars = []
    for path, colour in zip(plan.paths, tour_colours(plan.tours), strict=True):
        lane = lanes.setdefault(path.vehicle, len(lanes))
        if path.segments:
            bars.append((lane, path.duration / 60, path.departure / 60, colour, path.sortie + 1))
    rows, minutes, departures, colours, numbers = zip(*bars, strict=True)
    drawn = axes.barh(rows, minutes, 0.7, departures, color=colours)
    axes.set(ylim=(len(lanes) - 0.4, -0.6), yticks=[], ylabel="sorties")
    if len(lanes) <= MAX_NAMED_LANES:
        axes.set_yticks(range(len(lanes)), [short_text(name) for name in lanes])
        axes.bar_label(drawn, list(map(str, numbers)), label_type="center", color="white", size=7)
    axes.grid(axis="x")
