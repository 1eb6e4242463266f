"""Share targets among fixed-wing UAVs and give each a path that it can fly."""

from ras_planner.errors import PlanningError
from ras_planner.model import Plan, Scenario, Target, Tour, Vehicle, Zone
from ras_planner.planning import plan

__all__ = ["Plan", "PlanningError", "Scenario", "Target", "Tour", "Vehicle", "Zone", "plan"]
