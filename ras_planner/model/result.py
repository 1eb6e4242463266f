"""The answer: a tour for each vehicle, and what is proven about them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ras_planner.model.algorithms import Objective
from ras_planner.model.cost import objective_value
from ras_planner.model.scenario import DEFAULT_ALTITUDE, DEFAULT_SPEED
from ras_planner.model.trajectory import Pose, Segment, Trajectory

_ROUNDING = 1e-12


class Unassigned(NamedTuple):
    id: str
    reason: str  # A Notice, where the planner gave it


class Progress(NamedTuple):
    """The best plan so far of a search that is still running."""

    elapsed: float
    total_length: float
    makespan: float


@dataclass(frozen=True)
class Tour:
    """One vehicle's flight. It is over `targets[i]` after `arrivals[i]` of its segments."""

    vehicle: str
    start: Pose
    turn_radius: float
    targets: tuple[str, ...] = ()
    segments: tuple[Segment, ...] = ()
    arrivals: tuple[int, ...] = ()
    speed: float = DEFAULT_SPEED
    altitude: float = DEFAULT_ALTITUDE

    @cached_property
    def length(self) -> float:
        return math.fsum(segment.length for segment in self.segments)

    @property
    def duration(self) -> float:
        return Trajectory(self).duration


@dataclass(frozen=True)
class Plan:
    """Tours in the order of the scenario's vehicles.

    No plan that visits the assigned targets is shorter in total than `lower_bound`, or ends
    sooner than `makespan_bound`. `guarantee` is the proven factor on total length, if any.
    """

    algorithm: str
    objective: str
    tours: tuple[Tour, ...]
    tree_length: float
    lower_bound: float
    makespan_bound: float = 0.0
    guarantee: float | None = None
    planning_time: float = 0.0
    warnings: tuple[str, ...] = ()
    unassigned: tuple[Unassigned, ...] = ()

    @property
    def total_length(self) -> float:
        return math.fsum(tour.length for tour in self.tours)

    @property
    def makespan(self) -> float:
        """Seconds until the last vehicle is home."""
        return objective_of(Objective.MAKESPAN, self.tours)

    @property
    def gap(self) -> float:
        """The most by which the objective can exceed its optimum, as a fraction; may be inf."""
        value = objective_of(self.objective, self.tours)
        bound = self.makespan_bound if self.objective == Objective.MAKESPAN else self.lower_bound
        if value <= bound * (1 + _ROUNDING):
            return 0.0
        return value / bound - 1 if bound > 0 else math.inf


def objective_of(objective: str, tours: Sequence[Tour]) -> float:
    """Return the objective's value for these tours: seconds for the makespan, else metres."""
    seconds = [tour.duration for tour in tours]
    return objective_value(objective == Objective.MAKESPAN, seconds, [tour.speed for tour in tours])
