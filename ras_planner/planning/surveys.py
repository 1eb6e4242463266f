"""Planning lines and areas: trying the likeliest ways to cut them, and refining the best."""

from ras_planner.model import Plan, Scenario
from ras_planner.planning.options import Options
from ras_planner.planning.pieces import Cutter
from ras_planner.planning.refine import Refiner


def plan_survey(scenario: Scenario, options: Options) -> Plan:
    cut = Cutter(scenario, options.objective).cuts(1)[0]
    return Refiner(cut.scenario, options, cut).plan()
