"""The algorithms and objectives, and the one table of what each algorithm honours."""

from collections.abc import Collection, Sequence
from enum import Enum
from typing import NamedTuple

from ras_planner.errors import TooLargeError, UnsupportedError
from ras_planner.model.scenario import MAX_TARGETS, Scenario
from ras_planner.model.target import Target


class Objective(str, Enum):
    TOTAL = "total"
    MAKESPAN = "makespan"

    def __str__(self) -> str:
        return self.value


class Algorithm(str, Enum):
    REFINE = "refine"
    MVA = "mva"
    SVA = "sva"
    DECENTRALIZED = "decentralized"

    def __str__(self) -> str:
        return self.value

    @property
    def abilities(self) -> "Abilities":
        return ABILITIES[self]


class Abilities(NamedTuple):
    """Every algorithm honours turn radii, speeds, homes, altitudes and zones."""

    max_targets: int = MAX_TARGETS
    objectives: tuple[Objective, ...] = (Objective.TOTAL,)
    several_vehicles: bool = True
    required_headings: bool = False
    allowed_vehicles: bool = False
    lines_and_areas: bool = False
    searches: bool = False  # It takes time, and needs the compiled search.


ABILITIES = {
    Algorithm.REFINE: Abilities(
        objectives=tuple(Objective),
        required_headings=True,
        allowed_vehicles=True,
        lines_and_areas=True,
        searches=True,
    ),
    Algorithm.MVA: Abilities(),
    # The exact matching takes cubic time: about a minute at this size.
    Algorithm.SVA: Abilities(max_targets=1_000, several_vehicles=False),
    # An agent sends no beacon while it merges, and a longer merge would pass for silence.
    Algorithm.DECENTRALIZED: Abilities(max_targets=50_000),
}

DEFAULT_ALGORITHM = Algorithm.REFINE
DEFAULT_OBJECTIVE = Objective.TOTAL
ALGORITHM_NAMES = tuple(algorithm.value for algorithm in Algorithm)
OBJECTIVE_NAMES = tuple(objective.value for objective in Objective)


def searches(name: str) -> bool:
    """Say whether the algorithm of this name searches. An unknown name does not."""
    return name in ALGORITHM_NAMES and Algorithm(name).abilities.searches


def unsupported(algorithm: Algorithm, what: str) -> UnsupportedError:
    advice = f"use {Algorithm.REFINE}"
    if algorithm is Algorithm.DECENTRALIZED:
        advice += " on a central planner"
    return UnsupportedError(f"{algorithm} cannot honour {what}: {advice}")


def refuse_unsupported(algorithm: Algorithm, objective: Objective, scenario: Scenario) -> None:
    """Raise, naming the first thing that the algorithm cannot honour."""
    refuse_objective(algorithm, objective)
    if len(scenario.vehicles) > 1 and not algorithm.abilities.several_vehicles:
        raise UnsupportedError(
            f"{algorithm} plans for one vehicle, but there are {len(scenario.vehicles)}: "
            f"use {Algorithm.MVA} or {Algorithm.REFINE}"
        )
    refuse_targets(algorithm, scenario.targets, [vehicle.id for vehicle in scenario.vehicles])


def refuse_objective(algorithm: Algorithm, objective: Objective) -> None:
    if objective not in algorithm.abilities.objectives:
        raise unsupported(algorithm, f"the objective {objective}")


def refuse_count(algorithm: Algorithm, targets: int) -> None:
    if targets > algorithm.abilities.max_targets:
        raise TooLargeError(
            f"there are {targets:,} targets, and the limit for {algorithm} is "
            f"{algorithm.abilities.max_targets:,}: use {Algorithm.MVA} or {Algorithm.REFINE}"
        )


def refuse_targets(algorithm: Algorithm, targets: Sequence[Target], fleet: Collection[str]) -> None:
    refuse_count(algorithm, len(targets))
    for target in targets:
        constrained = target.yaw is not None or target.vehicles is not None
        constrained = constrained or target.line is not None or target.area is not None
        if constrained and (error := target_refusal(algorithm, target, fleet)):
            raise error


def target_refusal(
    algorithm: Algorithm, target: Target, fleet: Collection[str]
) -> UnsupportedError | None:
    """Return why the algorithm cannot plan this target for the vehicles in `fleet`, if so."""
    if target.yaw is not None and not algorithm.abilities.required_headings:
        return unsupported(algorithm, f"the required heading (yaw) of target {target.id!r}")
    if (target.line or target.area) and not algorithm.abilities.lines_and_areas:
        kind = "line" if target.line else "area"
        return unsupported(algorithm, f"the {kind} of target {target.id!r}")
    restricted = target.vehicles is not None and set(target.vehicles) != set(fleet)
    if restricted and not algorithm.abilities.allowed_vehicles:
        return unsupported(algorithm, f"the allowed vehicles of target {target.id!r}")
    return None
