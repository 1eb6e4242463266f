"""Positions as files give them, in metres or in degrees, and the one frame they end up in."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ras_planner.errors import InputError, TooLargeError
from ras_planner.model import Point, checks

# Autopilots and GeoJSON draw an edge straight in degrees, which is a curve on the map. It is
# followed to within this many metres.
EDGE_TOLERANCE = 0.05

EARTH_RADIUS = 6_371_000.0
_GEOS_PLACE = re.compile(r"\[(\S+) (\S+)\]$")

Degrees = NDArray[np.float64]  # Rows of (lat, lon)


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


def lat_lon_pair(value: Any) -> tuple[float, float]:
    """Check a list that begins with a latitude and a longitude."""
    return lat_lon(*first_two(value))


def first_two(value: Any) -> tuple[Any, Any]:
    pair = checks.sequence(value, "a position")
    if len(pair) < 2:
        raise InputError("a position needs both a latitude and a longitude")
    return pair[0], pair[1]


def lat_lon_rows(rows: Degrees) -> Degrees:
    """Check many rows of a latitude and a longitude at once."""
    if (np.abs(rows) <= (90, 180)).all():
        return rows
    return np.array([lat_lon(*row) for row in rows.tolist()])


def follow_edges(
    starts: Degrees, steps: Degrees, to_xy: Callable[[Degrees], NDArray[np.float64]]
) -> NDArray[np.float64]:
    """Map edges that are straight in degrees, with more corners along those that then curve."""
    first, middle, last = (to_xy(starts + share * steps) for share in (0.0, 0.5, 1.0))
    sag = np.hypot(*(middle - (first + last) / 2).T)
    pieces = np.sqrt(sag / EDGE_TOLERANCE).astype(int) + 1
    edge = np.repeat(np.arange(len(starts)), pieces)
    nth = np.arange(len(edge)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    return to_xy(starts[edge] + (nth / pieces[edge])[:, None] * steps[edge])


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
        return [(x, y) for x, y in follow_edges(start, step, self._projection.to_xy).tolist()]

    @contextmanager
    def as_given(self, corners: Sequence[Position]) -> Iterator[None]:
        """Have an error give the place of a fault in an outline in degrees, if its corners were."""
        try:
            yield
        except InputError as error:
            place = _GEOS_PLACE.search(str(error))
            if not place or not all(corner.geographic for corner in corners):
                raise
            lat, lon = self._projection.to_lat_lon([float(place[1]), float(place[2])])[0]
            text = str(error)[: place.start()]
            raise type(error)(f"{text} at latitude {lat:.6f}, longitude {lon:.6f}") from None

    def yaw(self, position: Position, heading_deg: float) -> float:
        if position.geographic:
            return self._projection.yaw(position.first, position.second, heading_deg)
        return math.radians(90 - heading_deg % 360)


def distances(degrees: NDArray[np.float64], place: ArrayLike) -> NDArray[np.float64]:
    """Return rough metres from rows of (lat, lon) to one place, however far it is."""
    (lat, lon) = np.radians(degrees).T
    (lat0, lon0) = np.radians(place)
    cosine = np.sin(lat) * np.sin(lat0) + np.cos(lat) * np.cos(lat0) * np.cos(lon - lon0)
    return EARTH_RADIUS * np.arccos(np.clip(cosine, -1, 1))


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
