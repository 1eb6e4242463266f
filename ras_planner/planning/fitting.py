"""Making the search's routes fit exactly.

The search prices legs approximately. Flown exactly, a tour can turn out just over its range, or
to have just room for one more target.
"""

import heapq
import math
from collections.abc import Callable, Container, Sequence

import numpy as np
from numpy.typing import NDArray

from ras_planner.allocation.forest import positions
from ras_planner.dubins.paths import Itinerary
from ras_planner.model import Scenario
from ras_planner.planning.paper import left_out, too_far_from_home

Fly = Callable[[int, Sequence[int], Sequence[float]], Itinerary]  # vehicle, order, hints

# Each try flies a whole tour again, so they are bounded by the legs flown in all.
MAX_LEGS_TRIED = 2_000
LEGS_ALWAYS_TRIED = 100  # Even when time is up.
PLACES_TRIED = 3


class Fitter:
    def __init__(self, scenario: Scenario, fly: Fly) -> None:
        self.scenario = scenario
        self.fly = fly
        self.legs_tried = 0
        self.points = positions(scenario.targets)
        self.priority = np.array([target.priority for target in scenario.targets])
        self.ranges = [math.inf if v.max_range is None else v.max_range for v in scenario.vehicles]

    def _stops(self, vehicle: int, order: Sequence[int]) -> NDArray[np.complex128]:
        craft = self.scenario.vehicles[vehicle]
        return np.vstack([(craft.x, craft.y), self.points[list(order)], craft.end]) @ [1, 1j]

    def straight_length(self, vehicle: int, order: Sequence[int]) -> float:
        return float(np.abs(np.diff(self._stops(vehicle, order))).sum())

    def _fly(self, vehicle: int, order: Sequence[int], hints: Sequence[float]) -> Itinerary:
        self.legs_tried += len(order)
        return self.fly(vehicle, order, hints)

    def _without(self, vehicle: int, flight: Itinerary, places: Container[int]) -> Itinerary:
        kept = [i for i in range(len(flight.order)) if i not in places]
        return self._fly(
            vehicle, [flight.order[i] for i in kept], [flight.headings[i] for i in kept]
        )

    def _least_wanted(self, vehicle: int, order: list[int]) -> int:
        """Return the place of the target of lowest priority that is most out of the way."""
        stops = self._stops(vehicle, order)
        legs = np.abs(np.diff(stops))
        saving = legs[:-1] + legs[1:] - np.abs(stops[2:] - stops[:-2])
        return int(np.lexsort((-saving, self.priority[order]))[0])

    def trim(self, vehicle: int, flight: Itinerary) -> Itinerary:
        """Drop targets until the tour is in range."""
        while flight.tour.length > self.ranges[vehicle]:
            if not flight.order:
                raise too_far_from_home(self.scenario, flight.tour)
            flight = self._without(vehicle, flight, [self._least_wanted(vehicle, flight.order)])
        return flight

    def top_up(
        self,
        flights: list[Itinerary],
        able: Callable[[int], NDArray[np.bool_]],
        spent: Callable[[], bool],
    ) -> None:
        """Add left-out targets, highest priority first, at the expense of lower ones if need be."""
        self.legs_tried = 0
        waiting = [(-self.priority[t], t) for t in left_out(self.scenario, flights)]
        heapq.heapify(waiting)
        while waiting and self.legs_tried < MAX_LEGS_TRIED:
            _, target = heapq.heappop(waiting)
            for vehicle, place, course in self._places(flights, target, able(target)):
                if flight := self._with(vehicle, flights[vehicle], target, place, course):
                    for evicted in set(flights[vehicle].order) - set(flight.order):
                        heapq.heappush(waiting, (-self.priority[evicted], evicted))
                    flights[vehicle] = flight
                    break
            self.legs_tried += len(flights)
            if spent() and self.legs_tried > LEGS_ALWAYS_TRIED:
                return

    def _with(
        self, vehicle: int, old: Itinerary, target: int, place: int, course: float
    ) -> Itinerary | None:
        """Return the flight with `target` added, if that loses only targets of lower priority."""
        order = [*old.order[:place], target, *old.order[place:]]
        hints = [*old.headings[:place], course, *old.headings[place:]]
        needed = {t for t in old.order if self.priority[t] >= self.priority[target]} | {target}
        flight = self._fly(vehicle, order, hints)
        if target not in flight.order:  # Among zones, a neighbour can shut out the way to it.
            beside = [
                i for i in (place - 1, place + 1) if 0 <= i < len(order) and order[i] not in needed
            ]
            flight = self._without(vehicle, Itinerary(flight.tour, order, hints), beside)
        while needed.issubset(flight.order):
            if flight.tour.length <= self.ranges[vehicle]:
                return flight
            if len(flight.order) == len(needed) or self.legs_tried > MAX_LEGS_TRIED:
                break
            flight = self._without(vehicle, flight, [self._least_wanted(vehicle, flight.order)])
        return None

    def _places(
        self, flights: list[Itinerary], target: int, able: NDArray[np.bool_]
    ) -> list[tuple[int, int, float]]:
        """Return the likeliest (vehicle, place in its order, heading) for a target."""
        point = complex(*self.points[target])
        found = []
        for vehicle in np.flatnonzero(able).tolist():
            tour, order, _ = flights[vehicle]
            stops = self._stops(vehicle, order)
            legs = np.diff(stops)
            stays = self.priority[order] >= self.priority[target]
            added = np.abs(stops[:-1] - point) + np.abs(stops[1:] - point) - np.abs(legs)
            turning = math.pi * tour.turn_radius
            for place in np.argsort(added)[:PLACES_TRIED].tolist():
                bare = np.insert(stops, place + 1, point)[
                    np.insert([True, *stays, True], place + 1, True)
                ]
                over = max(tour.length + added[place] - self.ranges[vehicle], 0.0)
                if np.abs(np.diff(bare)).sum() <= self.ranges[vehicle] and (
                    over < turning or not stays.all()
                ):
                    found.append((over, added[place], vehicle, place, float(np.angle(legs[place]))))
        return [place[2:] for place in sorted(found)[: 2 * PLACES_TRIED]]
