"""RViz's layout for agents, which publish paths but no markers."""

import copy
from collections.abc import Sequence

import yaml

from ras_planner.report.style import vehicle_colour

_PATH = "rviz_default_plugins/Path"
_GRID = "rviz_default_plugins/Grid"
_CLICKS = ("rviz_default_plugins/PublishPoint", "rviz_default_plugins/SetGoal")


def paths_layout(planner_layout: str, ids: Sequence[str]) -> str:
    """Return the planner's layout with each vehicle's path in place of the markers."""
    layout = yaml.safe_load(planner_layout)
    manager = layout["Visualization Manager"]
    example = next(display for display in manager["Displays"] if display["Class"] == _PATH)
    displays = [display for display in manager["Displays"] if display["Class"] == _GRID]
    for index, name in enumerate(ids):
        display = copy.deepcopy(example)
        colour = bytes.fromhex(vehicle_colour(index).removeprefix("#"))
        display.update(Name=f"Path of {name}", Enabled=True, Value=True)
        display["Color"] = "; ".join(str(part) for part in colour)
        display["Topic"]["Value"] = f"{name}/path"
        displays.append(display)
    manager["Displays"] = displays
    manager["Tools"] = [tool for tool in manager["Tools"] if tool["Class"] not in _CLICKS]
    return yaml.safe_dump(layout, sort_keys=False)
