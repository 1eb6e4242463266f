"""The final check's own test of zones, on the shapes as the user gave them.

A flight that begins on the right side of every zone, and keeps its distance from every edge,
stays on the right side. Arcs are tested as chords, with the chords' error added to that distance.
"""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ras_planner.model import Scenario, Zone
from ras_planner.planning.final_check.flight import FlownTour, Places

# Twice this is well inside the margin that planned paths keep beyond the clearance.
CHORD_ERROR = 0.02  # metres
CHORD_ERROR_IN_RADII = 1e-3  # of the fleet's least turn radius, where that is finer


class _Chords(NamedTuple):
    starts: Places
    ends: Places


class ZoneCheck:
    def __init__(self, scenario: Scenario) -> None:
        least_radius = min(vehicle.turn_radius for vehicle in scenario.vehicles)
        self._error = min(CHORD_ERROR, CHORD_ERROR_IN_RADII * least_radius)
        self._keep = scenario.clearance + self._error
        self._fence = scenario.geofence
        self._zones = [*scenario.keep_out, *([self._fence] if self._fence else [])]
        self._areas = np.array([_area(zone) for zone in self._zones], dtype=object)
        shapes = [self._edges(zone) for zone in self._zones]
        counts = [len(each) for each in shapes]
        widths = [zone.radius or 0.0 for zone in self._zones]
        self._shapes = np.concatenate(shapes)
        self._owners = np.repeat(np.arange(len(shapes)), counts)
        self._distances = np.repeat(widths, counts) + self._keep

    def broken_zone(self, flown: FlownTour) -> Zone | None:
        """Return a zone whose clearance the flight breaks, if there is one."""
        return self._wrong_side(flown.places[0]) or self._left_circle(flown) or self._touched(flown)

    def broken_by_lines(self, places: Places) -> Zone | None:
        """As `broken_zone`, for the straight lines through some places."""
        chords = _Chords(places[:-1], places[1:])
        return self._wrong_side(places[0]) or self._outside_circle(places) or self._near(chords)

    def _edges(self, zone: Zone) -> NDArray[np.object_]:
        """Return a polygon's sides or a circle's centre. A round fence has a test of its own."""
        if zone.polygon is None:
            return np.array([] if zone is self._fence else [shapely.Point(zone.center)], object)
        rings = [np.array(ring) for ring in (zone.polygon, *zone.holes)]
        sides = [np.stack([ring, np.roll(ring, 1, axis=0)], axis=1) for ring in rings]
        return shapely.linestrings(np.concatenate(sides))

    def _wrong_side(self, place: complex) -> Zone | None:
        inside = shapely.intersects_xy(self._areas, place.real, place.imag)
        for zone, within in zip(self._zones, inside, strict=True):
            if zone.polygon is not None and within != (zone is self._fence):
                return zone
        return None

    def _left_circle(self, flown: FlownTour) -> Zone | None:
        fence = self._fence
        if fence is None or fence.center is None or fence.radius is None:
            return None
        furthest = np.abs(flown.places[:-1] - complex(*fence.center)) + flown.lengths
        chords = self._chords(flown, np.flatnonzero(furthest >= fence.radius - self._keep))
        return self._outside_circle(np.concatenate(chords))

    def _outside_circle(self, places: Places) -> Zone | None:
        fence = self._fence
        if fence is None or fence.center is None or fence.radius is None:
            return None
        away = np.abs(places - complex(*fence.center))
        return fence if (away >= fence.radius - self._keep).any() else None

    def _touched(self, flown: FlownTour) -> Zone | None:
        # No point of a segment is further from its middle than half its length.
        middles = flown.places_at(np.arange(len(flown.lengths)), flown.lengths / 2)
        low = middles - (1 + 1j) * flown.lengths / 2
        high = middles + (1 + 1j) * flown.lengths / 2
        _, suspects = self._within_reach(shapely.box(low.real, low.imag, high.real, high.imag))
        return self._near(self._chords(flown, np.unique(suspects)))

    def _near(self, chords: _Chords) -> Zone | None:
        ends = np.column_stack(chords)
        lines = shapely.linestrings(np.stack([ends.real, ends.imag], axis=-1))
        # GEOS finds nothing near a line of no length.
        specks = ends[:, 0] == ends[:, 1]
        lines[specks] = shapely.points(ends[specks, 0].real, ends[specks, 0].imag)
        touched, _ = self._within_reach(lines)
        return self._zones[self._owners[touched[0]]] if len(touched) else None

    def _within_reach(self, pieces: NDArray[np.object_]) -> NDArray[np.intp]:
        """Return the pairs of an edge and a piece of the flight that are too close."""
        if not len(self._shapes) or not len(pieces):
            return np.empty((2, 0), dtype=np.intp)
        return shapely.STRtree(pieces).query(self._shapes, "dwithin", distance=self._distances)

    def _chords(self, flown: FlownTour, segments: NDArray[np.intp]) -> _Chords:
        return _Chords(*flown.chords(segments, self._error))


def _area(zone: Zone) -> shapely.Polygon | None:
    return None if zone.polygon is None else shapely.Polygon(zone.polygon, zone.holes)
