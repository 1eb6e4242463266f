"""Giving left-out targets to the tours that have room, so that a reason is always the true one."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ras_planner.dubins.paths import Itinerary
from ras_planner.model import Objective
from ras_planner.model.cost import leg_seconds
from ras_planner.planning.constraints import Constraints
from ras_planner.planning.splice import EditableTour

PLACES_TRIED = 4
# So many targets are tried in their likeliest places while there is time, or at any rate. The
# others are tried only at the end of a tour that surely has room.
MOST_CAREFUL = 300
LEAST_CAREFUL = 20
# In open air, the turns to a target and on to home add less than this many turn radii.
MOST_TURNING = 4 * math.pi

Place = tuple[int, int]  # A vehicle, and one of its legs


class Filler:
    """`blocked` collects the targets that a tour had room for, but found no path to."""

    def __init__(self, constraints: Constraints, objective: Objective) -> None:
        self.blocked: set[int] = set()
        self._constraints = constraints
        self._objective = objective
        self._roster = roster = constraints.roster
        vehicles = constraints.scenario.vehicles
        radii = np.array([vehicle.turn_radius for vehicle in vehicles])
        self._turning = MOST_TURNING * radii / (1 - roster.wind_shares)
        self._tours: list[EditableTour] = []
        self._last_stops = np.zeros(len(vehicles), dtype=complex)
        self._room_at_end = np.zeros(len(vehicles))

    def fill(
        self,
        itineraries: Sequence[Itinerary],
        spent: Callable[[], bool] = lambda: False,
        most: int | None = None,
    ) -> list[Itinerary]:
        """Add the left-out targets that fit, highest priority first; try `most` of them at most."""
        constraints = self._constraints
        waiting = [t for t in constraints.left_out(itineraries) if constraints.able(t).any()]
        if not waiting:
            return list(itineraries)
        self._tours = [
            EditableTour(constraints, vehicle, itinerary.tour, itinerary.order)
            for vehicle, itinerary in enumerate(itineraries)
        ]
        for tour in self._tours:
            self._note_end(tour)
        waiting.sort(key=lambda target: -constraints.priority[target])
        for count, target in enumerate(waiting[:most]):
            careful = count < LEAST_CAREFUL or (count < MOST_CAREFUL and not spent())
            if careful and self._add(target, self._likely_places(target)):
                continue
            if not self._add(target, self._sure_places(target)):
                self._add(target, self._unused_sorties(target))
        return [tour.itinerary() for tour in self._tours]

    def _add(self, target: int, places: Sequence[Place]) -> bool:
        """Put a target in the best of these places that can be flown, and say whether one could."""
        offers = []
        paths_found = 0
        for vehicle, place in places:
            tour = self._tours[vehicle]
            detour = tour.by_way_of(place, target)
            if detour is None:
                continue
            paths_found += 1
            added = tour.ranges_of(place, detour.legs).sum() - tour.leg_ranges[place]
            if added <= tour.range_left:
                offers.append((self._cost(vehicle, added), vehicle, place, detour))
        if places and not paths_found:
            self.blocked.add(target)
        if offers:
            _, vehicle, place, detour = min(offers, key=lambda offer: offer[0])
            self._tours[vehicle].insert(place, target, detour)
            self._note_end(self._tours[vehicle])
        return bool(offers)

    def _cost(self, vehicle: int, added: float) -> tuple[float, float]:
        ranges = np.array([tour.range_used for tour in self._tours])
        ranges[vehicle] += added
        return self._roster.value(self._objective, leg_seconds(ranges, self._roster.speeds)), added

    def _likely_places(self, target: int) -> list[Place]:
        makespan = self._objective is Objective.MAKESPAN
        found = []
        for vehicle in np.flatnonzero(self._constraints.able(target)).tolist():
            tour = self._tours[vehicle]
            by_way_of = self._constraints.by_way_of(vehicle, tour.stops[:-1], target, tour.goals)
            by_way_of += self._roster.straight_range(vehicle, tour.stops[1:] - tour.goals)
            least_added = by_way_of - tour.leg_ranges
            for place in np.argsort(least_added)[:PLACES_TRIED].tolist():
                if least_added[place] <= tour.range_left:
                    finish = leg_seconds(
                        tour.range_used + least_added[place], self._roster.speeds[vehicle]
                    )
                    found.append((finish if makespan else least_added[place], vehicle, place))
        return [(vehicle, place) for _, vehicle, place in sorted(found)[:PLACES_TRIED]]

    def _sure_places(self, target: int) -> list[Place]:
        by_way_of = self._constraints.by_way_of(
            slice(None), self._last_stops, target, self._roster.homes
        )
        sure = self._constraints.able(target) & (by_way_of + self._turning <= self._room_at_end)
        nearest = sorted(np.flatnonzero(sure).tolist(), key=lambda vehicle: by_way_of[vehicle])
        return [(vehicle, len(self._tours[vehicle].order)) for vehicle in nearest[:PLACES_TRIED]]

    def _unused_sorties(self, target: int) -> list[Place]:
        """Return an unused later sortie of each of the nearest aircraft that might reach it."""
        roster = self._roster
        trips = self._constraints.round_trips(target)
        able = self._constraints.able(target) & (roster.sorties > 0) & (trips <= roster.ranges)
        unused = {
            roster.aircraft[v]: v for v in np.flatnonzero(able).tolist() if not self._tours[v].order
        }
        nearest = sorted(unused.values(), key=lambda vehicle: trips[vehicle])
        return [(vehicle, 0) for vehicle in nearest[:PLACES_TRIED]]

    def _note_end(self, tour: EditableTour) -> None:
        self._last_stops[tour.vehicle] = tour.stops[-2]
        self._room_at_end[tour.vehicle] = tour.range_left + tour.leg_ranges[-1]
