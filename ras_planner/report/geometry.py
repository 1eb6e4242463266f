"""Tours and zones as lines to draw."""

from collections.abc import Sequence

import numpy as np

from ras_planner.model import Plan, Point, Trajectory, Zone
from ras_planner.model.shapes import area_within
from ras_planner.model.trajectory import Polyline

MAX_DRAWN_POSES = 200_000
_ARC_ERROR = 0.001  # Of the turn radius: about 70 chords to a circle.
CIRCLE_SIDES = 128


def tracks(plan: Plan) -> list[Polyline]:
    """Return the line to draw for each vehicle: its whole flight, or else its tour."""
    paths = plan.paths
    poses_per_segment = MAX_DRAWN_POSES / max(sum(len(tour.segments) for tour in paths), 1)
    return [
        Trajectory(tour).polyline(
            max_error=_ARC_ERROR * tour.turn_radius,
            max_poses=int(poses_per_segment * len(tour.segments)) + 1,
        )
        for tour in paths
    ]


def tour_spans(plan: Plan, lines: Sequence[Polyline]) -> list[tuple[int, int]]:
    """Return the first and last index at which each of `tracks` is on its tour."""
    flights = {flight.path.vehicle: flight for flight in plan.flights}
    spans = []
    for tour, line in zip(plan.tours, lines, strict=True):
        first, last = 0, len(line.distances) - 1
        if flight := flights.get(tour.vehicle):
            ends = (flight.joins_tour, flight.leaves_tour)
            first, last = (int(np.abs(line.distances - end).argmin()) for end in ends)
        spans.append((first, last))
    return spans


def label_point(zone: Zone) -> Point:
    """Return a place inside a zone for its name; the middle of a concave one may lie outside."""
    shape = area_within(zone, CIRCLE_SIDES)
    core = shape.buffer(-shape.area / shape.length)
    return (shape if core.is_empty else core).representative_point().coords[0]
