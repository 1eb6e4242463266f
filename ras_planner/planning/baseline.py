"""What `mva` would return, which `refine` must never be worse than."""

import time
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ras_planner.allocation.mva import Order
from ras_planner.dubins.paths import Itinerary
from ras_planner.model import Objective
from ras_planner.planning import paper, sorties
from ras_planner.planning.constraints import Constraints
from ras_planner.planning.final_check import constraint_fault

TARGETS_TIMED = 60
SHORTER_LEGS = 0.75  # A searched plan takes so much of the time that MVA's does.


class Baseline:
    """Detours take long among many zones, so they are found only if the search may need them."""

    def __init__(self, constraints: Constraints, orders: Sequence[Order]) -> None:
        self._constraints = constraints
        self._orders = sorties.orders_by_sortie(constraints.roster, [[order] for order in orders])
        self._direct = paper.in_open_air(constraints.scenario, self._orders)
        self._router = None if paper.are_clear(constraints, self._direct) else constraints.router

    @cached_property
    def itineraries(self) -> list[Itinerary] | None:
        """MVA's, unless they break a constraint."""
        constraints = self._constraints
        itineraries = self._direct
        if self._router:
            itineraries = paper.round_zones(constraints, self._router, self._orders)
        given = constraints.roster.given
        if not given.has_constraints:
            return itineraries
        tours = constraints.roster.flown([itinerary.tour for itinerary in itineraries])
        left_out = constraints.unassigned(constraints.left_out(itineraries), blocked=())
        return None if constraint_fault(given, tours, left_out) else itineraries

    @property
    def is_ruled_out(self) -> bool:
        """Whether the paper's own tours break a zone or a constraint."""
        return self._router is not None or self.itineraries is None

    def routing_time(self) -> float:
        """Return about the seconds that it takes to fly a plan round the zones, by flying some."""
        if self._router is None:
            return 0.0
        able = self._router.able()
        vehicle = int(np.argmax([len(order) for order in self._orders]))
        some = self._orders[vehicle][:TARGETS_TIMED].tolist()
        began = time.perf_counter()
        self._router.fly(vehicle, some)
        seconds_per_leg = (time.perf_counter() - began) / (len(some) + 1)
        return SHORTER_LEGS * seconds_per_leg * (len(able) + 1)

    def rival_of(self, found: list[Itinerary], objective: Objective) -> list[Itinerary] | None:
        """Return MVA's itineraries, unless even without their detours and turns they are worse."""
        constraints = self._constraints
        if self._router is None:
            return self.itineraries
        able = self._router.able()
        if able[constraints.left_out(found)].any():
            return self.itineraries
        orders = paper.within_reach(constraints, self._router, self._orders)
        orders = [order[able[order, vehicle]] for vehicle, order in enumerate(orders)]
        least = constraints.roster.straight_value(objective, orders)
        return self.itineraries if least < constraints.rank(objective, found)[1] else None
