"""A plan as things on a map, which GeoJSON and KML each spell in their own way."""

from collections.abc import Iterator, Mapping
from enum import Enum
from typing import Any, NamedTuple

from ras_planner.formats.coverage import Owners, outlines, plan_coverage
from ras_planner.formats.shown import has_sorties, tour_names
from ras_planner.formats.writers.fence import outline, zones_of
from ras_planner.formats.writers.ground import Ground
from ras_planner.formats.writers.map_line import above_sea, map_line
from ras_planner.formats.writers.waypoints import Waypoint
from ras_planner.model import Plan, Scenario, Target, Tour, Trajectory
from ras_planner.model.zone import HEIGHT_LIMITS
from ras_planner.planning.heights.binding import lifted_zones, with_binding_zones

_TARGET_KEYS = ("radius", "spacing", "run_in", "trigger_distance")
_FINE = 9  # Digits of a degree, at which a sliver keeps its shape


class FeatureKind(Enum):
    POINT = "point"
    LINE = "line"
    POLYGON = "polygon"


class Feature(NamedTuple):
    """`parts` holds lists of (lat, lon): one point, one line, or an outline and its holes.

    A tour over terrain has (lat, lon, height above sea level).
    """

    role: str
    name: str
    form: FeatureKind
    parts: list[list[list[float]]]
    properties: dict[str, Any]


def features(scenario: Scenario, plan: Plan) -> Iterator[Feature]:
    ground = Ground(with_binding_zones(scenario, plan.tours))
    visits: dict[str, dict[str, Any]] = {u.id: {"unassigned": u.reason} for u in plan.unassigned}
    numbered = has_sorties(plan.tours)
    for tour, name in zip(plan.tours, tour_names(plan.tours), strict=True):
        flight: dict[str, Any] = {"vehicle": tour.vehicle}
        if numbered:
            flight["sortie"] = tour.sortie + 1
        for order, arrival in enumerate(Trajectory(tour).arrivals(), 1):
            visits[arrival.target] = {**flight, "order": order, "time": round(arrival.time, 1)}
        line = map_line(tour, ground)
        if len(line) > 1:
            yield Feature(
                "tour",
                name,
                FeatureKind.LINE,
                [_places(tour, line, ground)],
                flight | _figures(tour),
            )
    yield from _points(scenario, visits, ground)
    yield from _lines_and_areas(scenario, plan, visits, ground)
    lifted = lifted_zones(scenario, plan.tours)
    for zone, inclusion in zones_of(scenario):
        role = "geofence" if inclusion else "keep_out"
        given = {key: getattr(zone, key) for key in (*HEIGHT_LIMITS, "dates")}
        properties = {key: value for key, value in given.items() if value is not None}
        if zone.id in lifted and not inclusion:
            properties["lifted"] = lifted[zone.id]
        yield Feature(
            role, zone.id, FeatureKind.POLYGON, outline(zone, inclusion, ground), properties
        )


def _points(
    scenario: Scenario, visits: Mapping[str, dict[str, Any]], ground: Ground
) -> Iterator[Feature]:
    targets = [target for target in scenario.targets if not (target.line or target.area)]
    places = ground.lat_lon([(target.x, target.y) for target in targets]).tolist()
    for target, place in zip(targets, places, strict=True):
        properties = visits[target.id] | _given(target)
        yield Feature("target", target.id, FeatureKind.POINT, [[place]], properties)


def _lines_and_areas(
    scenario: Scenario, plan: Plan, visits: Mapping[str, dict[str, Any]], ground: Ground
) -> Iterator[Feature]:
    """Yield each as it was given, then its pieces, then each part that is not covered."""
    coverages = {each.name: each for each in plan_coverage(scenario.targets, plan)}
    owner = Owners(scenario.targets)
    for target in scenario.targets:
        if target.line or target.area:
            covered = round(1 - coverages[owner(target.id)].share_missing, 4)
            form = FeatureKind.LINE if target.line else FeatureKind.POLYGON
            parts = [ground.lat_lon(ring).tolist() for ring in (target.corners, *target.holes)]
            yield Feature("target", target.id, form, parts, _given(target) | {"covered": covered})
    for piece in plan.pieces:
        line = ground.lat_lon(piece.corners).tolist()
        yield Feature("piece", piece.id, FeatureKind.LINE, [line], visits[piece.id])
    for each in coverages.values():
        for part in outlines(each.missing):
            form = FeatureKind.POLYGON if each.is_area else FeatureKind.LINE
            parts = [ground.lat_lon(r[:-1] if each.is_area else r, _FINE).tolist() for r in part]
            yield Feature("not_covered", each.name, form, parts, {})


def _given(target: Target) -> dict[str, Any]:
    given = {key: value for key in _TARGET_KEYS if (value := getattr(target, key))}
    if target.direction_deg is not None:
        given["direction_deg"] = target.direction_deg
    return given


def _places(tour: Tour, line: list[Waypoint], ground: Ground) -> list[list[float]]:
    places = ground.lat_lon([each.point for each in line]).tolist()
    if not tour.profile:
        return places
    return [[*place, height] for place, height in zip(places, above_sea(tour, line), strict=True)]


def _figures(tour: Tour) -> dict[str, Any]:
    figures = {
        "targets": len(tour.targets),
        "length": round(tour.length, 1),
        "duration": round(tour.duration, 1),
        "altitude": tour.altitude,
    }
    if tour.departure:
        figures["departure"] = round(tour.departure, 1)
    if tour.wind is not None:
        figures["wind_speed"] = tour.wind.speed
        figures["wind_from_deg"] = tour.wind.from_deg
    return figures
