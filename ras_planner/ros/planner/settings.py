"""The planner's parameters: those of any fleet, and its own."""

from ras_planner.model import checks
from ras_planner.model.algorithms import (
    ALGORITHM_NAMES,
    DEFAULT_ALGORITHM,
    DEFAULT_OBJECTIVE,
    OBJECTIVE_NAMES,
)
from ras_planner.ros.common.fleet_parameters import FLEET_SPECS, MISSION_SPECS
from ras_planner.ros.common.parameters import Spec, choice, string
from ras_planner.ros.planner.zone_files import ZONE_FILE_SPECS

OWN_SPECS = {
    "algorithm": Spec(
        DEFAULT_ALGORITHM.value, choice(*ALGORITHM_NAMES), "For a request that names none"
    ),
    "objective": Spec(
        DEFAULT_OBJECTIVE.value, choice(*OBJECTIVE_NAMES), "For a request that names none"
    ),
    "time_limit": Spec(None, checks.positive, "Seconds of search; about 1 if not set"),
    **MISSION_SPECS,
    **ZONE_FILE_SPECS,
    "state_file": Spec("", string, "Where the mission is kept across restarts", read_only=True),
}
SPECS = FLEET_SPECS | OWN_SPECS
