"""What a caller may ask of `plan`, and what each algorithm refuses."""

import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral
from threading import Event

from ras_planner.errors import InputError, UnsupportedError
from ras_planner.model import Progress, Scenario, checks

ALGORITHMS = ("refine", "mva", "sva", "decentralized")
OBJECTIVES = ("total", "makespan")
DEFAULT_TIME_LIMIT = 1.0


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
        for name, value in (("iterations", self.iterations), ("seed", self.seed)):
            whole = isinstance(value, Integral) and not isinstance(value, bool)
            if not (whole and 0 <= value < 2**64) and (value is not None or name == "seed"):
                raise InputError(f"{name} must be a whole number from 0 up, not {value!r}")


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
    for target in scenario.targets:
        if target.yaw is not None:
            raise unsupported(algorithm, f"the required heading (yaw) of target {target.id!r}")
        if target.vehicles is not None and len(set(target.vehicles)) < len(scenario.vehicles):
            raise unsupported(algorithm, f"the allowed vehicles of target {target.id!r}")


def unsupported(algorithm: str, what: str) -> UnsupportedError:
    return UnsupportedError(f"{algorithm} cannot honour {what}: use refine")
