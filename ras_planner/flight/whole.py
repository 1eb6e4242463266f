"""One tour as a whole flight."""

from dataclasses import replace

from ras_planner.errors import InputError, PlanningError
from ras_planner.flight import inbound, limits, outbound
from ras_planner.flight.check import flight_fault
from ras_planner.flight.room import Room
from ras_planner.model import Scenario, Tour, Trajectory, Vehicle, WholeFlight
from ras_planner.planning.heights.binding import with_binding_zones

# A vehicle in the air needs a waypoint or two on its tour before any turn for the landing.
_STAYS_ON_TOUR_SECONDS = 3.0


def vehicle_of(scenario: Scenario, tour: Tour) -> Vehicle:
    for vehicle in scenario.vehicles:
        if vehicle.id == tour.vehicle:
            return vehicle
    raise InputError(f"the scenario has no vehicle {tour.vehicle!r}")


def zones_for(scenario: Scenario, tour: Tour, height: float | None) -> Scenario:
    """Return the scenario with only the zones that bind one tour, begun at `height` if given."""
    vehicle = vehicle_of(scenario, tour)
    x, y, _ = tour.start
    alone = replace(vehicle, x=x, y=y, home=vehicle.end, altitude=tour.altitude, height=height)
    own = replace(scenario, vehicles=[alone], targets=(), ceiling=None)
    return replace(scenario, keep_out=with_binding_zones(own, [tour]).keep_out)


def range_fault(vehicle: Vehicle, flight: WholeFlight) -> str | None:
    if vehicle.max_range is None or flight.range_used <= vehicle.max_range:
        return None
    return (
        f"the whole flight of {vehicle.id} takes {flight.range_used:,.0f} m, which passes its "
        f"max_range of {vehicle.max_range:,.0f} m"
    )


def whole_flight(
    scenario: Scenario,
    tour: Tour,
    *,
    lands: bool = True,
    height: float | None = None,
    runway_yaw: float | None = None,
    escape: float = 0.0,
) -> WholeFlight:
    """Plan what is flown before and after a tour, or raise why nothing legal was found.

    With a `height` the tour begins in the air, and its first `escape` metres may break zones.
    """
    if tour.altitude < limits.MIN_ALTITUDE:
        raise InputError(
            f"{tour.vehicle} flies at {tour.altitude:g} m; missions need at least "
            f"{limits.MIN_ALTITUDE:g}"
        )
    vehicle = replace(vehicle_of(scenario, tour), turn_radius=tour.turn_radius, speed=tour.speed)
    room = Room(zones_for(scenario, tour, height), vehicle)
    if height is None:
        out = outbound.take_off(tour, room)
    else:
        out = outbound.carry_on(tour, room, max(height, limits.MIN_ALTITUDE), escape)
    trajectory = Trajectory(out.path)
    top, level = out.heights[-1]
    last_target = max(trajectory.target_distances.tolist(), default=0.0) + outbound.BESIDE_A_TARGET
    earliest = max(last_target, top, out.joins_tour, escape, _STAYS_ON_TOUR_SECONDS * tour.speed)
    earliest = min(earliest, out.path.length)
    if lands:
        yaw = tour.start.yaw if runway_yaw is None else runway_yaw
        back = inbound.land(out.path, earliest, level, yaw, room)
    else:
        back = inbound.loiter(out.path, earliest, level, room)

    leaves = back.leaves_tour
    # At the very end, `split` could leave a last target on the far side by rounding.
    kept = trajectory.split(leaves)[0] if leaves < out.path.length else out.path
    heights = (*out.heights, *((leaves + distance, at) for distance, at in back.heights))
    path = replace(kept, segments=kept.segments + back.segments, heights=heights)
    reaches_circuit = leaves + back.reaches_circuit
    unflown = out.path.length - leaves
    along_tour = (*out.along_tour, (leaves, tour.length - unflown), (reaches_circuit, tour.length))
    flight = WholeFlight(
        path,
        take_off=limits.take_off(vehicle, tour.altitude) if height is None else None,
        joins_tour=out.joins_tour,
        leaves_tour=leaves,
        reaches_circuit=reaches_circuit,
        circuit=back.circuit,
        lands=lands,
        along_tour=along_tour,
    )
    if fault := flight_fault(scenario, vehicle, tour, flight, escape):
        raise PlanningError(
            f"the flight of {tour.vehicle} failed its final check and is withheld: it {fault}"
        )
    return flight
