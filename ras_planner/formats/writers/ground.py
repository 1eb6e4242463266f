"""The ground under a plan: where a waypoint can be put, and which lines are legal."""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ras_planner.airspace.zones import Airspace
from ras_planner.errors import InputError
from ras_planner.formats.geodesy import Projection
from ras_planner.formats.mavlink import DEGREE_DIGITS
from ras_planner.model import Point, Scenario

# More than rounding to MAVLink's grid moves a point, and well under the 0.1 m allowed a target.
NUDGE = 0.03


class Ground:
    def __init__(self, scenario: Scenario) -> None:
        self._projection = Projection(*scenario.origin) if scenario.origin else None
        self._airspace = Airspace(scenario) if scenario.has_zones else None

    def lat_lon(self, xy: ArrayLike, digits: int = DEGREE_DIGITS) -> NDArray[np.float64]:
        if self._projection is None:
            raise InputError("the scenario has no origin, and so no latitude and longitude")
        return self._projection.to_lat_lon(xy).round(digits)

    def snap(self, xy: ArrayLike) -> list[Point]:
        """Return where points will be once they are written, so that this is what is checked."""
        if self._projection is not None:
            xy = self._projection.to_xy(self.lat_lon(xy))
        return [(x, y) for x, y in np.reshape(xy, (-1, 2)).tolist()]

    def settle(self, point: ArrayLike) -> Point:
        """Snap one point, to the legal side if it lies on the very edge of the airspace."""
        steps = np.array(list(itertools.product((0, NUDGE, -NUDGE), repeat=2)))
        candidates = self.snap(np.asarray(point) + steps)
        return next((each for each in candidates if not self.breach([each, each])), candidates[0])

    def breach(self, line: Sequence[Point]) -> str | None:
        """Return the id of a zone that the line breaks, clearance included."""
        return None if self._airspace is None else self._airspace.breach(np.array(line))
