"""The answer: a tour for each vehicle, and what is proven about them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ras_planner.model.algorithms import Objective
from ras_planner.model.cost import objective_value
from ras_planner.model.fields import Point
from ras_planner.model.scenario import DEFAULT_ALTITUDE, DEFAULT_SPEED
from ras_planner.model.target import Target
from ras_planner.model.trajectory import Pose, Segment, Trajectory
from ras_planner.model.wind import Wind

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
    """One vehicle's flight. It is over `targets[i]` after `arrivals[i]` of its segments.

    It sets off `departure` seconds into the plan. It is level at `altitude`, unless `heights`
    gives pairs of a distance and a height above home, linear between. Over terrain, `profile`
    gives such pairs above sea level. Its path lies over the ground, and is timed in `wind`.
    `sortie` counts the vehicle's flights before this one. Where targets are lines, `spans[i]` is
    the metres flown along `targets[i]`, which end at its arrival.
    """

    vehicle: str
    start: Pose
    turn_radius: float
    targets: tuple[str, ...] = ()
    segments: tuple[Segment, ...] = ()
    arrivals: tuple[int, ...] = ()
    speed: float = DEFAULT_SPEED
    altitude: float = DEFAULT_ALTITUDE
    departure: float = 0.0
    heights: tuple[tuple[float, float], ...] = ()
    profile: tuple[tuple[float, float], ...] = ()
    wind: Wind | None = None
    sortie: int = 0
    spans: tuple[float, ...] = ()

    @cached_property
    def length(self) -> float:
        return math.fsum([segment.length for segment in self.segments])

    @cached_property
    def duration(self) -> float:
        return Trajectory(self).duration


class Circuit(NamedTuple):
    """The circle that ends a flight. It is left at `height` for the final approach, if at all."""

    center: Point
    side: int  # 1 to the left, -1 to the right
    height: float


@dataclass(frozen=True)
class WholeFlight:
    """A tour with what is flown before and after it. Distances are along `path`."""

    path: Tour  # From the start to touching down, or to the end of one lap over home
    take_off: tuple[float, float] | None  # Its distance and height, unless it begins in the air
    joins_tour: float
    leaves_tour: float
    reaches_circuit: float
    circuit: Circuit
    lands: bool
    along_tour: tuple[tuple[float, float], ...]  # Pairs of a distance and that along the tour
    climbs_until: float = 0.0  # Over terrain, where it has first reached its altitude for good

    @property
    def range_used(self) -> float:
        """An autopilot decides for itself when to leave the circuit, and may take a lap more."""
        spare_lap = (Segment("L", math.tau * self.path.turn_radius),) * self.lands
        return Trajectory(replace(self.path, segments=self.path.segments + spare_lap)).range_used


@dataclass(frozen=True)
class Plan:
    """Tours in the order of the scenario's vehicles, and each vehicle's in that of its sorties.

    No plan that visits the assigned targets is shorter in total than `lower_bound`, or ends
    sooner than `makespan_bound`. In wind, none uses less range than `range_bound`.
    `guarantee` is the proven factor on total length, if any.
    A plan that was made for autopilots has the `flights` of the vehicles that leave the ground.
    `pieces` are the lines into which it has cut the scenario's lines and areas.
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
    flights: tuple[WholeFlight, ...] = ()
    pieces: tuple[Target, ...] = ()
    range_bound: float | None = None

    @property
    def paths(self) -> tuple[Tour, ...]:
        """For each tour, its whole flight where that is planned, or else the tour itself."""
        whole = {(f.path.vehicle, f.path.sortie): f.path for f in self.flights}
        return tuple(whole.get((tour.vehicle, tour.sortie), tour) for tour in self.tours)

    @property
    def total_length(self) -> float:
        return math.fsum(tour.length for tour in self.tours)

    @property
    def range_used(self) -> float:
        """What the objective `total` counts: in still air, the total length."""
        return objective_of(Objective.TOTAL, self.tours)

    @property
    def makespan(self) -> float:
        """Seconds until the last vehicle is home."""
        return objective_of(Objective.MAKESPAN, self.paths)

    @property
    def gap(self) -> float:
        """The most by which the tours can exceed the optimum, as a fraction; may be inf."""
        value = objective_of(self.objective, self.tours)
        bound = self.lower_bound if self.range_bound is None else self.range_bound
        if self.objective == Objective.MAKESPAN:
            bound = self.makespan_bound
        if value <= bound * (1 + _ROUNDING):
            return 0.0
        return value / bound - 1 if bound > 0 else math.inf


def objective_of(objective: str, tours: Sequence[Tour]) -> float:
    """Return the objective's value for these tours: seconds for the makespan, else metres."""
    makespan = objective == Objective.MAKESPAN
    seconds = [tour.duration + (tour.departure if makespan else 0.0) for tour in tours]
    return objective_value(makespan, seconds, [tour.speed for tour in tours])
