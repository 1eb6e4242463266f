"""Where a new tour parts from the one that is being flown, and the items that go on from there."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ras_planner.airspace.zones import Airspace
from ras_planner.errors import InputError
from ras_planner.formats.autopilots import Autopilot
from ras_planner.formats.geodesy import Projection
from ras_planner.formats.mavlink import MavCommand
from ras_planner.formats.writers.missions import tour_mission
from ras_planner.link.held import HeldMission, StoredItem, stored_items
from ras_planner.mission.holding import Orders
from ras_planner.mission.telemetry.locator import VehicleState
from ras_planner.mission.tracker import TourTracker
from ras_planner.model import Point, Scenario, Tour, Trajectory

_SAME_PLACE = 0.2  # metres
_COMPARED_EVERY = 2.0  # metres
_STARTS_WITHIN = 1.0  # metres of the held tour
# Waypoints lie a little off their path, so lines between them are allowed this much clearance.
_CLEARANCE_KEPT = 0.5


class Overlap(NamedTuple):
    """A new tour starts `offset` along the held one, and is the same for `length`."""

    offset: float
    length: float
    is_whole: bool  # Neither goes on from there.


def overlap(held: Tour, new: Tour) -> Overlap | None:
    """A tour may pass one pose twice, so the longest is taken."""
    if not all(
        math.isclose(getattr(held, name), getattr(new, name))
        for name in ("speed", "altitude", "turn_radius")
    ):
        return None
    tracker = TourTracker(held)
    start = VehicleState(0.0, new.start.x, new.start.y, 0.0, new.start.yaw, new.speed)
    found = []
    low = 0.0
    while low <= held.length:
        offset = tracker.find(start, low, math.inf, _STARTS_WITHIN)
        if offset is None:
            break
        found.append(_overlap_from(tracker.trajectory, Trajectory(new), offset))
        low = max(offset, low) + held.turn_radius
    return max(found, key=lambda each: (each.is_whole, each.length), default=None)


def _overlap_from(held: Trajectory, new: Trajectory, offset: float) -> Overlap:
    common = min(held.length - offset, new.length)
    along = np.linspace(0.0, common, math.ceil(common / _COMPARED_EVERY) + 2)
    apart = np.hypot(*(held.poses_at(offset + along) - new.poses_at(along))[:, :2].T)
    parted = np.flatnonzero(apart > _SAME_PLACE)
    if len(parted):
        return Overlap(offset, float(along[max(parted[0] - 1, 0)]), False)
    return Overlap(offset, common, abs(held.length - offset - new.length) < _SAME_PLACE)


def goes_on_from(start: Tour, tour: Tour) -> bool:
    """Say whether a tour begins with all of another, and is longer."""
    shared = _overlap_from(Trajectory(start), Trajectory(tour), 0.0)
    return shared.length > start.length - _SAME_PLACE and tour.length > start.length + _SAME_PLACE


def last_fork(held: HeldMission, shared: float) -> int | None:
    """Return the last step that lies within the first `shared` metres of the tour."""
    steps = [step for step in held.forks if 0 <= held.items[step].distance <= shared]
    return max(steps, default=None)


def near_airspace(scenario: Scenario) -> Airspace:
    return Airspace(replace(scenario, clearance=_CLEARANCE_KEPT * scenario.clearance))


def broken_zone(scenario: Scenario, line: list[Point]) -> str | None:
    return near_airspace(scenario).breach(line) if scenario.has_zones else None


def tail_items(
    orders: Orders, held: HeldMission, fork: int, autopilot: Autopilot
) -> list[StoredItem]:
    """Return what follows a fork, on the tour that `held` has been moved to. This is slow."""
    scenario = orders.scenario
    assert scenario.origin is not None
    joint = held.items[fork]
    _, rest = Trajectory(held.tour).split(joint.distance)
    escape = max(orders.escape - joint.distance, 0.0)
    if not orders.lands and autopilot.loiter_caution:
        raise InputError(f"it has no way home, and {autopilot.loiter_caution} Take it over.")
    mission = tour_mission(
        scenario,
        rest,
        autopilot,
        height=joint.item.position[2] if rest.profile else rest.altitude,
        runway_yaw=held.runway.yaw,
        launch=held.runway[:2],
        escape=escape,
        ending="land" if orders.lands else "loiter",
    )
    items = stored_items(mission, Projection(*scenario.origin), joint.distance)
    # The speed is set already, and the fork stands for the waypoint at the start.
    tail = [
        each
        for each in items
        if each.item.command != MavCommand.CHANGE_SPEED
        and not (each.on_tour and each.distance < joint.distance + _SAME_PLACE)
    ]
    leg = [each.point for each in (joint, *tail) if each.point][:2]
    if not escape and (zone := broken_zone(scenario, leg)):
        raise InputError(f"the leg that joins the new tour to the old one breaks zone {zone!r}")
    return tail
