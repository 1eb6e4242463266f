"""Making the search's routes fit exactly.

The search prices legs approximately. Flown exactly, a tour can turn out just over its range, or
to have just room for one more target.
"""

import heapq
import math
from collections.abc import Callable, Container, Sequence
from functools import partial

import numpy as np

from ras_planner.dubins.paths import Itinerary
from ras_planner.planning.constraints import Constraints
from ras_planner.planning.flying import fly_open

# Each try flies a whole tour again, so they are bounded by the legs flown in all.
MAX_LEGS_TRIED = 2_000
LEGS_ALWAYS_TRIED = 100  # Even when time is up.
PLACES_TRIED = 3
LONG_TOUR = 100
MANY_BROKEN_LEGS = 5


class Fitter:
    def __init__(self, constraints: Constraints) -> None:
        self._constraints = constraints
        self._legs_tried = 0

    def fly(self, vehicle: int, order: Sequence[int], hints: Sequence[float]) -> Itinerary:
        """Fly an order at the best headings near `hints`, less any target that zones shut out."""
        constraints = self._constraints
        self._legs_tried += len(order)
        if not self._surely_blocked(vehicle, order):
            open_air = fly_open(constraints.roster, vehicle, order, hints)
            if constraints.router is None or constraints.is_clear(open_air.tour):
                return open_air
        routed = constraints.router.fly(vehicle, order, hints) if constraints.router else None
        if routed is None:
            raise constraints.no_way_home(vehicle)
        return routed

    def trim(self, vehicle: int, itinerary: Itinerary) -> Itinerary:
        """Drop targets until the tour is in range."""
        while not self._constraints.in_range(vehicle, itinerary.tour):
            if not itinerary.order:
                raise self._constraints.too_far_from_home(vehicle, itinerary.tour)
            itinerary = self._without_least_wanted(vehicle, itinerary)
        return itinerary

    def top_up(self, itineraries: list[Itinerary], spent: Callable[[], bool]) -> None:
        """Add left-out targets, highest priority first, at the expense of lower ones if need be."""
        priority = self._constraints.priority
        self._legs_tried = 0
        waiting = [(-priority[t], t) for t in self._constraints.left_out(itineraries)]
        heapq.heapify(waiting)
        while waiting and self._legs_tried < MAX_LEGS_TRIED:
            _, target = heapq.heappop(waiting)
            for vehicle, place, course in self._places(itineraries, target):
                if longer := self._with(vehicle, itineraries[vehicle], target, place, course):
                    for evicted in set(itineraries[vehicle].order) - set(longer.order):
                        heapq.heappush(waiting, (-priority[evicted], evicted))
                    itineraries[vehicle] = longer
                    break
            self._legs_tried += len(itineraries)
            if spent() and self._legs_tried > LEGS_ALWAYS_TRIED:
                return

    def _surely_blocked(self, vehicle: int, order: Sequence[int]) -> bool:
        """Say whether a long tour of points cuts so many zones that it is not worth polishing."""
        constraints = self._constraints
        if not constraints.router or len(order) < LONG_TOUR or constraints.lengths.any():
            return False
        stops = constraints.stops(vehicle, order)
        broken = constraints.router.airspace.broken_legs(np.column_stack([stops.real, stops.imag]))
        return bool(broken.sum() >= MANY_BROKEN_LEGS)

    def _without(self, vehicle: int, itinerary: Itinerary, places: Container[int]) -> Itinerary:
        kept = [i for i in range(len(itinerary.order)) if i not in places]
        order = [itinerary.order[i] for i in kept]
        return self.fly(vehicle, order, [itinerary.headings[i] for i in kept])

    def _without_least_wanted(self, vehicle: int, itinerary: Itinerary) -> Itinerary:
        place = self._constraints.least_wanted(vehicle, itinerary.order)
        return self._without(vehicle, itinerary, [place])

    def _with(
        self, vehicle: int, old: Itinerary, target: int, place: int, course: float
    ) -> Itinerary | None:
        """Return the itinerary with `target` added, if that loses only lower priorities."""
        priority = self._constraints.priority
        order = [*old.order[:place], target, *old.order[place:]]
        hints = [*old.headings[:place], course, *old.headings[place:]]
        needed = {t for t in old.order if priority[t] >= priority[target]} | {target}
        new = self.fly(vehicle, order, hints)
        if target not in new.order:  # Among zones, a neighbour can shut out the way to it.
            beside = [
                i for i in (place - 1, place + 1) if 0 <= i < len(order) and order[i] not in needed
            ]
            new = self._without(vehicle, Itinerary(new.tour, order, hints), beside)
        while needed.issubset(new.order):
            if self._constraints.in_range(vehicle, new.tour):
                return new
            if len(new.order) == len(needed) or self._legs_tried > MAX_LEGS_TRIED:
                break
            new = self._without_least_wanted(vehicle, new)
        return None

    def _places(self, itineraries: list[Itinerary], target: int) -> list[tuple[int, int, float]]:
        """Return the likeliest (vehicle, place in its order, heading) for a target."""
        constraints = self._constraints
        point = constraints.places[target]
        found = []
        for vehicle in np.flatnonzero(constraints.able(target)).tolist():
            tour, order, _ = itineraries[vehicle]
            max_range = constraints.ranges[vehicle]
            stops = constraints.stops(vehicle, order)
            legs = np.diff(stops)
            must_stay = constraints.priority[order] >= constraints.priority[target]
            straight = partial(constraints.roster.straight_range, vehicle)
            added = straight(point - stops[:-1]) + straight(stops[1:] - point) - straight(legs)
            used = constraints.roster.range_used(tour)
            for place in np.argsort(added)[:PLACES_TRIED].tolist():
                kept = np.insert([True, *must_stay, True], place + 1, True)
                shortest = straight(np.diff(np.insert(stops, place + 1, point)[kept])).sum()
                over = max(used + added[place] - max_range, 0.0)
                # Better headings can save about half a circle; past that, a target has to go.
                may_fit = over < math.pi * tour.turn_radius or not must_stay.all()
                if shortest <= max_range and may_fit:
                    found.append((over, added[place], vehicle, place, float(np.angle(legs[place]))))
        return [place[2:] for place in sorted(found)[: 2 * PLACES_TRIED]]
