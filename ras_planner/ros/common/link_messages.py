"""What the planner and autopilot_link tell each other, as messages."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from std_msgs.msg import Header

from ras_planner import msg
from ras_planner.errors import InputError
from ras_planner.formats.positions import lat_lon
from ras_planner.mission.holding import FlightStage, Holding, Orders
from ras_planner.mission.replanning.turns import turning_at
from ras_planner.model import Point, Scenario, Tour, Trajectory, Vehicle
from ras_planner.ros.common.convert import pieces_from, target_message, tour_from, tour_message
from ras_planner.ros.common.packing import optional, ringed_zone_from, ringed_zone_message

ORDERS_TOPIC = "ras_planner/orders"
STATUS_TOPIC = "autopilot_link/status"

# Orders that take a plan back have no tour, and a scenario must have a vehicle.
_NOBODY = Vehicle("nobody", 0.0, 0.0, 0.0, 1.0)


def or_nan(value: float | None) -> float:
    return math.nan if value is None else float(value)


def origin_from(message: Any) -> Point | None:
    origin = message.origin
    return lat_lon(origin[0], origin[1], "origin: ") if len(origin) == 2 else None


def orders_message(
    header: Header, origin: Point | None, orders: Mapping[str, Orders]
) -> msg.FleetOrders:
    message = msg.FleetOrders(header=header, origin=list(origin or ()))
    for name, own in orders.items():
        message.plan_id = own.plan_id
        if own.tour is not None:
            vehicle = next(each for each in own.scenario.vehicles if each.id == name)
            message.tours.append(tour_message(own.tour))
            message.escapes.append(own.escape)
            message.lands.append(own.lands)
            message.max_climb_rates.append(vehicle.max_climb_rate or 0.0)
            message.max_sink_rates.append(vehicle.max_sink_rate or 0.0)
    if orders:
        scenario = next(iter(orders.values())).scenario
        message.keep_out = [ringed_zone_message(zone) for zone in scenario.keep_out]
        message.geofence = [ringed_zone_message(scenario.geofence)] if scenario.geofence else []
        message.clearance = float(scenario.clearance)
        message.pieces = [target_message(piece) for piece in scenario.targets]
        message.terrain = list(scenario.terrain or ())
        message.elevation = optional(scenario.elevation)
    return message


def orders_from(
    message: msg.FleetOrders, names: Iterable[str], terrain: Sequence[str] = ()
) -> dict[str, Orders]:
    """Return the orders of the named vehicles, or none if there is no plan.

    `terrain` is the link's own copy of the planner's files.
    """
    if not message.plan_id:
        return {}
    tours = {tour.vehicle_id: tour_from(tour) for tour in message.tours}
    columns = (message.escapes, message.lands, message.max_climb_rates, message.max_sink_rates)
    if any(len(column) != len(tours) for column in columns):
        raise InputError("the orders lack a figure for some tour")
    endings = dict(zip(tours, zip(message.escapes, message.lands, strict=True), strict=True))
    fleet = list(map(_vehicle, tours.values(), message.max_climb_rates, message.max_sink_rates))
    scenario = Scenario(
        fleet or [_NOBODY],
        pieces_from(message.pieces),
        keep_out=[ringed_zone_from(zone) for zone in message.keep_out],
        geofence=next(map(ringed_zone_from, message.geofence), None),
        clearance=message.clearance,
        origin=origin_from(message),
        wind=next((tour.wind for tour in tours.values()), None),
        terrain=(terrain or message.terrain) if message.terrain else None,
        elevation=next(iter(message.elevation), None),
    )
    return {
        name: Orders(message.plan_id, scenario, tours.get(name), *endings.get(name, ()))
        for name in names
    }


def _vehicle(tour: Tour, climb: float, sink: float) -> Vehicle:
    vehicle = Vehicle(
        tour.vehicle,
        *tour.start,
        tour.turn_radius,
        speed=tour.speed,
        home=Trajectory(tour).end[:2],
        altitude=tour.altitude,
        max_climb_rate=climb or None,
        max_sink_rate=sink or None,
    )
    return turning_at(tour.turn_radius, vehicle, tour.wind)


def holding_fields(holding: Holding) -> dict[str, Any]:
    """Return a LinkStatus's fields but for its tour, which is slow to make and seldom changes."""
    return {
        "stage": holding.stage.value,
        "plan_id": holding.plan_id,
        "distance": float(holding.distance),
        "fork": or_nan(holding.fork),
        "answered_plan_id": holding.answered,
        "refusal": holding.refusal,
        "lasting": holding.lasting,
        "speed": or_nan(holding.speed),
        "max_bank_deg": or_nan(holding.max_bank_deg),
    }


def holding_from(status: msg.LinkStatus, before: Holding | None = None) -> Holding:
    if status.stage not in {stage.value for stage in FlightStage}:
        raise InputError(f"the stage {status.stage!r} is unknown")
    same_tour = before and before.tour and before.plan_id == status.plan_id and status.tour
    return Holding(
        FlightStage(status.stage),
        status.plan_id,
        before.tour if before and same_tour else next(map(tour_from, status.tour), None),
        status.distance if math.isfinite(status.distance) else 0.0,
        status.fork if math.isfinite(status.fork) else None,
        status.answered_plan_id,
        status.refusal,
        status.lasting,
        status.speed if 0 < status.speed < math.inf else None,
        status.max_bank_deg if 0 < status.max_bank_deg <= 90 else None,
    )
