"""A vehicle_agent's parameters, and how it reads a request."""

from typing import Any

from ras_planner.decentralized.messages import Request
from ras_planner.decentralized.rules import DEFAULT_PEER_TIMEOUT, DEFAULT_ROUND_TIMEOUT, Rules
from ras_planner.decentralized.targets import PackedTargets
from ras_planner.errors import InputError
from ras_planner.mission.onboard.round_zones import with_own_zones
from ras_planner.mission.sorties import flies_sorties
from ras_planner.model import Scenario, Wind, checks
from ras_planner.model.algorithms import (
    ALGORITHM_NAMES,
    DEFAULT_ALGORITHM,
    DEFAULT_OBJECTIVE,
    OBJECTIVE_NAMES,
    Algorithm,
    refuse_objective,
    unsupported,
)
from ras_planner.planning.options import Options
from ras_planner.ros.common.fleet import Fleet
from ras_planner.ros.common.fleet_parameters import FLEET_SPECS, MISSION_SPECS
from ras_planner.ros.common.parameters import Spec, Values, choice, string
from ras_planner.ros.common.requests import read_contents
from ras_planner.srv import PlanTours


def _count(value: Any, name: str) -> int:
    if not checks.not_negative(value, name).is_integer():
        raise InputError(f"{name} must be a whole number, not {value}")
    return int(value)


SPECS = (
    FLEET_SPECS
    | MISSION_SPECS
    | {
        "vehicles": FLEET_SPECS["vehicles"]._replace(read_only=True),
        "vehicle_id": Spec("", string, "The vehicle that this agent plans for", read_only=True),
        "algorithm": Spec(
            DEFAULT_ALGORITHM.value,
            choice(*ALGORITHM_NAMES),
            "refine or mva, where a request has none",
        ),
        "objective": Spec(
            DEFAULT_OBJECTIVE.value, choice(*OBJECTIVE_NAMES), "A round honours only total"
        ),
        "time_limit": Spec(None, checks.positive, "Seconds for each agent to refine its tour"),
        "peer_timeout": Spec(
            DEFAULT_PEER_TIMEOUT,
            checks.positive,
            "Seconds until an agent is dropped",
            read_only=True,
        ),
        "round_timeout": Spec(
            DEFAULT_ROUND_TIMEOUT, checks.positive, "Seconds beyond time_limit", read_only=True
        ),
        "quorum": Spec(0, _count, "The fewest agents that may plan; 0 for half", read_only=True),
    }
)


class AgentSettings:
    """What the values of SPECS mean. Raises if they contradict each other."""

    def __init__(self, values: Values, file: Scenario | None = None) -> None:
        self.name: str = values["vehicle_id"]
        self.fleet = fleet = Fleet(values, file)
        if self.name not in fleet.ids:
            raise InputError(
                f"parameter vehicle_id must be one of vehicles {fleet.ids}, not {self.name!r}"
            )
        if fleet.geo_origin is None and fleet.sources[self.name].origin is None:
            raise InputError("agents that are placed by fix_topic need one geo_origin: set it")
        for name in fleet.ids:
            if flies_sorties(fleet, name):
                raise unsupported(Algorithm.DECENTRALIZED, f"the turnaround of vehicle {name!r}")
        self.rules = Rules(
            tuple(fleet.ids),
            repr((fleet.frame_id.lstrip("/"), fleet.geo_origin)),
            values["peer_timeout"],
            values["round_timeout"],
            values["quorum"],
        )

    def read(
        self, message: PlanTours.Request, wind: Wind | None = None
    ) -> tuple[Request, PackedTargets | None]:
        """Return the round to ask for and its own targets, if any, or refuse by name.

        This agent's zones go with the round, so that no tour in its answer breaks them. So does
        its `wind`, unless the request has one.
        """
        fleet = self.fleet
        options = self._options(message)
        if message.vehicles:
            raise unsupported(
                Algorithm.DECENTRALIZED, "the request's vehicles: each agent reads its own position"
            )
        contents = read_contents(message, fleet, fleet.geo_origin)
        request = Request(
            # As on the command line, "decentralized" is the protocol with no refinement.
            (options.algorithm if options.algorithm.abilities.searches else Algorithm.MVA).value,
            options.time_limit,
            options.iterations,
            options.seed,
            message.dry_run,
            keep_out=tuple(contents.keep_out),
            geofences=(contents.geofence,) if contents.geofence else (),
            clearance=contents.clearance,
            wind=contents.wind or wind,
        )
        request = with_own_zones(request, fleet, fleet.geo_origin)
        checks.distinct([zone.id for zone in request.keep_out], "zone")
        if not contents.targets:
            return request, None
        return request, PackedTargets.of(contents.targets, roster=fleet.ids)

    def _options(self, message: PlanTours.Request) -> Options:
        values = self.fleet.values
        options = Options.named(
            message.algorithm or values["algorithm"],
            message.objective or values["objective"],
            message.time_limit or (None if message.iterations else values["time_limit"]),
            message.iterations or None,
            message.seed,
        )
        if not options.algorithm.abilities.several_vehicles:
            raise unsupported(Algorithm.DECENTRALIZED, f"the algorithm {options.algorithm}")
        refuse_objective(Algorithm.DECENTRALIZED, options.objective)
        return options
