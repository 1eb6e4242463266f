"""Which zones lie in a fleet's way, given their floors and ceilings.

A zone that binds one vehicle binds them all, as the fleet shares one map of detours.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ras_planner.errors import InfeasibleError
from ras_planner.model import Code, Notice, Point, Scenario, Tour, Trajectory, Vehicle, Zone
from ras_planner.model.scenario import HIGHEST_GROUND, ground_radius, layer_count
from ras_planner.model.trajectory import Floats
from ras_planner.model.zone import HEIGHT_LIMITS
from ras_planner.planning.heights import ends
from ras_planner.terrain import terrain_of

VERTICAL_MARGIN = 15.0  # Metres that a flight keeps under a floor, and over a ceiling
ZONES_NAMED = 5
_SAMPLE_SPACING = 10.0  # metres
_ASK_FOR_ELEVATION = "give the base's height above sea level with --elevation, or --terrain"


class _Band(NamedTuple):
    """The heights above the ground between which a vehicle flies, but for its two ends."""

    vehicle: Vehicle  # As it flies downwind, with any height counted from the ground below it
    lowest: float
    highest: float
    elevation: float | None  # Of its home


class _Flown(NamedTuple):
    """A tour over terrain, every so many metres."""

    places: Floats
    ground: Floats
    heights: Floats  # Above that ground
    clearance: float

    @classmethod
    def of(cls, scenario: Scenario, tour: Tour) -> "_Flown":
        terrain = terrain_of(scenario)
        assert terrain is not None
        line = Trajectory(tour).polyline(math.inf, _SAMPLE_SPACING)
        ground = terrain.heights(line.points)
        heights = np.interp(line.distances, *np.transpose(tour.profile)) - ground
        return cls(line.points, ground, heights, scenario.clearance)

    def went_round(self, zone: Zone) -> bool:
        """Say whether it is somewhere level with a zone that it never crosses."""
        floor, ceiling = limits_above_ground(zone, self.ground)
        level = (self.heights > floor - VERTICAL_MARGIN) & (
            self.heights < ceiling + VERTICAL_MARGIN
        )
        return bool(level.any()) and not comes_within(zone, self.places, self.clearance, line=True)


def with_binding_zones(scenario: Scenario, tours: Sequence[Tour] = ()) -> Scenario:
    """Return the scenario with only the zones that bind its fleet.

    Those lose their floors and ceilings, so that they hold for whatever is made of the result.
    Terrain may take a flight higher than its altitude: only the `tours` of a plan tell how high.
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
    profiles = [_Flown.of(scenario, tour) for tour in tours if tour.profile and tour.segments]
    lifted = {}
    for zone in limited:
        sides = {_side_passed(scenario, zone, band) for band in bands}
        if "" not in sides and not any(each.went_round(zone) for each in profiles):
            lifted[zone.id] = f"flights pass {' or '.join(sorted(sides))} it"
    return lifted


def has_limits(zone: Zone) -> bool:
    return any(getattr(zone, limit) is not None for limit in HEIGHT_LIMITS)


def at_all_heights(zone: Zone) -> Zone:
    if not has_limits(zone):
        return zone
    return replace(zone, floor=None, ceiling=None, floor_amsl=None, ceiling_amsl=None)


def limits_above_ground(zone: Zone, elevation: Any) -> tuple[Any, Any]:
    """Return a zone's floor and ceiling over ground at one elevation, or an array of them.

    One that cannot be placed is no limit.
    """

    def above_ground(given: float | None, above_sea: float | None, unknown: float) -> Any:
        if above_sea is not None and elevation is not None:
            return above_sea - elevation
        return unknown if given is None else given

    return (
        above_ground(zone.floor, zone.floor_amsl, -math.inf),
        above_ground(zone.ceiling, zone.ceiling_amsl, math.inf),
    )


def comes_within(zone: Zone, places: ArrayLike, distance: float, *, line: bool = False) -> bool:
    """Say whether any of some places, or the `line` through them, is so near to a zone."""
    import shapely  # Slow to import, and most scenarios have no zone.

    rows = np.reshape(places, (-1, 2))
    shape = shapely.linestrings(rows) if line else shapely.multipoints(rows)
    core = shapely.Polygon(zone.polygon, zone.holes) if zone.polygon else shapely.Point(zone.center)
    shapely.prepare(core)
    return bool(shapely.dwithin(core, shape, distance + (zone.radius or 0.0)))


def refuse_heights_outside_fence(scenario: Scenario) -> None:
    """A geofence's floor and ceiling are to be stayed between, take-off and landing apart."""
    fence = scenario.geofence
    if fence is None or not has_limits(fence):
        return
    for band in _bands(scenario):
        # Over terrain, it is the profile that keeps to limits above sea level.
        floor, ceiling = limits_above_ground(fence, None if scenario.terrain else band.elevation)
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
    terrain = terrain_of(scenario)
    bands = []
    for index, vehicle in enumerate(scenario.vehicles):
        heights = [scenario.altitude_of(index)]
        if layers and vehicle.altitude is None:
            heights += layers
        widened = replace(vehicle, turn_radius=ground_radius(vehicle, scenario.wind))
        downwind = ends.with_tailwind(widened, scenario.wind)
        elevation = scenario.elevation
        if terrain:
            elevation, below = terrain.heights([vehicle.end, (vehicle.x, vehicle.y)]).tolist()
            if vehicle.height is not None:
                downwind = replace(downwind, height=vehicle.height + elevation - below)
        bands.append(_Band(downwind, min(heights), max(heights), elevation))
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
        return comes_within(zone, place, reach + scenario.clearance)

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
    at_home = ends.landing_reach(vehicle, ceiling)
    if vehicle.turnaround is not None:
        at_home = max(at_home, ends.take_off_reach(vehicle, ceiling))
    return "" if climbs_through or within(vehicle.end, at_home) else "over"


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
