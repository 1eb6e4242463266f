"""What a caller may ask of `plan`."""

import math
import reprlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral
from threading import Event
from typing import Any

from ras_planner.errors import InputError
from ras_planner.model import Algorithm, Objective, Progress, Scenario, Vehicle, checks
from ras_planner.model.algorithms import (
    ALGORITHM_NAMES,
    DEFAULT_ALGORITHM,
    DEFAULT_OBJECTIVE,
    OBJECTIVE_NAMES,
    refuse_unsupported,
)
from ras_planner.model.scenario import ground_radius

DEFAULT_TIME_LIMIT = 1.0
SET_UP_SECONDS = 4e-5  # Per target, roughly, on a present-day core.
ROUTINGS = 2  # Preparing for the zones takes about as long as routing a plan round them.
# A large scenario's default limit is this many times its least, so that most of it is search.
DEFAULT_OVER_LEAST_TIME = 5
ENDLESS = 1e9  # Seconds: longer limits are as good as this, and would overflow.


def least_time(targets: int, routing_time: float) -> float:
    """Return the seconds that it takes to set a search up and route its result round the zones."""
    return targets * SET_UP_SECONDS + ROUTINGS * routing_time


def _require_whole(value: object, name: str) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not 0 <= int(value) < 2**64:
        raise InputError(f"{name} must be a whole number from 0 up, not {reprlib.repr(value)}")


def _require_known(value: object, name: str, known: tuple[str, ...]) -> None:
    if value not in known:
        raise InputError(f"unknown {name} {reprlib.repr(value)}: choose from {', '.join(known)}")


@dataclass(frozen=True)
class Options:
    algorithm: Algorithm = DEFAULT_ALGORITHM
    objective: Objective = DEFAULT_OBJECTIVE
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    progress: Callable[[Progress], None] | None = None
    cancel: Event | None = None
    # Where some range is kept back from the tours, the fleet with all of it: bounds hold for that.
    proves_for: Sequence[Vehicle] | None = None

    @classmethod
    def named(cls, algorithm: str, objective: str, *others: Any, **keywords: Any) -> "Options":
        """Make options from the names that users give."""
        _require_known(algorithm, "algorithm", ALGORITHM_NAMES)
        _require_known(objective, "objective", OBJECTIVE_NAMES)
        return cls(Algorithm(algorithm), Objective(objective), *others, **keywords)

    def __post_init__(self) -> None:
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
        return max(DEFAULT_TIME_LIMIT, DEFAULT_OVER_LEAST_TIME * least_time(targets, routing_time))


def refuse(scenario: Scenario, options: Options) -> None:
    """Raise if the options cannot be honoured for this scenario."""
    refuse_unsupported(options.algorithm, options.objective, scenario)
    for vehicle in scenario.vehicles:
        ground_radius(vehicle, scenario.wind)
    unstated = [vehicle.id for vehicle in scenario.vehicles if vehicle.speed is None]
    if options.objective is Objective.MAKESPAN and 0 < len(unstated) < len(scenario.vehicles):
        raise InputError(
            f"vehicle {unstated[0]!r} has no speed: makespan needs the speed of every "
            "vehicle, or of none when all are equally fast"
        )
