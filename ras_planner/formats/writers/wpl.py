"""A mission or a fence as `QGC WPL 110`. It has no comments, which QGroundControl refuses."""

from collections.abc import Iterable, Sequence

from ras_planner.formats.mavlink import DEGREE_DIGITS, FRAME_GLOBAL, MavCommand
from ras_planner.formats.writers.fence import Shape, fence_items
from ras_planner.formats.writers.mission import AutopilotMission, Item


def to_wpl(mission: AutopilotMission) -> str:
    position = (*mission.launch, mission.elevation)
    home = Item(MavCommand.WAYPOINT, position=position, frame=FRAME_GLOBAL)
    return _text([home, *mission.items])


def fence_to_wpl(fence: Sequence[Shape]) -> str:
    """MAVLink keeps the fence in a list of its own, so it cannot share the mission's file."""
    return _text(fence_items(fence))


def _text(items: Iterable[Item]) -> str:
    lines = ["QGC WPL 110"]
    for index, item in enumerate(items):
        head = (index, int(index == 0), item.frame, int(item.command))
        values = (f"{v or 0:.{DEGREE_DIGITS}f}" for v in (*item.parameters, *item.position))
        lines.append("\t".join([*map(str, head), *values, "1"]))
    return "\n".join(lines) + "\n"
