"""The way of least harm out of a zone, where nothing legal is left."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ras_planner.airspace.zones import Airspace
from ras_planner.mission.replanning.probe import ZoneProbe, track
from ras_planner.model import Pose, Segment, Tour, Trajectory, Vehicle
from ras_planner.model.trajectory import Floats

# A way out is a turn and then a straight line. Lengths here are in turn radii.
TURN_STEPS = 36  # In a full circle
FINE_STEP = 0.125
FINE_REACH = 5.0
COARSE_STEPS = 30  # Beyond the fine ones, as far as the zone may reach
MOST_ENDS_TRIED = 60
# A metre flown inside a zone does 1 of harm, and more the deeper it is. In the clearance round a
# zone it does this much at the most, so that a long graze is preferred to a short entry.
HARM_IN_CLEARANCE = 0.01


class _WayOut(NamedTuple):
    harm: float
    length: float
    side: str
    arc: float


def way_out(probe: ZoneProbe, vehicle: Vehicle, start: Pose) -> Tour | None:
    """Return the track of least harm to a pose from which the vehicle can fly on legally."""
    if _can_fly_on(probe, vehicle, start):  # The harm was all on the lead-in.
        return track(vehicle, start, [])
    for way in sorted(_ways_out(probe, vehicle, start))[:MOST_ENDS_TRIED]:
        segments = [Segment(way.side, way.arc), Segment("S", way.length - way.arc)]
        tour = track(vehicle, start, segments)
        if _can_fly_on(probe, vehicle, Trajectory(tour).end):
            return tour
    return None


def _can_fly_on(probe: ZoneProbe, vehicle: Vehicle, pose: Pose) -> bool:
    if probe.barred(pose[:2]):
        return False
    return probe.can_circle(vehicle, pose) or probe.way_home(vehicle, pose) is not None


def _ways_out(probe: ZoneProbe, vehicle: Vehicle, start: Pose) -> Iterator[_WayOut]:
    radius = vehicle.turn_radius
    depth = probe.airspace.clearance - float(probe.airspace.room(np.array([start[:2]]))[0])
    reach = 2 * FINE_REACH * radius + 1.5 * max(depth, 0.0)
    straights = np.concatenate(
        [
            np.arange(0, FINE_REACH, FINE_STEP) * radius,
            np.linspace(FINE_REACH * radius, reach, COARSE_STEPS),
        ]
    )
    airspace = _around(probe, start, reach + 2 * radius)
    arcs = np.linspace(0, math.tau * radius, TURN_STEPS, endpoint=False)
    for side in "LR":
        circle = Trajectory(track(vehicle, start, [Segment(side, math.tau * radius)]))
        x, y, yaw = circle.poses_at(arcs).T
        places = (x + 1j * y)[:, None] + np.exp(1j * yaw)[:, None] * straights
        points = np.column_stack([places.real.ravel(), places.imag.ravel()])
        harm = _harm_per_metre(airspace, points, radius).reshape(places.shape)
        so_far = _integral(harm[:, 0], arcs)[:, None] + _integral(harm, straights)
        # Each line may end where it has just come clear, or a turn radius further on.
        clear = harm == 0
        just_clear = clear & ~np.pad(clear, ((0, 0), (1, 0)))[:, :-1]
        further_on = np.pad(just_clear, ((0, 0), (round(1 / FINE_STEP), 0)))[:, : len(straights)]
        for turn, step in zip(*np.nonzero(clear & (just_clear | further_on)), strict=True):
            if so_far[turn, step] > 0:  # A way that did no harm would have been a legal one.
                length = float(arcs[turn] + straights[step])
                yield _WayOut(float(so_far[turn, step]), length, side, float(arcs[turn]))
            elif step == 0:
                yield _WayOut(math.inf, float(arcs[turn]), side, float(arcs[turn]))


def _around(probe: ZoneProbe, start: Pose, reach: float) -> Airspace:
    """Return the airspace of the zones within `reach`."""
    here = shapely.Point(start[:2])
    airspace = probe.airspace
    near = [
        zone
        for zone, (core, width) in zip(airspace.keep_out, airspace.cores, strict=True)
        if here.distance(core) <= reach + width + airspace.clearance
    ]
    return Airspace(replace(probe.scenario, targets=(), keep_out=near))


def _harm_per_metre(airspace: Airspace, points: Floats, radius: float) -> Floats:
    room = airspace.room(points)
    keep = airspace.clearance + airspace.margin
    grazing = HARM_IN_CLEARANCE * np.clip(1 - room / keep, 0, 1)
    return np.where(room < 0, 1 - np.minimum(room, 0) / radius, grazing)


def _integral(values: Floats, distances: Floats) -> Floats:
    """Return the running integral along the last axis, by the trapezoid rule."""
    pieces = (values[..., 1:] + values[..., :-1]) / 2 * np.diff(distances)
    return np.concatenate([np.zeros_like(values[..., :1]), np.cumsum(pieces, axis=-1)], axis=-1)
