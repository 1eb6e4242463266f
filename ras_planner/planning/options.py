"""What a caller may ask of `plan`, and what each algorithm refuses."""

import math
import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral
from threading import Event

from ras_planner.errors import InputError, TooLargeError, UnsupportedError
from ras_planner.model import Progress, Scenario, checks

ALGORITHMS = ("refine", "mva", "sva", "decentralized")
OBJECTIVES = ("total", "makespan")
DEFAULT_TIME_LIMIT = 1.0
SET_UP_SECONDS = 4e-5  # A target, roughly, on a present-day core.
DEFAULT_IN_LEAST_TIMES = 5  # A large scenario's default limit, so that most of it is search.
ENDLESS = 1e9  # Seconds: longer limits are as good as this, and would overflow.
# The exact matching takes cubic time: about a minute at this size.
MAX_SVA_TARGETS = 1_000


def least_time(targets: int, routing_time: float) -> float:
    """Return the seconds that it takes to set a search up and route its result round the zones."""
    return targets * SET_UP_SECONDS + 2 * routing_time


def _require_whole(value: object, name: str) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not 0 <= int(value) < 2**64:
        raise InputError(f"{name} must be a whole number from 0 up, not {reprlib.repr(value)}")


@dataclass(frozen=True)
class Options:
    algorithm: str
    objective: str
    time_limit: float | None
    iterations: int | None
    seed: int
    progress: Callable[[Progress], None] | None
    cancel: Event | None

    def __post_init__(self) -> None:
        for name, known in (("algorithm", ALGORITHMS), ("objective", OBJECTIVES)):
            if getattr(self, name) not in known:
                raise InputError(
                    f"unknown {name} {reprlib.repr(getattr(self, name))}: "
                    f"choose from {', '.join(known)}"
                )
        if self.time_limit is not None:
            checks.positive(self.time_limit, "time_limit")
        if self.iterations is not None:
            _require_whole(self.iterations, "iterations")
        _require_whole(self.seed, "seed")

    def seconds_for(self, targets: int, routing_time: float = 0.0) -> float:
        """Return the time limit: none if only `iterations` is given."""
        if self.time_limit is not None:
            return min(float(self.time_limit), ENDLESS)
        if self.iterations is not None:
            return math.inf
        return max(DEFAULT_TIME_LIMIT, DEFAULT_IN_LEAST_TIMES * least_time(targets, routing_time))


def refuse_unsupported(scenario: Scenario, options: Options) -> None:
    """Raise if the algorithm cannot honour the objective or a constraint."""
    algorithm = options.algorithm
    if algorithm == "refine":
        unstated = [vehicle.id for vehicle in scenario.vehicles if vehicle.speed is None]
        if options.objective == "makespan" and 0 < len(unstated) < len(scenario.vehicles):
            raise InputError(
                f"vehicle {unstated[0]!r} has no speed: makespan needs the speed of every "
                "vehicle, or of none when all are equally fast"
            )
        return
    if options.objective != "total":
        raise unsupported(algorithm, f"the objective {options.objective}")
    if algorithm == "sva" and len(scenario.vehicles) > 1:
        raise UnsupportedError(
            f"sva plans for one vehicle, but there are {len(scenario.vehicles)}: use mva or refine"
        )
    if algorithm == "sva" and len(scenario.targets) > MAX_SVA_TARGETS:
        raise TooLargeError(
            f"there are {len(scenario.targets):,} targets, and the limit for sva is "
            f"{MAX_SVA_TARGETS:,}: use mva or refine"
        )
    for target in scenario.targets:
        if target.yaw is not None:
            raise unsupported(algorithm, f"the required heading (yaw) of target {target.id!r}")
        if target.vehicles is not None and len(set(target.vehicles)) < len(scenario.vehicles):
            raise unsupported(algorithm, f"the allowed vehicles of target {target.id!r}")


def unsupported(algorithm: str, what: str) -> UnsupportedError:
    return UnsupportedError(f"{algorithm} cannot honour {what}: use refine")
