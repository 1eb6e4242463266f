"""Making the search's routes fit exactly.

The search prices legs approximately. Flown exactly, a tour can turn out just over its range, or
to have just room for one more target.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ras_planner.allocation.forest import positions
from ras_planner.dubins.paths import Flight
from ras_planner.model import Scenario
from ras_planner.planning.paper import left_out, too_far_from_home

Fly = Callable[[int, Sequence[int], Sequence[float]], Flight]  # vehicle, order, hints

# Each try flies a whole tour again, so they are bounded by the legs flown in all.
MAX_LEGS_TRIED = 2_000
PLACES_TRIED = 3


class Fitter:
    def __init__(self, scenario: Scenario, fly: Fly) -> None:
        self.scenario, self.fly = scenario, fly
        self.points = positions(scenario.targets)
        self.priority = np.array([target.priority for target in scenario.targets])
        self.ranges = [math.inf if v.max_range is None else v.max_range for v in scenario.vehicles]

    def _stops(self, vehicle: int, order: Sequence[int]) -> NDArray[np.complex128]:
        craft = self.scenario.vehicles[vehicle]
        return np.vstack([(craft.x, craft.y), self.points[list(order)], craft.end]) @ [1, 1j]

    def straight_length(self, vehicle: int, order: Sequence[int]) -> float:
        return float(np.abs(np.diff(self._stops(vehicle, order))).sum())

    def trim(self, vehicle: int, flight: Flight) -> Flight:
        """Drop targets until in range: lowest priority first, then the most out of the way."""
        while flight.tour.length > self.ranges[vehicle]:
            if not flight.order:
                raise too_far_from_home(self.scenario, flight.tour)
            stops = self._stops(vehicle, flight.order)
            legs = np.abs(np.diff(stops))
            saving = legs[:-1] + legs[1:] - np.abs(stops[2:] - stops[:-2])
            i = int(np.lexsort((-saving, self.priority[flight.order]))[0])
            order, hints = flight.order.copy(), flight.headings.copy()
            del order[i], hints[i]
            flight = self.fly(vehicle, order, hints)
        return flight

    def top_up(
        self,
        flights: list[Flight],
        able: Callable[[int], NDArray[np.bool_]],
        spent: Callable[[], bool],
    ) -> None:
        """Add left-out targets wherever they exactly fit, highest priority first."""
        legs_tried = 0
        for target in sorted(left_out(self.scenario, flights), key=lambda t: -self.priority[t]):
            for vehicle, place, course in self._places(flights, target, able(target)):
                _, order, hints = flights[vehicle]
                order = [*order[:place], target, *order[place:]]
                flight = self.fly(vehicle, order, [*hints[:place], course, *hints[place:]])
                legs_tried += len(order)
                if flight.order == order and flight.tour.length <= self.ranges[vehicle]:
                    flights[vehicle] = flight
                    break
            if legs_tried > MAX_LEGS_TRIED or spent():
                return

    def _places(
        self, flights: list[Flight], target: int, able: NDArray[np.bool_]
    ) -> list[tuple[int, int, float]]:
        """Return the likeliest (vehicle, place in its order, heading) for a target."""
        point, found = complex(*self.points[target]), []
        for vehicle in np.flatnonzero(able).tolist():
            stops = self._stops(vehicle, flights[vehicle].order)
            legs = np.diff(stops)
            added = np.abs(stops[:-1] - point) + np.abs(stops[1:] - point) - np.abs(legs)
            for place in np.argsort(added)[:PLACES_TRIED].tolist():
                turning = math.pi * self.scenario.vehicles[vehicle].turn_radius
                least = max(np.abs(legs).sum(), flights[vehicle].tour.length - turning)
                if least + added[place] <= self.ranges[vehicle]:
                    found.append((added[place], vehicle, place, float(np.angle(legs[place]))))
        return [place[1:] for place in sorted(found)[:PLACES_TRIED]]
