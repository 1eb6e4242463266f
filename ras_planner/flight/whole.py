"""One tour as a whole flight."""

from dataclasses import replace

from ras_planner.errors import InputError, PlanningError
from ras_planner.flight import inbound, limits, outbound
from ras_planner.flight.check import flight_fault
from ras_planner.flight.following import Followed, follow
from ras_planner.flight.room import Room
from ras_planner.model import Scenario, Tour, Trajectory, Vehicle, WholeFlight
from ras_planner.model.scenario import on_sortie
from ras_planner.planning.heights.binding import VERTICAL_MARGIN, with_binding_zones, zones_overhead
from ras_planner.planning.heights.contour import with_profile
from ras_planner.planning.heights.corridor import HeightRules, Rates
from ras_planner.terrain import terrain_of

# A vehicle in the air needs a waypoint or two on its tour before any turn for the landing.
_STAYS_ON_TOUR_SECONDS = 3.0
_UNDER_FLOORS = VERTICAL_MARGIN - 3  # A whole flight over terrain is a little higher than its tour.


def vehicle_of(scenario: Scenario, tour: Tour) -> Vehicle:
    """Return the vehicle of a tour, with the range that it has for that sortie."""
    for vehicle in scenario.vehicles:
        if vehicle.id == tour.vehicle:
            return on_sortie(vehicle, tour.sortie, scenario.wind)
    raise InputError(f"the scenario has no vehicle {tour.vehicle!r}")


def zones_for(scenario: Scenario, tour: Tour, height: float | None) -> Scenario:
    """Return the scenario with only the zones that bind one tour, begun at `height` if given."""
    bound = with_binding_zones(_alone(scenario, tour, height), [tour])
    return replace(scenario, keep_out=bound.keep_out)


def height_rules(scenario: Scenario, tour: Tour, height: float | None) -> HeightRules | None:
    """Return what the flight of one tour must keep to over the terrain, if there is any."""
    terrain = terrain_of(scenario)
    if terrain is None:
        return None
    rates = Rates.of(vehicle_of(scenario, tour))
    overhead = zones_overhead(_alone(scenario, tour, height), [tour])
    return HeightRules(
        scenario, terrain, tour.altitude, rates, overhead=overhead, under_floors=_UNDER_FLOORS
    )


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

    With a `height` above home the tour begins in the air, and its first `escape` metres may break
    zones. It lands along `runway_yaw`, or else the way that it would take off from home.
    """
    if tour.altitude < limits.MIN_ALTITUDE:
        raise InputError(
            f"{tour.vehicle} flies at {tour.altitude:g} m; missions need at least "
            f"{limits.MIN_ALTITUDE:g}"
        )
    tour = replace(tour, wind=scenario.wind or tour.wind)
    if tour.spans:  # It may begin part of the way along a pass.
        first = min(tour.spans[0], float(Trajectory(tour).target_distances[0]))
        tour = replace(tour, spans=(first, *tour.spans[1:]))
    vehicle = _at_its_start(scenario, tour, height)
    if runway_yaw is None:
        runway_yaw = on_sortie(vehicle, 1, tour.wind).yaw
    vehicle = replace(vehicle, turn_radius=tour.turn_radius)
    room = Room(
        zones_for(scenario, tour, height), vehicle, tour.wind, height_rules(scenario, tour, height)
    )
    if height is None:
        out = outbound.take_off(tour, room)
    else:
        out = outbound.carry_on(tour, room, height, escape)
    flight = _completed(tour, out, _way_in(out, room, runway_yaw if lands else None, escape), room)
    if fault := flight_fault(scenario, vehicle, tour, flight, escape):
        raise PlanningError(
            f"the flight of {tour.vehicle} failed its final check and is withheld: it {fault}"
        )
    return flight


def _alone(scenario: Scenario, tour: Tour, height: float | None) -> Scenario:
    vehicle = replace(_at_its_start(scenario, tour, height), turnaround=None)
    return replace(scenario, vehicles=[vehicle], targets=(), ceiling=None)


def _at_its_start(scenario: Scenario, tour: Tour, height: float | None) -> Vehicle:
    vehicle = vehicle_of(scenario, tour)
    x, y, yaw = tour.start
    moved = replace(vehicle, x=x, y=y, yaw=yaw, home=vehicle.end, height=height)
    return replace(moved, speed=tour.speed, altitude=tour.altitude)


def _way_in(
    out: outbound.Outbound, room: Room, runway_yaw: float | None, escape: float
) -> inbound.Way:
    """Return the way to the circle that ends the flight. With no runway it stays in that."""
    path = out.path
    top, level = out.heights[-1]
    if room.airfield:
        level = path.altitude
    last_target = max(Trajectory(path).target_distances.tolist(), default=0.0)
    on_tour = max(out.joins_tour, escape, _STAYS_ON_TOUR_SECONDS * path.speed)
    earliest = min(max(last_target + limits.BESIDE_A_TARGET, top, on_tour), path.length)
    if runway_yaw is None:
        return inbound.way_to_loiter(path, earliest, level, room)
    return inbound.way_to_land(path, earliest, level, runway_yaw, room)


def _completed(tour: Tour, out: outbound.Outbound, way: inbound.Way, room: Room) -> WholeFlight:
    leaves = way.leaves_tour
    # At the very end, `split` could leave a last target on the far side by rounding.
    kept = Trajectory(out.path).split(leaves)[0] if leaves < out.path.length else out.path
    path = replace(kept, segments=kept.segments + way.connection.segments, heights=(), profile=())
    unflown = out.path.length - leaves
    along_tour = (*out.along_tour, (leaves, tour.length - unflown), (path.length, tour.length))

    airfield = room.airfield
    elevation = airfield.elevation if airfield else 0.0
    followed = Followed(path, out.heights, 0.0, ())
    if airfield:
        followed = follow(path, out.heights, way, room, airfield)
    path = followed.path
    reaches_circuit = path.length
    level = followed.profile[-1][1] - elevation
    segments, descent = inbound.ending(way, level, room)
    heights = (*followed.profile, *((reaches_circuit + d, elevation + z) for d, z in descent))
    path = replace(path, segments=path.segments + segments, heights=heights)
    return WholeFlight(
        with_profile(path, heights, elevation) if airfield else path,
        take_off=out.take_off and (out.take_off[0], out.take_off[1] - elevation),
        joins_tour=followed.moved(out.joins_tour),
        leaves_tour=followed.moved(leaves),
        reaches_circuit=reaches_circuit,
        circuit=way.circuit if way.touchdown else way.circuit._replace(height=level),
        lands=way.touchdown is not None,
        along_tour=followed.moved_pairs(along_tour),
        climbs_until=followed.climbs_until,
    )
