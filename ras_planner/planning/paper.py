"""MVA and SVA as planners: the paper's tours, taken round zones where they must be."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ras_planner.allocation.forest import Forest, positions, spanning_forest
from ras_planner.allocation.mva import Order, fly_orders, order_alone, visiting_orders
from ras_planner.dubins.paths import Itinerary
from ras_planner.errors import InfeasibleError
from ras_planner.model import Plan, Scenario, Tour, Unassigned
from ras_planner.planning.certify import certify
from ras_planner.planning.options import unsupported
from ras_planner.planning.verify import first_fault

if TYPE_CHECKING:
    from ras_planner.airspace.router import Router

NO_WAY = "no path was found that reaches it and leaves again clear of the zones"


def plan_by_paper(scenario: Scenario, algorithm: str) -> Plan:
    forest = spanning_forest(scenario.vehicles, scenario.targets)
    orders = _orders(forest, algorithm)
    tours = fly_orders(scenario.vehicles, scenario.targets, orders)
    unassigned = []
    router = open_airspace(scenario)
    detoured = router is not None and first_fault(scenario, tours) is not None
    if router is not None and detoured:
        flights = fly_round_zones(router, orders)
        tours = [flight.tour for flight in flights]
        unassigned = [
            Unassigned(scenario.targets[t].id, zone_reason(router, t))
            for t in left_out(scenario, flights)
        ]
    _refuse_over_range(scenario, algorithm, tours)
    return certify(
        scenario, algorithm, tours, unassigned=unassigned, forest=forest, constrained=detoured
    )


def _orders(forest: Forest, algorithm: str) -> list[Order]:
    if algorithm != "sva":
        return visiting_orders(forest)
    from ras_planner.allocation.sva import christofides_order

    return [christofides_order(forest)]


def _refuse_over_range(scenario: Scenario, algorithm: str, tours: Sequence[Tour]) -> None:
    for vehicle, tour in zip(scenario.vehicles, tours, strict=True):
        if vehicle.max_range is not None and tour.length > vehicle.max_range:
            if not tour.targets:
                raise too_far_from_home(scenario, tour)
            raise unsupported(
                algorithm,
                f"the max_range of vehicle {vehicle.id!r} ({vehicle.max_range:,.0f} m, against a "
                f"tour of {tour.length:,.0f} m)",
            )


def too_far_from_home(scenario: Scenario, tour: Tour) -> InfeasibleError:
    reach = next(vehicle.max_range for vehicle in scenario.vehicles if vehicle.id == tour.vehicle)
    return InfeasibleError(
        f"vehicle {tour.vehicle!r} cannot get home: that takes {tour.length:,.0f} m, and its "
        f"max_range is {reach:,.0f} m",
        tour.vehicle,
    )


def open_airspace(scenario: Scenario) -> "Router | None":
    """Return a router if there are zones. Refuse a vehicle whose start or home is barred."""
    if not scenario.has_zones:
        return None
    from ras_planner.airspace.router import Router
    from ras_planner.airspace.zones import Airspace

    router = Router(scenario, Airspace(scenario))
    vehicles = scenario.vehicles
    for verb, points in (("starts", positions(vehicles)), ("has its home", router.ends)):
        for index, where in sorted(router.airspace.obstacles(points).items()):
            raise InfeasibleError(
                f"vehicle {vehicles[index].id!r} {verb} {where}", vehicles[index].id
            )
    return router


def fly_or_refuse(
    router: "Router", vehicle: int, order: Sequence[int], hints: Sequence[float] = ()
) -> Itinerary:
    flight = router.fly(vehicle, order, hints)
    if flight is None:
        name = router.scenario.vehicles[vehicle].id
        raise InfeasibleError(f"vehicle {name!r} has no way home clear of the zones", name)
    return flight


def fly_round_zones(router: "Router", orders: Sequence[Order]) -> list[Itinerary]:
    """Fly the orders. A target that its vehicle cannot reach goes to the nearest one that can."""
    scenario = router.scenario
    orders = list(orders)
    owner = np.empty(len(router.points), dtype=np.intp)
    for vehicle, order in enumerate(orders):
        owner[order] = vehicle
    able = router.able()
    starts = positions(scenario.vehicles)
    gainers = set()
    for target in np.flatnonzero(~able[np.arange(len(owner)), owner] & able.any(axis=1)):
        away = np.hypot(*(starts - router.points[target]).T)
        owner[target] = np.argmin(np.where(able[target], away, np.inf))
        gainers.add(int(owner[target]))
    for vehicle in gainers:
        orders[vehicle] = order_alone(scenario, vehicle, np.flatnonzero(owner == vehicle))
    return [fly_or_refuse(router, v, order.tolist()) for v, order in enumerate(orders)]


def left_out(scenario: Scenario, flights: Sequence[Itinerary]) -> list[int]:
    flown = np.zeros(len(scenario.targets), dtype=bool)
    for flight in flights:
        flown[flight.order] = True
    return np.flatnonzero(~flown).tolist()


def zone_reason(router: "Router", target: int) -> str:
    return f"it lies {router.barred[target]}" if target in router.barred else NO_WAY
