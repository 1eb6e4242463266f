"""Which zones lie in a fleet's way, given their floors and ceilings.

A zone that binds one vehicle binds them all, as the fleet shares one map of detours.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ras_planner.model import Code, Notice, Point, Scenario, Tour, Trajectory, Vehicle, Zone
from ras_planner.model.scenario import ground_radius, layer_count
from ras_planner.model.trajectory import Floats
from ras_planner.model.zone import HEIGHT_LIMITS
from ras_planner.planning.heights import ends
from ras_planner.terrain import terrain_of

VERTICAL_MARGIN = 15.0  # Metres that a flight keeps under a floor, and over a ceiling
MOST_LAYERS_PER_VEHICLE = 3  # An altitude of its own may block two of the fleet's layers.
_SAMPLE_SPACING = 10.0  # metres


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
        return bool(level.any()) and not near(zone, self.places, self.clearance).any()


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


def near(zone: Zone, places: ArrayLike, distance: float) -> NDArray[np.bool_]:
    """Say of each place, given as (x, y), whether it is so near to a zone."""
    xy = np.asarray(places, dtype=float)
    if zone.center is not None and zone.radius is not None:
        return np.asarray(np.linalg.norm(xy - zone.center, axis=-1) <= zone.radius + distance)
    import shapely  # Slow to import, and most scenarios have no zone.

    area = shapely.Polygon(zone.polygon, zone.holes)
    shapely.prepare(area)
    low, high = np.reshape(area.bounds, (2, 2))
    found = np.array(np.all((xy >= low - distance) & (xy <= high + distance), axis=-1))
    found[found] = shapely.dwithin(area, shapely.points(xy[found]), distance)
    return found


def zones_overhead(scenario: Scenario, tours: Sequence[Tour]) -> list[Zone]:
    """Return the lifted zones that have a floor. Over terrain, a flight could yet rise to one."""
    lifted = lifted_zones(scenario, tours) if scenario.terrain else {}
    floored = (z for z in scenario.keep_out if z.floor is not None or z.floor_amsl is not None)
    return [zone for zone in floored if zone.id in lifted]


def zones_that_bind_only_some(scenario: Scenario) -> dict[str, str]:
    """Name, by the id of each zone that some of the fleet could pass, a vehicle that cannot."""
    limited = [zone for zone in scenario.keep_out if has_limits(zone)]
    bands = _bands(scenario) if limited and len(scenario.vehicles) > 1 else []
    found = {}
    for zone in limited:
        bound = [band.vehicle.id for band in bands if not _side_passed(scenario, zone, band)]
        if 0 < len(bound) < len(bands):
            found[zone.id] = bound[0]
    return found


def heights_outside_fence(scenario: Scenario) -> Iterator[tuple[Vehicle, Notice]]:
    """Yield each vehicle whose altitude may not lie between the geofence's floor and ceiling."""
    fence = scenario.geofence
    if fence is None or not has_limits(fence):
        return
    for band in _bands(scenario):
        # Over terrain, it is the profile that keeps to limits above sea level.
        floor, ceiling = limits_above_ground(fence, None if scenario.terrain else band.elevation)
        flies = f"vehicle {band.vehicle.id!r} would fly at"
        of_fence = f"m of the geofence {fence.id!r}"
        if band.highest > ceiling:
            text = f"{flies} {band.highest:g} m, above the ceiling of {ceiling:g} {of_fence}"
            yield band.vehicle, Notice(Code.TOO_HIGH, text)
        elif band.lowest < floor:
            text = f"{flies} {band.lowest:g} m, below the floor of {floor:g} {of_fence}"
            yield band.vehicle, Notice(Code.TOO_LOW, text)


def _bands(scenario: Scenario) -> list[_Band]:
    layers = None
    if scenario.ceiling is not None:  # A plan may share them out anew.
        count = layer_count(scenario.altitude, scenario.layer_spacing, scenario.ceiling)
        fleet = len(scenario.vehicles)
        used = min(count, MOST_LAYERS_PER_VEHICLE * fleet)
        top = scenario.altitude + (used - 1) * scenario.layer_spacing
        own = any(vehicle.altitude is not None for vehicle in scenario.vehicles)
        if fleet > 1 and (own or fleet > count):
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
        return bool(near(zone, [place], reach + scenario.clearance)[0])

    height = vehicle.height
    if band.highest <= floor:
        if height is None or height <= floor:
            return "under"
        return "" if within(start, ends.height_change_length(vehicle, floor - height)) else "under"
    take_off = ends.take_off_reach(vehicle, ceiling)
    landing = ends.landing_reach(vehicle, ceiling)
    if scenario.terrain:  # Rising ground keeps a climb low for longer, and an approach too.
        take_off = landing = max(landing, ends.reach_over_terrain(vehicle, band.lowest))
    climb = take_off if height is None else ends.height_change_length(vehicle, ceiling - height)
    if (height is None or height < ceiling) and within(start, climb):
        return ""
    at_home = landing if vehicle.turnaround is None else max(landing, take_off)
    return "" if within(vehicle.end, at_home) else "over"
