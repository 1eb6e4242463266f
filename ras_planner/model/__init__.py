"""What is planned and what comes back. Metres, seconds and radians; x east, y north."""

from ras_planner.model.algorithms import Algorithm, Objective
from ras_planner.model.fields import Point
from ras_planner.model.notices import Code, Notice
from ras_planner.model.result import Plan, Progress, Tour, Unassigned, WholeFlight
from ras_planner.model.scenario import Scenario, Vehicle
from ras_planner.model.target import Target
from ras_planner.model.trajectory import Pose, Segment, Trajectory
from ras_planner.model.wind import Wind
from ras_planner.model.zone import Zone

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
    "Wind",
    "Zone",
]
