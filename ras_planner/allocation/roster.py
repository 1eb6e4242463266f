"""The sorties that a plan may use, each seen as a vehicle of its own, and what they cost."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ras_planner.model import Objective, Scenario, Target, Tour, Trajectory, cost
from ras_planner.model.scenario import cruise_speed, on_sortie, over_ground
from ras_planner.model.wind import STILL_AIR
from ras_planner.survey.visits import Visit, visits_of
from ras_planner.ways import job_points, line_lengths


class _ScenarioOfSorties(Scenario):
    """Each sortie keeps its aircraft's id, by which targets allow it and errors name it."""

    __slots__ = ()

    def _check_ids(self, ids: list[str], kind: str) -> None:
        """They were checked while each aircraft was listed once."""


class Roster:
    """`scenario` lies over the ground, and has a vehicle for each sortie. Arrays follow those.

    The sorties of aircraft `i` are the vehicles from `firsts[i]` up to `firsts[i + 1]`.
    """

    def __init__(self, given: Scenario, counts: Sequence[int] | None = None) -> None:
        """`counts` says how many sorties each aircraft may fly; by default, one."""
        self.given = given
        self.wind = given.wind
        self.counts = list(counts or [1] * len(given.vehicles))
        self.firsts = np.cumsum([0, *self.counts])
        self.aircraft = np.repeat(np.arange(len(self.counts)), self.counts)
        self.sorties = np.arange(len(self.aircraft)) - self.firsts[self.aircraft]
        self.scenario = self._with_a_vehicle_per_sortie(over_ground(given))
        vehicles = self.scenario.vehicles
        self.speeds = np.array([cruise_speed(vehicle) for vehicle in vehicles])
        self.ranges = np.array([np.inf if v.max_range is None else v.max_range for v in vehicles])
        self.pauses = np.array([v.turnaround or 0.0 for v in vehicles]) * (self.sorties > 0)
        self.air = self.wind or STILL_AIR
        self.wind_shares = self.air.speed / self.speeds
        self.starts = np.array([complex(vehicle.x, vehicle.y) for vehicle in vehicles])
        self.homes = np.array([complex(*vehicle.end) for vehicle in vehicles])
        downwind = self.air.in_its_frame(self.homes - self.starts).real
        self.drifts = cost.drift(downwind, self.wind_shares)
        self._visits: dict[tuple[float, int], tuple[Visit, Visit]] = {}

    def visits(self, vehicle: int, line: int) -> tuple[Visit, Visit]:
        """Return the two ways in which a vehicle flies the target at this index."""
        key = self.scenario.vehicles[vehicle].turn_radius, line
        if key not in self._visits:
            self._visits[key] = visits_of(self.scenario.targets[line], key[0])
        return self._visits[key]

    def stand_in(self, targets: Sequence[Target]) -> None:
        """Let `scenario` have others in place of the given targets: anchors for footprints."""
        self.scenario = replace(self.scenario, targets=targets)

    def timed(self, tour: Tour) -> Tour:
        return tour if tour.wind == self.wind else replace(tour, wind=self.wind)

    def range_used(self, tour: Tour) -> float:
        return Trajectory(self.timed(tour)).range_used

    def straight_range(self, vehicles: Any, steps: Any) -> Any:
        """Return the range that straight lines use. No path between their ends uses less."""
        if self.wind is None:
            return np.abs(steps)
        turned = self.wind.in_its_frame(steps)
        shares = self.wind_shares[vehicles]
        effort = cost.straight_effort(np.abs(steps), turned.imag, shares)
        return effort + cost.drift(turned.real, shares)

    def round_trips(self, place: Any) -> Any:
        """By vehicle: the least range that it uses to get home by way of a place."""
        everyone = slice(None)
        out = self.straight_range(everyone, place - self.starts)
        return out + self.straight_range(everyone, self.homes - place)

    def there_and_back(self, distances: Any) -> Any:
        """Return the most range that any vehicle uses to fly so far in a line, and back."""
        return 2 * distances * cost.straight_effort(1.0, 0.0, self.wind_shares.max())

    def value(self, objective: Objective, seconds: Any) -> float:
        """Return the objective's value, given each vehicle's seconds in the air."""
        makespan = objective is Objective.MAKESPAN
        return float(cost.sorties_value(makespan, seconds, self.speeds, self.pauses, self.firsts))

    def value_of(self, objective: Objective, tours: Sequence[Tour]) -> float:
        return self.value(objective, [self.timed(tour).duration for tour in tours])

    def straight_value(self, objective: Objective, orders: Sequence[Any]) -> float:
        """Return the objective's value for an order for each vehicle, flown in straight lines."""
        places = job_points(self.scenario) @ [1, 1j]
        lengths = line_lengths(self.scenario.targets)
        ranges = []
        for vehicle, order in enumerate(orders):
            stops = np.hstack([self.starts[vehicle], places[list(order)], self.homes[vehicle]])
            flown = self.straight_range(vehicle, np.diff(stops)).sum()
            ranges.append(flown + lengths[list(order)].sum())
        return self.value(objective, cost.leg_seconds(np.array(ranges), self.speeds))

    def flown(self, tours: Sequence[Tour]) -> list[Tour]:
        """Turn a tour for each vehicle into the plan's: timed, numbered, and none flown empty."""
        flown: list[Tour] = []
        for tour, sortie in zip(tours, self.sorties.tolist(), strict=True):
            if sortie == 0:
                flown.append(self.timed(tour))
            elif tour.targets:
                flown.append(replace(tour, wind=self.wind, sortie=flown[-1].sortie + 1))
        return flown

    def _with_a_vehicle_per_sortie(self, calm: Scenario) -> Scenario:
        rows = zip(self.aircraft.tolist(), self.sorties.tolist(), strict=True)
        vehicles = tuple(on_sortie(calm.vehicles[i], sortie, self.wind) for i, sortie in rows)
        if vehicles == calm.vehicles:
            return calm
        kept: dict[str, Any] = {field.name: getattr(calm, field.name) for field in fields(calm)}
        kept["vehicles"] = vehicles
        return _ScenarioOfSorties(**kept)
