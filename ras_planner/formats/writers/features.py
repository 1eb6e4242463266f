"""A plan as things on a map, which GeoJSON and KML each spell in their own way."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ras_planner.formats.writers.fence import outline, zones_of
from ras_planner.formats.writers.ground import Ground
from ras_planner.formats.writers.waypoints import MAP_STEP, waypoints
from ras_planner.model import Plan, Scenario, Trajectory
from ras_planner.model.zone import HEIGHT_LIMITS
from ras_planner.planning.heights.binding import lifted_zones, with_binding_zones


class Feature(NamedTuple):
    """`parts` holds lists of (lat, lon): one point, one line, or an outline and its holes."""

    role: str
    name: str
    parts: list[list[list[float]]]
    properties: dict[str, Any]


def features(scenario: Scenario, plan: Plan) -> Iterator[Feature]:
    ground = Ground(with_binding_zones(scenario, plan.tours))
    visits: dict[str, dict[str, Any]] = {u.id: {"unassigned": u.reason} for u in plan.unassigned}
    for tour in plan.tours:
        for order, (name, _, time) in enumerate(Trajectory(tour).arrivals(), 1):
            visits[name] = {"vehicle": tour.vehicle, "order": order, "time": round(time, 1)}
        line = ground.lat_lon([each.point for each in waypoints(tour, ground, MAP_STEP)]).tolist()
        if len(line) > 1:
            properties = {
                "vehicle": tour.vehicle,
                "targets": len(tour.targets),
                "length": round(tour.length, 1),
                "duration": round(tour.duration, 1),
                "altitude": tour.altitude,
            }
            yield Feature("tour", tour.vehicle, [line], properties)
    places = ground.lat_lon([(target.x, target.y) for target in scenario.targets]).tolist()
    for target, place in zip(scenario.targets, places, strict=True):
        yield Feature("target", target.id, [[place]], visits[target.id])
    lifted = lifted_zones(scenario, plan.tours)
    for zone, inclusion in zones_of(scenario):
        role = "geofence" if inclusion else "keep_out"
        given = {key: getattr(zone, key) for key in (*HEIGHT_LIMITS, "dates")}
        properties = {key: value for key, value in given.items() if value is not None}
        if zone.id in lifted and not inclusion:
            properties["lifted"] = lifted[zone.id]
        yield Feature(role, zone.id, outline(zone, inclusion, ground), properties)
