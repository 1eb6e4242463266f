"""The final check's own flight of a tour: each arc is a rotation about its centre."""

import numpy as np
from numpy.typing import NDArray

from ras_planner.model import Tour

Places = NDArray[np.complex128]  # x + iy

_SIDE = {"L": 1.0, "S": 0.0, "R": -1.0}


class FlownTour:
    """`places` and `yaws` hold the start, then the end of each segment."""

    def __init__(self, tour: Tour) -> None:
        self.radius = tour.turn_radius
        self.sides = np.array([_SIDE.get(kind, np.nan) for kind, _ in tour.segments], dtype=float)
        self.lengths = np.array([length for _, length in tour.segments], dtype=float)
        turned = np.cumsum(self.sides * self.lengths / self.radius)
        self.yaws = tour.start.yaw + np.concatenate([[0.0], turned])
        moved = np.cumsum(self._moves(np.arange(len(self.lengths)), self.lengths))
        self.places = complex(tour.start.x, tour.start.y) + np.concatenate([[0.0], moved])

    def places_at(self, segments: NDArray[np.intp], into: NDArray[np.float64]) -> Places:
        """Return the places that lie so many metres `into` those segments."""
        return self.places[segments] + self._moves(segments, into)

    def _moves(self, segments: NDArray[np.intp], into: NDArray[np.float64]) -> Places:
        ahead = np.exp(1j * self.yaws[segments])
        sides = self.sides[segments]
        to_centre = 1j * sides * self.radius * ahead
        round_centre = -to_centre * np.expm1(1j * sides * into / self.radius)
        return np.where(sides == 0, into * ahead, round_centre)
