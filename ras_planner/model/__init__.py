"""What is planned and what comes back. Metres, seconds and radians; x east, y north."""

from ras_planner.model.result import Plan, Pose, Progress, Segment, Tour, Unassigned
from ras_planner.model.scenario import Point, Scenario, Target, Vehicle, Zone

__all__ = [
    "Plan",
    "Point",
    "Pose",
    "Progress",
    "Scenario",
    "Segment",
    "Target",
    "Tour",
    "Unassigned",
    "Vehicle",
    "Zone",
]
