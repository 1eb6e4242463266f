"""What a scenario's zones, ranges and allowed vehicles leave open, and why a target is left out."""

from collections.abc import Container, Sequence
from functools import cached_property, partial
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ras_planner.allocation.forest import positions
from ras_planner.allocation.roster import Roster
from ras_planner.dubins.paths import Itinerary
from ras_planner.errors import InfeasibleError
from ras_planner.model import Code, Notice, Objective, Scenario, Tour, Unassigned
from ras_planner.planning.heights.binding import with_binding_zones
from ras_planner.ways import job_points, line_lengths

if TYPE_CHECKING:
    from ras_planner.airspace.router import Router
    from ras_planner.airspace.zones import Airspace

NO_PATH = Notice(
    Code.NO_PATH, "no path was found that reaches it and leaves again clear of the zones"
)
BEYOND_RANGE = Notice(
    Code.BEYOND_RANGE, "it is beyond the max_range of every vehicle that may visit it"
)
NO_ROOM = Notice(Code.NO_ROOM, "no tour was found with room for it within max_range")


class OutOfRangeError(InfeasibleError):
    """A vehicle lacks the range to get home, though the zones leave it a way."""


class Constraints:
    """Targets and vehicles are known by their indices. Places are x + iy.

    A vehicle is one sortie of the `roster`, and `scenario` is the roster's. There a footprint
    whose centre cannot be reached has been moved to its anchor.

    Making it refuses a vehicle whose start or home is barred.
    """

    def __init__(self, given: Scenario, sorties: Sequence[int] | None = None) -> None:
        self.roster = Roster(with_binding_zones(given), sorties)
        self.router = _router_for(self.roster.scenario)
        if self.router and any(target.is_footprint for target in given.targets):
            from ras_planner.planning.anchors import with_anchors

            self.router = with_anchors(self.router)
            self.roster.stand_in(self.router.scenario.targets)
        self.scenario = scenario = self.roster.scenario
        self.lengths = line_lengths(scenario.targets)
        self.starts = self.roster.starts
        self.homes = self.roster.homes
        self.priority = np.array([target.priority for target in scenario.targets])
        self.ranges = self.roster.ranges

    @cached_property
    def places(self) -> NDArray[Any]:
        return job_points(self.scenario)[: len(self.scenario.targets)] @ [1, 1j]

    @cached_property
    def who_may_visit(self) -> tuple[NDArray[np.bool_], NDArray[np.int64]]:
        """`allowed` and `rows`: a vehicle may and can visit if `allowed[rows[target], vehicle]`."""
        targets = self.scenario.targets
        fleet = len(self.scenario.vehicles)
        restricted = [index for index, target in enumerate(targets) if target.vehicles is not None]
        if not restricted and self.router is None:
            return np.ones((1, fleet), dtype=bool), np.zeros(len(targets), dtype=np.int64)
        allowed = np.ones((len(targets), fleet), dtype=bool)
        for index in restricted:
            allowed[index] = self._permitted(index)
        if self.router:
            allowed &= self.router.able()
        return allowed, np.arange(len(targets), dtype=np.int64)

    def able(self, target: int) -> NDArray[np.bool_]:
        """By vehicle: whether it is allowed at the target, and the zones let it get there."""
        allowed, rows = self.who_may_visit
        return allowed[rows[target]]

    def stops(self, vehicle: int, order: Sequence[int]) -> NDArray[np.complex128]:
        """Return a tour's start, its targets and its home."""
        return np.hstack([self.starts[vehicle], self.places[list(order)], self.homes[vehicle]])

    def by_way_of(self, vehicles: Any, starts: Any, target: int, ends: Any) -> Any:
        """Return the least range from `starts` over a target to `ends`, in straight lines."""
        straight = partial(self.roster.straight_range, vehicles)
        given = self.roster.given.targets[target]
        corners = given.line
        if corners is None:
            centre = complex(given.x, given.y)
            over_centre = straight(centre - starts) + straight(ends - centre)
            if not given.radius:
                return over_centre
            spared = self.roster.there_and_back(given.radius)
            return np.maximum(over_centre - spared, straight(ends - starts))
        first, last = complex(*corners[0]), complex(*corners[-1])
        both = [
            straight(a - starts) + straight(b - a) + straight(ends - b)
            for a, b in ((first, last), (last, first))
        ]
        return np.minimum(*both)

    def round_trips(self, target: int) -> Any:
        """By vehicle: the least range that it uses to get home by way of a target."""
        return self.by_way_of(slice(None), self.starts, target, self.homes)

    def is_clear(self, tour: Tour) -> bool:
        """Say whether a tour that starts in free space keeps the margin that new paths keep."""
        if not self.scenario.has_zones:
            return True
        from ras_planner.airspace.clearance import tour_clear

        return tour_clear(self.whole_airspace, tour)

    def in_range(self, vehicle: int, tour: Tour) -> bool:
        return bool(self.roster.range_used(tour) <= self.ranges[vehicle])

    def least_wanted(self, vehicle: int, order: Sequence[int]) -> int:
        """Return the place in `order` of the target of lowest priority most out of the way."""
        stops = self.stops(vehicle, order)
        legs = np.abs(np.diff(stops))
        saving = legs[:-1] + legs[1:] - np.abs(stops[2:] - stops[:-2])
        saving += self.lengths[list(order)]
        return int(np.lexsort((-saving, self.priority[list(order)]))[0])

    def left_out(self, itineraries: Sequence[Itinerary]) -> list[int]:
        flown = np.zeros(len(self.priority), dtype=bool)
        for itinerary in itineraries:
            flown[itinerary.order] = True
        return np.flatnonzero(~flown).tolist()

    def rank(
        self, objective: Objective, itineraries: Sequence[Itinerary]
    ) -> tuple[list[float], float]:
        """The lesser of two plans leaves out less, by priority, or else scores better."""
        missing = sorted(self.priority[self.left_out(itineraries)].tolist(), reverse=True)
        return missing, self.roster.value_of(objective, [each.tour for each in itineraries])

    def unassigned(self, targets: Sequence[int], blocked: Container[int]) -> list[Unassigned]:
        """Give each target its reason. For those `blocked`, a tour had room but found no path."""
        return [
            Unassigned(self.scenario.targets[target].id, self._reason(target, target in blocked))
            for target in targets
        ]

    def no_way_home(self, vehicle: int) -> InfeasibleError:
        name = self.scenario.vehicles[vehicle].id
        return InfeasibleError(f"vehicle {name!r} has no way home clear of the zones", name)

    def range_in_words(self, tour: Tour) -> str:
        return f"{self.roster.range_used(tour):,.0f} m" + (
            " of range in this wind" if self.roster.wind else ""
        )

    def too_far_from_home(self, vehicle: int, tour: Tour) -> OutOfRangeError:
        return OutOfRangeError(
            f"vehicle {tour.vehicle!r} cannot get home: that takes "
            f"{self.range_in_words(tour)}, and its max_range is {self.ranges[vehicle]:,.0f} m",
            tour.vehicle,
        )

    @cached_property
    def whole_airspace(self) -> "Airspace":
        """Unlike the router's, it has the remote zones: a tour in flight may stray that far."""
        from ras_planner.airspace.zones import Airspace

        zones = attrgetter("keep_out", "geofence")
        if self.router and zones(self.router.scenario) == zones(self.scenario):
            return self.router.airspace
        return Airspace(self.scenario)

    def _permitted(self, target: int) -> NDArray[np.bool_]:
        names = self.scenario.targets[target].vehicles
        return np.array([names is None or v.id in names for v in self.scenario.vehicles])

    def _reason(self, target: int, blocked: bool) -> Notice:
        if self.router and target in self.router.barred:
            wholly = ", and nothing within its radius is free"
            text = f"it lies {self.router.barred[target]}"
            return Notice(Code.IN_ZONE, text + wholly * self.scenario.targets[target].is_footprint)
        able = self.able(target)
        if blocked or not able.any() or np.isinf(self.ranges[able]).any():
            return NO_PATH
        within = self.round_trips(target) <= self.ranges
        return NO_ROOM if within.any() and within[self._permitted(target)].any() else BEYOND_RANGE


def _router_for(scenario: Scenario) -> "Router | None":
    if not scenario.has_zones:
        return None
    # These import shapely and numba, which most scenarios do without.
    from ras_planner.airspace.reach import without_remote_zones
    from ras_planner.airspace.router import Router

    near = without_remote_zones(scenario)
    if not near.has_zones:
        return None
    router = Router(near)
    vehicles = scenario.vehicles
    firsts = [v for i, v in enumerate(vehicles) if not i or v.id != vehicles[i - 1].id]
    homes = np.array([vehicle.end for vehicle in firsts])
    for verb, points in (("starts", positions(firsts)), ("has its home", homes)):
        for index, where in sorted(router.airspace.obstacles(points).items()):
            name = firsts[index].id
            raise InfeasibleError(f"vehicle {name!r} {verb} {where}", name)
    return router
