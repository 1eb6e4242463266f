"""MVA and SVA as planners: the paper's tours, taken round zones where they must be."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ras_planner.allocation.forest import Forest, spanning_forest
from ras_planner.allocation.mva import Order, fly_orders, order_alone, visiting_orders
from ras_planner.dubins.paths import Itinerary
from ras_planner.errors import InfeasibleError, UnsupportedError
from ras_planner.model import Algorithm, Code, Notice, Objective, Plan, Scenario, Tour, Unassigned
from ras_planner.model.algorithms import unsupported
from ras_planner.planning.certify import certify
from ras_planner.planning.constraints import Constraints
from ras_planner.planning.filling import Filler
from ras_planner.planning.repair import keep_unless_beaten, repair

if TYPE_CHECKING:
    from ras_planner.airspace.router import Router

RULED_OUT = Notice(
    Code.NO_GUARANTEE, "no guarantee factor: zones or constraints rule out the paper's own tours"
)


def plan_by_paper(scenario: Scenario, algorithm: Algorithm) -> Plan:
    constraints = Constraints(scenario)
    forest = spanning_forest(scenario.vehicles, scenario.targets)
    itineraries, detoured = _legal_itineraries(constraints, algorithm, forest)
    left_out = constraints.left_out(itineraries)
    return certify(
        scenario,
        algorithm,
        [itinerary.tour for itinerary in itineraries],
        unassigned=constraints.unassigned(left_out, blocked=set(left_out)),
        forest=forest,
        voided=[RULED_OUT] if detoured else [],
    )


def replan_by_paper(
    scenario: Scenario, algorithm: Algorithm, flown: Mapping[str, Tour]
) -> tuple[list[Tour], list[Unassigned]]:
    """Return the repaired tours in `flown`, unless the paper's own are legal and clearly better."""
    constraints = Constraints(scenario)
    repaired = repair(constraints, Objective.TOTAL, flown)
    forest = spanning_forest(scenario.vehicles, scenario.targets)
    try:
        fresh, _ = _legal_itineraries(constraints, algorithm, forest)
    except (InfeasibleError, UnsupportedError):
        fresh = None
    filler = Filler(constraints, Objective.TOTAL)
    chosen = filler.fill(keep_unless_beaten(constraints, Objective.TOTAL, repaired, fresh))
    unassigned = constraints.unassigned(constraints.left_out(chosen), filler.blocked)
    return constraints.roster.flown([itinerary.tour for itinerary in chosen]), unassigned


def zones_rule_out_mva(scenario: Scenario) -> list[Notice]:
    """Return the warning that MVA's guarantee is void, if its own tours would break a zone."""
    if not scenario.has_zones:
        return []
    constraints = Constraints(scenario)
    orders = visiting_orders(spanning_forest(scenario.vehicles, scenario.targets))
    return [] if are_clear(constraints, in_open_air(constraints.scenario, orders)) else [RULED_OUT]


def in_open_air(scenario: Scenario, orders: Sequence[Order]) -> list[Itinerary]:
    """Fly the orders by algorithm S, whatever the zones."""
    tours = fly_orders(scenario.vehicles, scenario.targets, orders)
    return [Itinerary(tour, order.tolist(), []) for tour, order in zip(tours, orders, strict=True)]


def are_clear(constraints: Constraints, itineraries: Sequence[Itinerary]) -> bool:
    return constraints.router is None or all(constraints.is_clear(i.tour) for i in itineraries)


def within_reach(
    constraints: Constraints, router: "Router", orders: Sequence[Order]
) -> list[Order]:
    """Give each target that its vehicle cannot reach to the nearest one that can."""
    orders = list(orders)
    owner = np.empty(len(constraints.places), dtype=np.intp)
    for vehicle, order in enumerate(orders):
        owner[order] = vehicle
    able = router.able()
    given_more = set()
    for target in np.flatnonzero(~able[np.arange(len(owner)), owner] & able.any(axis=1)):
        away = np.abs(constraints.starts - constraints.places[target])
        owner[target] = np.argmin(np.where(able[target], away, np.inf))
        given_more.add(int(owner[target]))
    for vehicle in given_more:
        share = np.flatnonzero(owner == vehicle)
        orders[vehicle] = order_alone(constraints.scenario, vehicle, share)
    return orders


def round_zones(
    constraints: Constraints, router: "Router", orders: Sequence[Order]
) -> list[Itinerary]:
    """Fly the orders, once they are `within_reach`."""
    orders = within_reach(constraints, router, orders)
    itineraries = []
    for vehicle, direct in enumerate(in_open_air(constraints.scenario, orders)):
        routed = router.fly(vehicle, direct.order)
        # The router tries a sample of headings, and may miss a path that needs no detour.
        options = filter(None, [routed, direct if constraints.is_clear(direct.tour) else None])
        best = min(options, key=lambda each: (-len(each.order), each.tour.length), default=None)
        if best is None:
            raise constraints.no_way_home(vehicle)
        itineraries.append(best)
    return itineraries


def _legal_itineraries(
    constraints: Constraints, algorithm: Algorithm, forest: Forest
) -> tuple[list[Itinerary], bool]:
    """Return the algorithm's tours and whether they needed detours, or refuse them for range."""
    orders = _orders(forest, algorithm)
    itineraries = in_open_air(constraints.scenario, orders)
    detoured = not are_clear(constraints, itineraries)
    if detoured and constraints.router:
        itineraries = round_zones(constraints, constraints.router, orders)
    for vehicle, (tour, _, _) in enumerate(itineraries):
        if constraints.in_range(vehicle, tour):
            continue
        if not tour.targets:
            raise constraints.too_far_from_home(vehicle, tour)
        one_sortie = constraints.scenario.vehicles[vehicle].turnaround is None
        raise unsupported(
            algorithm,
            f"the {'max_range' if one_sortie else 'turnaround and max_range'} of vehicle "
            f"{tour.vehicle!r} ({constraints.ranges[vehicle]:,.0f} m, "
            f"against a tour of {constraints.range_in_words(tour)})",
        )
    return itineraries, detoured


def _orders(forest: Forest, algorithm: Algorithm) -> list[Order]:
    if algorithm is not Algorithm.SVA:
        return visiting_orders(forest)
    from ras_planner.allocation.sva import christofides_order  # networkx is slow to import.

    return [christofides_order(forest)]
