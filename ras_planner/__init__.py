"""Share targets among fixed-wing UAVs and give each a path that it can fly."""

from pkgutil import extend_path

from ras_planner.errors import PlanningError
from ras_planner.formats.scenario import read_scenario
from ras_planner.model import Plan, Scenario, Target, Tour, Vehicle, Wind, Zone
from ras_planner.model.camera import camera_spacing
from ras_planner.planning import plan

__all__ = [
    "Plan",
    "PlanningError",
    "Scenario",
    "Target",
    "Tour",
    "Vehicle",
    "Wind",
    "Zone",
    "camera_spacing",
    "plan",
    "read_scenario",
]

# The generated msg, srv and action modules lie in colcon's install folder, not in this one.
__path__ = extend_path(__path__, __name__)
