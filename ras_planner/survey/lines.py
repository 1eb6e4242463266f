"""Making a line fit to fly: smoothed within its radius, stopped at zones, and cut for sharing."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from ras_planner.model import Tour, Trajectory
from ras_planner.survey.course import bends_along, course_along, pose_at
from ras_planner.survey.room import FreeRoom

Corners = NDArray[np.complex128]

SMOOTHINGS = (0.25, 0.5, 0.75)  # Shares of a line's radius that leaving out corners may use up
TRIM_STEP = 0.05  # Turn radii
MOST_TRIM_STEPS = 20_000
QUARTER_SIDES = 128  # Of the polygon that stands for a circle
SHORTEST = 0.01  # Metres. A shorter side has no direction to speak of.


def line_string(corners: Corners) -> shapely.LineString:
    return shapely.LineString(np.column_stack([corners.real, corners.imag]))


def corners_of(line: shapely.Geometry) -> Corners:
    return shapely.get_coordinates(line) @ [1, 1j]


def distances_along(corners: Corners) -> NDArray[np.float64]:
    return np.append(0.0, np.cumsum(np.abs(np.diff(corners))))


def smoothed(corners: Corners, tolerance: float, radius: float) -> tuple[Corners, float]:
    """Return the line less the corners that are best left out, and the tolerance that remains."""
    options = [(corners, tolerance)]
    for share in SMOOTHINGS if tolerance and len(corners) > 2 else ():
        fewer = corners_of(
            line_string(corners).simplify(share * tolerance, preserve_topology=False)
        )
        if len(fewer) > 1 and np.diff(fewer).all():
            options.append((fewer, (1 - share) * tolerance))
    return min(options, key=lambda line: course_along(line[0].tolist(), line[1], radius).length)


def part_between(corners: Corners, begin: float, end: float) -> Corners:
    """Return the part of a line between two distances along it."""
    along = distances_along(corners)
    first, last = np.interp([begin, end], along, corners)
    return np.hstack([first, corners[(along > begin + SHORTEST) & (along < end - SHORTEST)], last])


def halves(corners: Corners, tolerance: float, radius: float, run_in: float) -> list[Corners]:
    """Cut a line near its middle, where it is flown straight: one half leads into the other."""
    along = distances_along(corners)
    reaches = np.array([bend.reach for bend in bends_along(corners.tolist(), tolerance, radius)])
    # Beside a loop, the cut keeps off the corner, so that the loop stays within one half.
    reaches = np.maximum(reaches, 2 * SHORTEST)
    reaches[1:-1] += run_in
    begins = (along + reaches)[:-1]
    ends = (along - reaches)[1:]
    cuts = np.clip(along[-1] / 2, begins, ends)[begins <= ends]
    if not len(cuts):
        return [corners]
    cut = cuts[np.argmin(np.abs(cuts - along[-1] / 2))]
    if not 0.1 < cut / along[-1] < 0.9:
        return [corners]
    return [part_between(corners, 0, cut), part_between(corners, cut, along[-1])]


def can_part(parts: Sequence[Corners], run_in: float, room: FreeRoom) -> bool:
    """Say whether there is room to turn, on leaving or joining a line where two parts meet."""
    meeting, beyond = parts[1][:2]
    ahead = (beyond - meeting) / abs(beyond - meeting)
    return bool(room.can_turn(meeting + run_in * ahead * np.array([-1, 1]), ahead).all())


def share_left(corners: Corners, tolerance: float, parts: Sequence[tuple[Corners, float]]) -> float:
    """Return the share of a line that is not flown, if parts are flown within their tolerances."""
    near = [
        line_string(part).buffer(tolerance - own + SHORTEST, QUARTER_SIDES) for part, own in parts
    ]
    sides = [line_string(corners[index : index + 2]) for index in range(len(corners) - 1)]
    left = shapely.length(shapely.difference(sides, shapely.union_all(near))).sum()
    return float(left / distances_along(corners)[-1])


def clear_parts(corners: Corners, tolerance: float, run_in: float, room: FreeRoom) -> list[Corners]:
    """Return the parts of a line that can be flown, and turned away from, clear of the zones."""
    waiting = _within(corners, room.free)[::-1]
    parts = []
    while waiting:
        part = _with_room_to_turn(waiting.pop(), run_in, room)
        if part is None:
            continue
        blocked = _blocked_corners(part, tolerance, room)
        if blocked:
            stops = pairwise([0, *blocked, len(part) - 1])
            waiting += [part[first : last + 1] for first, last in stops][::-1]
        else:
            parts.append(part)
    return parts


def _within(corners: Corners, free: shapely.Geometry) -> list[Corners]:
    """Clip side by side: clipped whole, a line would also be cut wherever it crosses itself."""
    along = distances_along(corners)
    spans: list[list[float]] = []
    for index in range(len(corners) - 1):
        side = line_string(corners[index : index + 2])
        clipped = [side] if free.covers(side) else shapely.get_parts(side.intersection(free))
        ends = [np.abs(corners_of(part) - corners[index]) for part in clipped if part.length]
        for begin, end in sorted((along[index] + e.min(), along[index] + e.max()) for e in ends):
            if spans and begin - spans[-1][1] < SHORTEST:
                spans[-1][1] = end
            else:
                spans.append([begin, end])
    return [part_between(corners, *span) for span in spans if span[1] - span[0] > SHORTEST]


def _with_room_to_turn(corners: Corners, run_in: float, room: FreeRoom) -> Corners | None:
    length = distances_along(corners)[-1]
    begin = _first_with_room(corners, run_in, room)
    end = length - _first_with_room(corners[::-1], run_in, room)
    return part_between(corners, begin, end) if end - begin > SHORTEST else None


def _first_with_room(corners: Corners, run_in: float, room: FreeRoom) -> float:
    """Return the least distance along a line at which it can be joined."""
    along = distances_along(corners)
    step = max(TRIM_STEP * room.radius, along[-1] / MOST_TRIM_STEPS)
    tried = np.arange(0, along[-1], step)
    side = np.searchsorted(along, tried, side="right") - 1
    ahead = np.diff(corners)[side] / np.diff(along)[side]
    places = corners[side] + ahead * (tried - along[side])
    entries = places - run_in * ahead
    joinable = room.can_turn(entries, ahead) & (along[side + 1] - tried > SHORTEST)
    for index in np.flatnonzero(joinable):
        if not run_in or room.free.covers(line_string(np.array([entries[index], places[index]]))):
            return float(tried[index])
    return np.inf


def _blocked_corners(corners: Corners, tolerance: float, room: FreeRoom) -> Sequence[int]:
    blocked = []
    for index, bend in enumerate(bends_along(corners.tolist(), tolerance, room.radius)):
        if bend.segments:
            side = corners[index] - corners[index - 1]
            start = pose_at(corners[index] - bend.reach * side / abs(side), side)
            path = Trajectory(Tour("", start, room.radius, segments=tuple(bend.segments)))
            if not room.free.covers(shapely.LineString(path.polyline(room.radius / 1000).points)):
                blocked.append(index)
    return blocked
