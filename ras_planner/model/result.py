"""The answer: a tour for each vehicle, and what is proven about them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ras_planner.model.scenario import DEFAULT_ALTITUDE, DEFAULT_SPEED


class Pose(NamedTuple):
    x: float
    y: float
    yaw: float


class Segment(NamedTuple):
    """A left arc "L", a straight line "S" or a right arc "R"."""

    type: str
    length: float


class Unassigned(NamedTuple):
    id: str
    reason: str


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
        return self.length / self.speed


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
        return max((tour.duration for tour in self.tours), default=0.0)

    @property
    def gap(self) -> float:
        """The most by which the objective can exceed its optimum, as a fraction; may be inf."""
        if self.objective == "makespan":
            value = self.makespan
            bound = self.makespan_bound
        else:
            value = self.total_length
            bound = self.lower_bound
        if value <= bound:
            return 0.0
        return value / bound - 1 if bound > 0 else math.inf
