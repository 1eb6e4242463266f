"""Dubins paths in metres, as segments, and tours made of them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, pairwise, repeat
from typing import NamedTuple

from ras_planner.dubins.words import SLACK, TAU, WORDS, shortest_word, to_point
from ras_planner.model import Point, Pose, Segment, Tour, Vehicle
from ras_planner.model.scenario import cruise_speed
from ras_planner.model.trajectory import LETTER

Leg = Sequence[Segment]


class Itinerary(NamedTuple):
    """A tour, the indices of the targets that it visits, and its heading at each."""

    tour: Tour
    order: list[int]
    headings: list[float]


def slack_for(reach: float, radius: float) -> float:
    """Return the slack, in turn radii, for coordinates as large as `reach`: a few of their ulps."""
    return SLACK + 1e-15 * reach / radius


def word_segments(word: int, parts: Iterable[float], radius: float) -> list[Segment]:
    return [
        Segment(LETTER[turn], part * radius)
        for turn, part in zip(WORDS[word], parts, strict=True)
        if part > 0
    ]


def point_segments(turn: int, arc: float, then: int, rest: float, radius: float) -> list[Segment]:
    """Return the segments of what `to_point` found."""
    both = [Segment(LETTER[turn], arc * radius), Segment(LETTER[then], rest * radius)]
    return both if arc > 0 and rest > 0 else [segment for segment in both if segment.length > 0]


def shortest_path(start: Pose, end: Pose, radius: float) -> list[Segment]:
    """Return the shortest of Dubins' six words between two poses."""
    slack = slack_for(max(abs(start.x), abs(start.y), abs(end.x), abs(end.y)), radius)
    x, y = (end.x - start.x) / radius, (end.y - start.y) / radius
    word, *parts = shortest_word(x, y, start.yaw, end.yaw, slack)
    return word_segments(word, parts, radius)


def fly_through(
    start: Pose, points: Iterable[Point], radius: float
) -> tuple[list[Segment], list[int]]:
    """Fly algorithm S to each point in turn. Return the segments, and their count at each point."""
    x, y, yaw = start
    slack = slack_for(max(abs(x), abs(y)), radius)
    turns = []
    lengths = []
    arrivals = []
    for next_x, next_y in points:
        turn, arc, then, rest = to_point((next_x - x) / radius, (next_y - y) / radius, yaw, slack)
        if arc > 0:
            turns.append(LETTER[turn])
            lengths.append(arc * radius)
        if rest > 0:
            turns.append(LETTER[then])
            lengths.append(rest * radius)
        arrivals.append(len(turns))
        x, y, yaw = next_x, next_y, (yaw + turn * arc + then * rest) % TAU
    # MVA spends a third of its time here, and `Segment`'s own constructor is the slower way.
    return list(map(tuple.__new__, repeat(Segment), zip(turns, lengths, strict=True))), arrivals


def arrival_heading(start: Sequence[float], point: Point, radius: float) -> float:
    """Return the heading at which the shortest path from a pose reaches a point."""
    x, y, yaw = start
    slack = slack_for(max(abs(x), abs(y)), radius)
    turn, arc, then, rest = to_point((point[0] - x) / radius, (point[1] - y) / radius, yaw, slack)
    return yaw + turn * arc + then * rest


def start_of(vehicle: Vehicle) -> Pose:
    return Pose(vehicle.x, vehicle.y, vehicle.yaw)


def tour_by_s(vehicle: Vehicle, target_ids: Sequence[str], points: Iterable[Point]) -> Tour:
    """Return the tour that flies algorithm S through the points and home."""
    stops = chain(points, [vehicle.end])
    segments, arrivals = fly_through(start_of(vehicle), stops, vehicle.turn_radius)
    return _tour(vehicle, target_ids, segments, arrivals[:-1])


def tour_of_legs(
    vehicle: Vehicle, target_ids: Sequence[str], legs: Iterable[Leg], spans: Sequence[float] = ()
) -> Tour:
    """Join a leg to each target, and the leg home, into a tour. A leg to a line flies it too."""
    segments: list[Segment] = []
    arrivals = []
    for leg in legs:
        segments += leg
        arrivals.append(len(segments))
    tour = _tour(vehicle, target_ids, segments, arrivals[:-1])
    return replace(tour, spans=tuple(spans)) if any(spans) else tour


def legs_of(tour: Tour) -> list[Leg]:
    """Split a tour into a leg to each target, and the leg home."""
    return [tour.segments[a:b] for a, b in pairwise([0, *tour.arrivals, len(tour.segments)])]


def _tour(
    vehicle: Vehicle, target_ids: Sequence[str], segments: list[Segment], arrivals: list[int]
) -> Tour:
    return Tour(
        vehicle.id,
        start_of(vehicle),
        vehicle.turn_radius,
        tuple(target_ids),
        tuple(segments),
        tuple(arrivals),
        cruise_speed(vehicle),
    )
