"""Positions as files give them, in metres or in degrees, and the one frame they end up in."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ras_planner.errors import InputError, TooLargeError
from ras_planner.model import Point, checks

# Autopilots and GeoJSON draw an edge straight in degrees, which is a curve on the map. It is
# followed to within this many metres.
EDGE_TOLERANCE = 0.05

_EARTH_RADIUS = 6_371_000.0


class Position(NamedTuple):
    """Either (lat, lon) or (x, y). `owner` names it in messages."""

    first: float
    second: float
    geographic: bool
    owner: str


def lat_lon(lat: Any, lon: Any, label: str = "") -> tuple[float, float]:
    """Check a latitude and a longitude, which may also run from 0 to 360."""
    lat, lon = checks.number(lat, f"{label}latitude"), checks.number(lon, f"{label}longitude")
    if abs(lat) > 90:
        swapped = abs(lat) <= 360 and abs(lon) <= 90
        raise InputError(
            f"{label}latitude must be between -90 and 90, not {lat:.10g}"
            + (": latitude and longitude look swapped" if swapped else "")
        )
    if not -360 <= lon <= 360:
        raise InputError(f"{label}longitude must be between -180 and 180, not {lon:.10g}")
    return lat, math.remainder(lon, 360)


class Frame:
    """Metres about `origin`, or else about the centre of the positions given in degrees."""

    def __init__(self, positions: Sequence[Position], origin: Position | None) -> None:
        self.origin = None if origin is None else origin[:2]
        geographic = [position for position in positions if position.geographic]
        if not geographic:
            return
        if origin is None and len(geographic) < len(positions):
            local = next(position for position in positions if not position.geographic)
            raise InputError(
                f"{geographic[0].owner} is in latitude and longitude but {local.owner} is in "
                "metres: give both as lat and lon, or set origin to where x = 0, y = 0 lies"
            )
        from ras_planner.formats.geodesy import Projection  # pyproj is slow to import.

        degrees = np.array([position[:2] for position in geographic])
        self._projection = Projection(*origin[:2]) if origin else Projection.about(degrees)
        self.origin = self._projection.origin
        try:
            self._projection.to_xy(degrees)
        except TooLargeError as error:
            raise _explain_spread(error, origin or geographic[0], geographic) from None

    def points(self, positions: Sequence[Position]) -> list[Point]:
        degrees = [position[:2] for position in positions if position.geographic]
        mapped = iter(self._projection.to_xy(degrees).tolist() if degrees else ())
        return [tuple(next(mapped)) if p.geographic else p[:2] for p in positions]

    def ring(self, corners: Sequence[Position]) -> list[Point]:
        """Map a polygon's corners, adding more along edges that are long enough to curve."""
        if not all(corner.geographic for corner in corners) or not corners:
            return self.points(corners)
        start = np.array([corner[:2] for corner in corners])
        step = np.roll(start, -1, axis=0) - start
        step[:, 1] = (step[:, 1] + 180) % 360 - 180
        ends = self._projection.to_xy(start)
        middles = self._projection.to_xy(start + step / 2)
        sag = np.hypot(*(middles - (ends + np.roll(ends, -1, axis=0)) / 2).T)
        pieces = np.sqrt(sag / EDGE_TOLERANCE).astype(int) + 1
        edges = zip(start, step, pieces, strict=True)
        dense = np.concatenate([a + np.outer(np.arange(n) / n, d) for a, d, n in edges])
        return [(x, y) for x, y in self._projection.to_xy(dense).tolist()]

    def yaw(self, position: Position, heading_deg: float) -> float:
        if position.geographic:
            return self._projection.yaw(position.first, position.second, heading_deg)
        return math.radians(90 - heading_deg % 360)


def distances(degrees: NDArray[np.float64], place: ArrayLike) -> NDArray[np.float64]:
    """Return rough metres from rows of (lat, lon) to one place, however far it is."""
    (lat, lon) = np.radians(degrees).T
    (lat0, lon0) = np.radians(place)
    cosine = np.sin(lat) * np.sin(lat0) + np.cos(lat) * np.cos(lat0) * np.cos(lon - lon0)
    return _EARTH_RADIUS * np.arccos(np.clip(cosine, -1, 1))


def _explain_spread(
    error: TooLargeError, anchor: Position, positions: Sequence[Position]
) -> InputError:
    from ras_planner.formats.geodesy import MAX_FLAT_RADIUS

    far = positions[int(np.argmax(distances(np.array([p[:2] for p in positions]), anchor[:2])))]
    lat, lon = far[:2]
    as_given, swapped, *mirrored = distances(
        np.array([(lat, lon), (lon, lat), (-lat, lon), (lat, -lon)]), anchor[:2]
    )
    apart = (
        f"{far.owner} at {lat:.5f}, {lon:.5f} is {as_given / 1000:,.0f} km from "
        f"{anchor.owner} at {anchor.first:.5f}, {anchor.second:.5f}"
    )
    if swapped < MAX_FLAT_RADIUS:
        return InputError(f"{apart}: latitude and longitude look swapped in one of them")
    if min(mirrored) < MAX_FLAT_RADIUS / 2:
        return TooLargeError(f"{apart}, so a minus sign may be missing; {error}")
    return TooLargeError(f"{apart}; {error}")
