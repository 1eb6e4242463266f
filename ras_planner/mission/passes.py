"""Telling from a vehicle's positions which pieces of lines and areas it flies from end to end."""

import math
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ras_planner.mission.telemetry.locator import VehicleState
from ras_planner.mission.tracker import ON_COURSE, TourTracker
from ras_planner.model import Point, Target, Tour, Trajectory
from ras_planner.model.geometry import square_to_segment

_AT_A_CORNER = 0.1  # Metres beyond its radius, from the end of a piece to that of its stretch
_NEAR_ON_TOUR = 2.0  # Turn radii by which a tracker may be out. A next pass is further off.


@dataclass(frozen=True)
class PieceInHand:
    """A piece that was entered at its beginning. It outlives the tour that it was part of."""

    id: str
    stretch: Tour  # That flies it, from end to end
    along: float = 0.0

    def is_nearly_flown(self, tolerance: float) -> bool:
        return self.along >= self.stretch.length - tolerance


class PieceWatch:
    """Watches one vehicle on one tour. Its methods take the piece in hand, and return the next."""

    def __init__(self, tracker: TourTracker, planned: Mapping[str, Target]) -> None:
        self._tracker = tracker
        self._on_stretch: TourTracker | None = None
        tour = tracker.tour
        trajectory = tracker.trajectory
        ends = trajectory.target_distances
        begins = np.maximum(ends - (tour.spans or 0.0), 0.0)
        entries = trajectory.poses_at(begins)
        # A tour may begin with only the rest of a piece.
        whole = [
            index
            for index, name in enumerate(tour.targets if tour.spans else ())
            if _is_an_end_of(planned[name], entries[index, :2].tolist())
        ]
        self._names = [tour.targets[index] for index in whole]
        self._begins = begins[whole]
        self._ends = ends[whole]
        self._entries = entries[whole]

    def step(
        self, in_hand: PieceInHand | None, last: VehicleState, state: VehicleState, within: float
    ) -> tuple[PieceInHand | None, list[str]]:
        """Follow a short step, and return too the id of any piece that it finishes."""
        flown = []
        if in_hand is not None:
            followed = self._follow(in_hand, last, state, within)
            has_ended = followed is None or followed.along >= in_hand.stretch.length
            if not has_ended:
                return followed, []
            if (followed or in_hand).is_nearly_flown(within):
                flown.append(in_hand.id)
        return self._entered(last, state, within, flown), flown

    def bridge(
        self, in_hand: PieceInHand | None, begin: float, end: float
    ) -> tuple[PieceInHand | None, list[str]]:
        """As `step`, for a stretch of the tour that is proven to have been flown."""
        tracker = self._tracker
        flown = []
        if in_hand is not None and in_hand.id in tracker.tour.targets:
            arrival = tracker.trajectory.target_distances[tracker.tour.targets.index(in_hand.id)]
            if end < arrival:
                return replace(in_hand, along=in_hand.stretch.length - float(arrival - end)), []
            flown.append(in_hand.id)
        for index in np.flatnonzero((self._begins >= begin) & (self._begins <= end)).tolist():
            if self._ends[index] > end:
                return self._in_hand(index, end - float(self._begins[index])), flown
            flown.append(self._names[index])
        return None, flown

    def _follow(
        self, in_hand: PieceInHand, last: VehicleState, state: VehicleState, within: float
    ) -> PieceInHand | None:
        if self._on_stretch is None or self._on_stretch.tour is not in_hand.stretch:
            self._on_stretch = TourTracker(in_hand.stretch)
        guess = in_hand.along + math.dist(last[1:3], state[1:3])
        along, apart = self._on_stretch.nearest(state, guess)
        length = in_hand.stretch.length
        if math.isclose(along, length):  # It may be past the end, which the step must have met.
            along = length
            apart = _from_step(self._on_stretch.trajectory.end[:2], last, state)
        return replace(in_hand, along=along) if apart <= within else None

    def _entered(
        self, last: VehicleState, state: VehicleState, within: float, flown: Container[str]
    ) -> PieceInHand | None:
        tracker = self._tracker
        x, y, yaw = self._entries.T
        reach = math.dist(last[1:3], state[1:3]) + within
        near = np.hypot(x - state.x, y - state.y) <= reach
        near &= np.cos(yaw - state.yaw) >= math.cos(ON_COURSE)
        if tracker.on_tour:  # Passes may lie closer together than `within`.
            slack = _NEAR_ON_TOUR * tracker.tour.turn_radius
            near &= np.abs(self._begins - tracker.distance) <= slack
        for index in np.flatnonzero(near).tolist():
            entry = (float(x[index]), float(y[index]))
            if self._names[index] not in flown and _from_step(entry, last, state) <= within:
                return self._in_hand(index, 0.0)
        return None

    def _in_hand(self, index: int, along: float) -> PieceInHand:
        to_its_end, _ = self._tracker.trajectory.split(float(self._ends[index]))
        _, stretch = Trajectory(to_its_end).split(float(self._begins[index]))
        path = Tour(stretch.vehicle, stretch.start, stretch.turn_radius, segments=stretch.segments)
        return PieceInHand(self._names[index], path, along)


def _is_an_end_of(target: Target, place: Point) -> bool:
    ends = (target.line[0], target.line[-1]) if target.line else ()
    return any(math.dist(place, end) <= target.radius + _AT_A_CORNER for end in ends)


def _from_step(place: Point, start: VehicleState, end: VehicleState) -> float:
    return math.sqrt(square_to_segment(*place, *start[1:3], *end[1:3]))
