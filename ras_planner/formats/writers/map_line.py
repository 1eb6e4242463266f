"""A tour as the line that maps and tables give: its waypoints, and what happens between."""

import numpy as np

from ras_planner.formats.coverage import stretches
from ras_planner.formats.writers.ground import Ground
from ras_planner.formats.writers.waypoints import MAP_STEP, Waypoint, waypoints
from ras_planner.model import Tour

_SAME_PLACE = 0.05  # metres along the tour


def map_line(tour: Tour, ground: Ground) -> list[Waypoint]:
    """Return a tour's waypoints, the corners of its profile, and where each piece begins."""
    line = waypoints(tour, ground, MAP_STEP)
    wanted = [distance for distance, _ in tour.profile] + [each.begin for each in stretches(tour)]
    if not wanted:
        return line
    distances = np.array([each.distance for each in line])
    corners = np.unique(wanted)
    before = np.searchsorted(distances, corners - _SAME_PLACE)
    corners = corners[before == np.searchsorted(distances, corners + _SAME_PLACE)]
    # They lie on the straight lines between waypoints, which keep to the zones.
    axes = np.transpose([each.point for each in line])
    xs, ys = (np.interp(corners, distances, axis).tolist() for axis in axes)
    line += [Waypoint((x, y), at) for x, y, at in zip(xs, ys, corners.tolist(), strict=True)]
    return sorted(line, key=lambda each: each.distance)


def pieces_ahead(tour: Tour, line: list[Waypoint]) -> list[str]:
    """Return the piece that is flown from each waypoint to the next, or else nothing."""
    distances = np.array([each.distance for each in line]) + 2 * _SAME_PLACE
    names = [""] * len(line)
    for piece, *ends in stretches(tour):
        first, last = np.searchsorted(distances, ends).tolist()
        names[first:last] = [piece] * (last - first)
    return names


def above_sea(tour: Tour, line: list[Waypoint]) -> list[float]:
    """Return the height of each waypoint of a tour that has a profile."""
    corners, heights = np.transpose(tour.profile)
    return np.interp([each.distance for each in line], corners, heights).round(2).tolist()
