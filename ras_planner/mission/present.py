"""The published plan among the zones as they are now: for the alarms, and for the autopilots."""

from collections.abc import Container
from dataclasses import replace

from ras_planner.mission.holding import Orders
from ras_planner.mission.published import Published
from ras_planner.mission.replanning.turns import turning_at
from ras_planner.mission.setup import FleetSetup
from ras_planner.model import Code, Scenario, Tour, Trajectory, Vehicle
from ras_planner.planning.heights.binding import with_binding_zones


def present_scenario(
    published: Published, setup: FleetSetup, ids: Container[str]
) -> Scenario | None:
    """Return these vehicles as they begin their present tours, and the zones that bind them."""
    tours = [tour for name, tour in published.present_tours.items() if name in ids]
    if not tours:
        return None
    fleet = [_flyer(setup, tour, published.start_heights.get(tour.vehicle)) for tour in tours]
    asked = published.instructions
    # The targets say which of the zones in files are within reach.
    targets = [replace(t, vehicles=None) if t.vehicles else t for t in published.targets]
    scenario = setup.scenario(
        fleet, targets, published.geo_origin, asked.keep_out, asked.geofence, asked.clearance
    )
    return with_binding_zones(replace(scenario, targets=(), wind=tours[0].wind), tours)


def orders_of(published: Published, setup: FleetSetup) -> dict[str, Orders]:
    """Return each listed vehicle's part of a plan."""
    scenario = present_scenario(published, setup, setup.ids)
    if scenario is None:
        return {}
    flown = {name for tour in published.present_tours.values() for name in tour.targets}
    pieces = [replace(piece, vehicles=None) for piece in published.plan.pieces if piece.id in flown]
    scenario = replace(scenario, targets=pieces)
    escapes = {
        trouble.vehicle: trouble.until or 0.0
        for trouble in published.troubles
        if trouble.notice.code is Code.ENTERS_ZONE
    }
    return {
        name: Orders(
            published.id,
            scenario,
            published.present_tours.get(name),
            escapes.get(name, 0.0),
            lands=not published.ends_in_refuge(name),
        )
        for name in setup.ids
    }


def withdrawn(orders: dict[str, Orders]) -> dict[str, Orders]:
    """Return orders that take a plan back from a fleet on the ground, so that none can start."""
    return {
        name: replace(each, plan_id=f"{each.plan_id}-withdrawn", tour=None)
        for name, each in orders.items()
    }


def _flyer(setup: FleetSetup, tour: Tour, height: float | None) -> Vehicle:
    """The plan has counted the range, with what was flown before."""
    vehicle = replace(
        setup.vehicle(tour.vehicle, tour.start)
        if tour.vehicle in setup.ids
        else Vehicle(tour.vehicle, *tour.start, tour.turn_radius),
        speed=tour.speed,
        altitude=tour.altitude,
        height=height,
        home=Trajectory(tour).end[:2],
        max_range=None,
    )
    return turning_at(tour.turn_radius, vehicle, tour.wind)
