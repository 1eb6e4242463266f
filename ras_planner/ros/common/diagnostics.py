"""Entries of /diagnostics."""

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from rclpy.node import Node

from ras_planner.mission.control import Level

_LEVELS = {
    Level.OK: DiagnosticStatus.OK,
    Level.WARN: DiagnosticStatus.WARN,
    Level.ERROR: DiagnosticStatus.ERROR,
}


def status_message(
    node: Node, part: str, level: Level, text: str, /, **values: object
) -> DiagnosticStatus:
    owner = node.get_fully_qualified_name().lstrip("/")
    return DiagnosticStatus(
        name=f"{owner}: {part}",
        hardware_id=part,
        level=_LEVELS[level],
        message=text,
        values=[KeyValue(key=name, value=str(value)) for name, value in values.items()],
    )
