"""Which zones lie in a fleet's way, given their floors and ceilings.

A zone that binds one vehicle binds them all, as the fleet shares one map of detours.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from ras_planner.errors import InfeasibleError
from ras_planner.model import Code, Notice, Point, Scenario, Tour, Vehicle, Zone
from ras_planner.model.scenario import HIGHEST_GROUND, ground_radius, layer_count
from ras_planner.model.zone import HEIGHT_LIMITS
from ras_planner.planning.heights import ends

VERTICAL_MARGIN = 15.0  # Metres that a flight keeps under a floor, and over a ceiling
ZONES_NAMED = 5
_ASK_FOR_ELEVATION = "give the base's height above sea level with --elevation, or --terrain"


class _Band(NamedTuple):
    """The heights above the ground between which a vehicle flies, but for its two ends."""

    vehicle: Vehicle  # As it flies downwind
    lowest: float
    highest: float
    elevation: float | None


def with_binding_zones(scenario: Scenario, tours: Sequence[Tour] = ()) -> Scenario:
    """Return the scenario with only the zones that bind its fleet.

    Those lose their floors and ceilings, so that they hold for whatever is made of the result.
    """
    if not any(map(has_limits, scenario.keep_out)):
        return scenario
    lifted = lifted_zones(scenario, tours)
    keep_out = [at_all_heights(zone) for zone in scenario.keep_out if zone.id not in lifted]
    return replace(scenario, keep_out=keep_out)


def lifted_zones(scenario: Scenario, tours: Sequence[Tour] = ()) -> dict[str, str]:
    """Say, by id, why each zone that does not bind is out of the fleet's way."""
    limited = [zone for zone in scenario.keep_out if has_limits(zone)]
    if not limited:
        return {}
    bands = _bands(scenario)
    lifted = {}
    for zone in limited:
        sides = {_side_passed(scenario, zone, band) for band in bands}
        if "" not in sides:
            lifted[zone.id] = f"flights pass {' or '.join(sorted(sides))} it"
    return lifted


def has_limits(zone: Zone) -> bool:
    return any(getattr(zone, limit) is not None for limit in HEIGHT_LIMITS)


def at_all_heights(zone: Zone) -> Zone:
    if not has_limits(zone):
        return zone
    return replace(zone, floor=None, ceiling=None, floor_amsl=None, ceiling_amsl=None)


def limits_above_ground(zone: Zone, elevation: float | None) -> tuple[float, float]:
    """Return a zone's floor and ceiling over flat ground. One that is not known is no limit."""

    def above_ground(given: float | None, above_sea: float | None, unknown: float) -> float:
        if above_sea is not None and elevation is not None:
            return above_sea - elevation
        return unknown if given is None else given

    return (
        above_ground(zone.floor, zone.floor_amsl, -math.inf),
        above_ground(zone.ceiling, zone.ceiling_amsl, math.inf),
    )


def refuse_heights_outside_fence(scenario: Scenario) -> None:
    """A geofence's floor and ceiling are to be stayed between, take-off and landing apart."""
    fence = scenario.geofence
    if fence is None or not has_limits(fence):
        return
    for band in _bands(scenario):
        floor, ceiling = limits_above_ground(fence, band.elevation)
        name = band.vehicle.id
        if band.vehicle.height is None and not floor <= band.lowest <= band.highest <= ceiling:
            over = band.highest > ceiling
            where = f"{band.highest:g} m, above the ceiling of {ceiling:g} m"
            if not over:
                where = f"{band.lowest:g} m, below the floor of {floor:g} m"
            raise InfeasibleError(
                f"vehicle {name!r} would fly at {where} that the geofence {fence.id!r} has: "
                "change altitude, or set ceiling",
                name,
            )


def elevation_warnings(scenario: Scenario) -> list[Notice]:
    """Name the limits that count from sea level, where nothing says how high the ground is."""
    texts = []
    if zones := _held_for_want_of_elevation(scenario):
        texts.append(_what_would_lift(zones))
    fence = scenario.geofence
    if fence and _elevation_unknown(scenario) and _counts_from_the_sea(fence):
        texts.append(
            f"the heights of the geofence {fence.id!r} count from sea level, and are not "
            f"checked: {_ASK_FOR_ELEVATION}"
        )
    return [Notice(Code.NO_ELEVATION, text) for text in texts]


@contextmanager
def saying_what_would_lift(scenario: Scenario) -> Iterator[None]:
    """Add to a refusal the zones that may be its cause only because no elevation is known."""
    try:
        yield
    except InfeasibleError as error:
        zones = _held_for_want_of_elevation(scenario)
        if zones and _ASK_FOR_ELEVATION not in str(error):
            named = [zone for zone in zones if repr(zone.id) in str(error)]
            error.args = (f"{error}; {_what_would_lift(named or zones)}",)
        raise


def _bands(scenario: Scenario) -> list[_Band]:
    layers = None
    if scenario.ceiling is not None:  # A plan may share them out anew.
        count = layer_count(scenario.altitude, scenario.layer_spacing, scenario.ceiling)
        top = scenario.altitude + (count - 1) * scenario.layer_spacing
        nominal = sorted(map(scenario.altitude_of, range(len(scenario.vehicles))))
        own = any(vehicle.altitude is not None for vehicle in scenario.vehicles)
        if len(nominal) > 1 and (own or len(nominal) > count):
            layers = (scenario.altitude, min(top, scenario.ceiling))
    bands = []
    for index, vehicle in enumerate(scenario.vehicles):
        heights = [scenario.altitude_of(index)]
        if layers and vehicle.altitude is None:
            heights += layers
        widened = replace(vehicle, turn_radius=ground_radius(vehicle, scenario.wind))
        downwind = ends.with_tailwind(widened, scenario.wind)
        bands.append(_Band(downwind, min(heights), max(heights), scenario.elevation))
    return bands


def _side_passed(scenario: Scenario, zone: Zone, band: _Band) -> str:
    """Return "under" or "over" if a vehicle stays on that side of a zone, or else nothing."""
    floor, ceiling = limits_above_ground(zone, band.elevation)
    floor -= VERTICAL_MARGIN
    ceiling += VERTICAL_MARGIN
    if band.highest > floor and band.lowest < ceiling:
        return ""
    if ceiling <= 0:
        return "over"
    vehicle = band.vehicle
    start = (vehicle.x, vehicle.y)

    def within(place: Point, reach: float) -> bool:
        return _distance(zone, place) <= reach + scenario.clearance

    height = vehicle.height
    if band.highest <= floor:
        if height is None or height <= floor:
            return "under"
        return "" if within(start, ends.height_change_length(vehicle, floor - height)) else "under"
    if height is None:
        climbs_through = within(start, ends.take_off_reach(vehicle, ceiling))
    else:
        climb = ceiling - height
        climbs_through = climb > 0 and within(start, ends.height_change_length(vehicle, climb))
    return (
        ""
        if climbs_through or within(vehicle.end, ends.landing_reach(vehicle, ceiling))
        else "over"
    )


def _distance(zone: Zone, place: Point) -> float:
    if zone.center is not None and zone.radius is not None:
        return math.dist(zone.center, place) - zone.radius
    import shapely  # Slow to import, and most scenarios have no zone.

    return float(shapely.Polygon(zone.polygon, zone.holes).distance(shapely.Point(place)))


def _elevation_unknown(scenario: Scenario) -> bool:
    return scenario.elevation is None and scenario.terrain is None


def _counts_from_the_sea(zone: Zone) -> bool:
    return zone.floor_amsl is not None or zone.ceiling_amsl is not None


def _held_for_want_of_elevation(scenario: Scenario) -> list[Zone]:
    """Return the zones that bind, and that a base at sea level or on high ground would lift."""
    zones = [zone for zone in scenario.keep_out if _counts_from_the_sea(zone)]
    if not zones or not _elevation_unknown(scenario):
        return []
    only = replace(scenario, targets=(), keep_out=zones)
    could_lift: set[str] = set()
    for elevation in (0.0, HIGHEST_GROUND):
        could_lift |= lifted_zones(replace(only, elevation=elevation)).keys()
    could_lift -= lifted_zones(only).keys()
    return [zone for zone in zones if zone.id in could_lift]


def _what_would_lift(zones: Sequence[Zone]) -> str:
    names = ", ".join(repr(zone.id) for zone in zones[:ZONES_NAMED])
    if len(zones) > ZONES_NAMED:
        names += f" and {len(zones) - ZONES_NAMED:,} more"
    subject = f"zone {names} holds" if len(zones) == 1 else f"zones {names} hold"
    return (
        f"{subject} at every height, as a floor or ceiling above sea level cannot be placed: to "
        f"fly under or over, {_ASK_FOR_ELEVATION}"
    )
