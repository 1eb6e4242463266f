"""What is planned and what comes back. Metres, seconds and radians; x east, y north."""

from ras_planner.model.algorithms import Algorithm, Objective
from ras_planner.model.notices import Code, Notice
from ras_planner.model.result import Plan, Progress, Tour, Unassigned, WholeFlight
from ras_planner.model.scenario import Point, Scenario, Target, Vehicle, Zone
from ras_planner.model.trajectory import Pose, Segment, Trajectory

__all__ = [
    "Algorithm",
    "Code",
    "Notice",
    "Objective",
    "Plan",
    "Point",
    "Pose",
    "Progress",
    "Scenario",
    "Segment",
    "Target",
    "Tour",
    "Trajectory",
    "Unassigned",
    "Vehicle",
    "WholeFlight",
    "Zone",
]
