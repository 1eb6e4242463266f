"""The planner's parameters: those of any fleet, and its own."""

from ras_planner.model import checks
from ras_planner.planning import ALGORITHMS, OBJECTIVES
from ras_planner.ros.common.fleet import FLEET_SPECS
from ras_planner.ros.common.parameters import Spec, choice, flag, string

OWN_SPECS = {
    "algorithm": Spec("refine", choice(*ALGORITHMS), "For a request that names none"),
    "objective": Spec("total", choice(*OBJECTIVES), "For a request that names none"),
    "time_limit": Spec(None, checks.positive, "Seconds of search; about 1 if not set"),
    "visit_radius": Spec(None, checks.positive, "Metres; else a tenth of the turn radius", "both"),
    "auto_replan": Spec(False, flag, "Plan when targets, limits or silent vehicles change"),
    "replan_interval": Spec(5.0, checks.positive, "Least seconds before an automatic plan"),
    "state_file": Spec("", string, "Where the mission is kept across restarts", read_only=True),
}
SPECS = FLEET_SPECS | OWN_SPECS
