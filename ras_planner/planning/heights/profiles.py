"""Giving each tour of a plan its profile over the terrain."""

import math
from collections.abc import Container, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ras_planner.errors import InfeasibleError
from ras_planner.model import Code, Notice, Scenario, Tour, Trajectory, Vehicle, Zone
from ras_planner.model.scenario import climb_slope, on_sortie, sink_slope
from ras_planner.planning.heights import ends
from ras_planner.planning.heights.binding import (
    VERTICAL_MARGIN,
    lifted_zones,
    limits_above_ground,
    near,
    with_binding_zones,
    zones_overhead,
)
from ras_planner.planning.heights.contour import (
    Contour,
    NoProfileError,
    PathEnds,
    fitted,
    with_profile,
)
from ras_planner.planning.heights.corridor import BESIDE_A_ZONE, ROUNDING, HeightRules, Rates
from ras_planner.terrain import Terrain, terrain_of

if TYPE_CHECKING:
    from ras_planner.airspace.zones import Airspace

NOTABLE_ERROR = 4.0  # Metres by which a vehicle in the air may be off, with no warning
_NOT_WORTH_A_CIRCLE = 2.0  # Metres by which one that is planned anew may be

CIRCLES = Notice(
    Code.NO_GUARANTEE, "no guarantee factor: tours have circles in which to climb or sink"
)


class ZonesInTheWayError(InfeasibleError):
    """The terrain takes a tour through zones that it would have passed under or over."""

    def __init__(self, vehicle: str, zones: Sequence[str]) -> None:
        text = f"the terrain takes vehicle {vehicle!r} between the floor and ceiling of zone"
        super().__init__(f"{text} {zones[0]!r}", vehicle)
        self.zones = zones


class NoRangeToCircleError(InfeasibleError):
    """The circles take tours past their range. `added` has the range that they use, by vehicle."""

    def __init__(self, added: dict[str, float]) -> None:
        name, metres = next(iter(added.items()))
        super().__init__(
            f"vehicle {name!r} lacks the max_range for {metres:,.0f} m of circles in which to "
            "climb or sink over the terrain",
            name,
        )
        self.added = added


class Profiled(NamedTuple):
    tours: tuple[Tour, ...]
    circled: bool
    warnings: list[Notice]
    excused: set[str]  # Vehicles in the air that nothing can keep at a legal height


def with_profiles(
    scenario: Scenario, tours: Sequence[Tour], fixed: Container[str] = (), *, replan: bool = False
) -> Profiled:
    """Fit tours that have their altitudes and wind to the terrain, or raise where one cannot be.

    The present tours of the `fixed` vehicles are being flown: they keep their segments, and get
    the best profile that there is. For a `replan`, a vehicle in the air is let off a little.
    """
    terrain = terrain_of(scenario)
    if terrain is None:
        return Profiled(tuple(tours), False, [], set())
    profiler = _Profiler(scenario, terrain, replan)
    vehicles = {vehicle.id: vehicle for vehicle in scenario.vehicles}
    fitted_tours = []
    warnings = []
    excused = set()
    over_range: dict[str, float] = {}
    for tour in tours:
        vehicle = on_sortie(vehicles[tour.vehicle], tour.sortie, scenario.wind)
        is_fixed = vehicle.id in fixed and not tour.sortie
        contour = profiler.as_it_is(vehicle, tour) if is_fixed else profiler.fit(vehicle, tour)
        path = with_profile(contour.path, contour.profile, terrain.height_at(vehicle.end))
        fitted_tours.append(path)
        zones = profiler.zones_in_the_way(vehicle, contour, path)
        if is_fixed and (notices := _warnings(contour, zones)):
            warnings += notices
            excused.add(vehicle.id)
        elif zones:
            raise ZonesInTheWayError(vehicle.id, zones)
        used = Trajectory(path).range_used
        if path.length > tour.length and vehicle.max_range is not None and used > vehicle.max_range:
            added = used - Trajectory(tour).range_used
            over_range[vehicle.id] = max(over_range.get(vehicle.id, 0.0), added)
    if over_range:
        raise NoRangeToCircleError(over_range)
    circled = any(new.length > old.length for new, old in zip(fitted_tours, tours, strict=True))
    return Profiled(tuple(fitted_tours), circled, warnings, excused)


class _Profiler:
    def __init__(self, scenario: Scenario, terrain: Terrain, replan: bool) -> None:
        self._scenario = scenario
        self._terrain = terrain
        self._replan = replan

    def as_it_is(self, vehicle: Vehicle, tour: Tour) -> Contour:
        return Contour(self._rules(vehicle, tour), tour, self._ends(vehicle))

    def fit(self, vehicle: Vehicle, tour: Tour) -> Contour:
        rules = self._rules(vehicle, tour)
        wanted = self._ends(vehicle)
        if wanted.first is None or not self._replan:
            return fitted(rules, tour, wanted, self._is_clear)[0]
        as_it_is = Contour(rules, tour, wanted)
        if max(as_it_is.too_low().excess, as_it_is.too_high().excess) <= _NOT_WORTH_A_CIRCLE:
            return as_it_is
        with suppress(NoProfileError):
            return fitted(rules, tour, wanted, self._is_clear)[0]
        # Under a steep face, every circle passes over rising ground. A low one is better than none.
        clearance = wanted.first - as_it_is.relief.top[0]
        sag = max(min(clearance, tour.altitude), 0.0) / 2
        return fitted(rules, tour, wanted._replace(sag=sag), self._is_clear)[0]

    def zones_in_the_way(self, vehicle: Vehicle, contour: Contour, tour: Tour) -> list[str]:
        """Return the ids of the lifted zones that a tour comes near while it is level with them."""
        if not self._lifted or not tour.segments:
            return []
        distances = contour.distances
        ground = contour.relief.below_least
        highest = np.interp(distances, *np.transpose(tour.profile)) - ground - ROUNDING
        lowest = highest - (contour.relief.below_most - ground)
        downwind = ends.with_tailwind(vehicle, tour.wind)
        lowest = np.minimum(lowest, sink_slope(downwind) * (tour.length - distances))
        if vehicle.height is None:
            lowest = np.minimum(lowest, climb_slope(downwind) * distances)
        reach = self._scenario.clearance + BESIDE_A_ZONE
        found = []
        for zone in self._lifted:
            floor, ceiling = limits_above_ground(zone, ground)
            level = (highest > floor - VERTICAL_MARGIN) & (lowest < ceiling + VERTICAL_MARGIN)
            if near(zone, contour.places[level], reach).any():
                found.append(zone.id)
        return found

    def _rules(self, vehicle: Vehicle, tour: Tour) -> HeightRules:
        """Where a zone lies over its base or a target, it cannot go round, and so stays under."""
        stops = np.vstack([tour.start[:2], vehicle.end, Trajectory(tour).target_poses[:, :2]])
        clearance = self._scenario.clearance
        overhead = [zone for zone in self._overhead if near(zone, stops, clearance).any()]
        rates = Rates.of(vehicle)
        return HeightRules(self._scenario, self._terrain, tour.altitude, rates, overhead=overhead)

    def _ends(self, vehicle: Vehicle) -> PathEnds:
        if vehicle.height is None:
            return PathEnds()
        return PathEnds(first=self._terrain.height_at(vehicle.end) + vehicle.height)

    def _is_clear(self, circle: Tour) -> bool:
        if not self._scenario.has_zones:
            return True
        airspace = self._airspace
        line = Trajectory(circle).polyline(airspace.margin / 10)
        return airspace.breach(line.points, 0.9 * airspace.margin) is None

    @cached_property
    def _airspace(self) -> "Airspace":
        from ras_planner.airspace.zones import Airspace

        return Airspace(with_binding_zones(self._scenario))

    @cached_property
    def _overhead(self) -> list[Zone]:
        return zones_overhead(self._scenario, ())

    @cached_property
    def _lifted(self) -> list[Zone]:
        lifted = lifted_zones(self._scenario)
        return [zone for zone in self._scenario.keep_out if zone.id in lifted]


def _warnings(contour: Contour, zones: Sequence[str]) -> list[Notice]:
    name = contour.path.vehicle
    warnings = []
    for code, (station, excess), what in (
        (Code.TOO_LOW, contour.too_low(), "under its altitude above the ground"),
        (Code.TOO_HIGH, contour.too_high(), "over the ceiling"),
    ):
        if excess > NOTABLE_ERROR and contour.path.segments:
            text = f"vehicle {name!r} will be {math.ceil(excess)} m {what}"
            warnings.append(Notice(code, f"{text} at {contour.place(station)}"))
    if zones:
        warnings.append(Notice(Code.ENTERS_ZONE, str(ZonesInTheWayError(name, zones))))
    return warnings
