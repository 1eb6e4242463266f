"""The mission: its targets, the plan being flown, and each vehicle's progress."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ras_planner.mission.flight import (
    SHORT_STEP,
    VISIT_RADIUS,
    Flight,
    Stretch,
    TourTracker,
    distance_to_step,
)
from ras_planner.mission.locator import VehicleState
from ras_planner.mission.own_frame import OwnFrame
from ras_planner.mission.targets import Key, TargetSet, by_id, key
from ras_planner.model import Plan, Point, Target, Vehicle, Zone

_ON_HEADING = math.radians(20)
_DWELL = 5.0  # seconds that a vehicle with no path waits on its target before that is a visit


@dataclass(frozen=True)
class Instructions:
    """What a request asked beyond vehicles and targets. Automatic replans keep to it."""

    options: Mapping[str, Any] = field(default_factory=dict)
    keep_out: Sequence[Zone] = ()
    geofence: Zone | None = None
    clearance: float = 0.0


@dataclass(frozen=True)
class Published:
    """A plan as it went out. `live` is false if its vehicles came from a request."""

    id: str
    plan: Plan
    targets: Sequence[Target]
    time: float = 0.0
    order: Instructions = field(default_factory=Instructions)
    live: bool = True
    left_out: Sequence[str] = ()
    revision: int = 0
    geo_origin: Point | None = None
    own_frames: Mapping[str, tuple[OwnFrame, str]] = field(default_factory=dict)


class Mission:
    """Not thread-safe. `revision` counts the changes that call for a new plan."""

    def __init__(self, targets: Sequence[Target] = ()) -> None:
        self.targets = TargetSet(targets)
        self.flights: dict[str, Flight] = {}
        self.published: Published | None = None
        self.revision = 0
        self.missed: set[Key] = set()
        self._routes: dict[str, TourTracker] = {}
        self._planned: dict[str, Target] = {}
        self._tree: cKDTree | None = None
        self._in_touch: set[str] = set()
        self._waiting_since: dict[str, float] = {}

    def resume(self, published: Published) -> None:
        """Follow a plan, leaving the flights as they are."""
        self.published = published
        self._routes = {tour.vehicle: TourTracker(tour) for tour in published.plan.tours}
        self._planned = by_id(published.targets)
        self._tree = cKDTree(np.reshape([(t.x, t.y) for t in published.targets], (-1, 2)))
        self._waiting_since.clear()

    def begin(self, published: Published, states: Mapping[str, VehicleState]) -> None:
        """Follow a new plan. The first tour that a vehicle really starts gives it its home."""
        self.resume(published)
        for name, route in self._routes.items():
            if (state := states.get(name)) is None:
                continue
            flight = self.flights.setdefault(name, Flight())
            start = route.tour.start[:2]
            at_start = math.dist(start, state[1:3]) <= route.tour.turn_radius
            if flight.home is None and (published.live or at_start):
                flight.home = start if math.dist(start, route.end) < 1e-3 else route.end
            flight.last = state
            flight.finished = False
            flight.count(state, route.tour.turn_radius)
            flight.flown_before_tour = flight.flown
            self._in_touch.add(name)

    def restart(self) -> None:
        """Forget visits, homes and distances flown. The targets and the last plan stay."""
        self.targets.visits.clear()
        self.flights.clear()
        self.missed.clear()

    def lose_touch(self, name: str) -> None:
        """Note that the vehicle's next position does not follow on from its last."""
        self._in_touch.discard(name)

    def move_origin(self, name: str, old: OwnFrame | None, new: OwnFrame | None) -> None:
        """Note that a vehicle's frame was misplaced, and so were its home and its track."""
        self.lose_touch(name)
        flight = self.flights.get(name)
        if flight is not None and old != new:
            flight.counted_to = flight.last = None
            if flight.home is not None and old is not None and new is not None:
                flight.home = (flight.home[0] + new.x - old.x, flight.home[1] + new.y - old.y)
            else:
                flight.home = None

    def observe(
        self, name: str, state: VehicleState, visit_radius: float | None = None
    ) -> list[str]:
        """Take a vehicle's position, and return the ids of the targets that it has just visited."""
        flight = self.flights.get(name)
        if flight is None:
            return []
        last = flight.last or state
        flight.last = state
        in_touch = name in self._in_touch
        route = self._routes.get(name)
        self._in_touch.add(name)
        if route is None:  # It is left out of the plan, but still uses up its range.
            flight.count(state, turn_radius=self._any_turn_radius())
            return []
        tour = route.tour
        radius = visit_radius or VISIT_RADIUS * tour.turn_radius
        step = math.dist(last[1:3], state[1:3])
        flight.count(state, tour.turn_radius)
        if not step:
            return self._visit(name, self._waited_on(route, state, radius))
        short = step <= SHORT_STEP * tour.turn_radius
        start = last if in_touch or short else state
        passed = self._near_step(name, start, state, radius)
        if not short or not in_touch:
            # Its own tour tells where it flew between the two reports better than a chord does.
            passed = [target for target in passed if target.id in tour.targets]
            bridge = route.bridge(last, state, radius, self._visited_ids(route))
            if bridge is not None:
                flight.flown += max(bridge.length - step, 0.0)
                passed += [self._planned[target] for target in bridge.targets]
        visited = self._visit(name, passed)
        if not flight.finished and distance_to_step(route.end, start, state) <= radius:
            self._arrive(flight, route)
        return visited

    def _any_turn_radius(self) -> float:
        return min((route.tour.turn_radius for route in self._routes.values()), default=0.0)

    def _waited_on(self, route: TourTracker, state: VehicleState, radius: float) -> list[Target]:
        """Return the targets of a tour of no length, once the vehicle has stayed on them."""
        if not route.tour.targets or route.tour.length > radius:
            return []
        waited = state.time - self._waiting_since.setdefault(route.tour.vehicle, state.time)
        near = math.dist(route.end, state[1:3]) <= radius
        return [self._planned[t] for t in route.tour.targets] if near and waited > _DWELL else []

    def _near_step(
        self, name: str, start: VehicleState, end: VehicleState, radius: float
    ) -> list[Target]:
        if self._tree is None or self.published is None:
            return []
        reach = math.dist(start[1:3], end[1:3]) + radius
        nearby = [self.published.targets[i] for i in self._tree.query_ball_point(end[1:3], reach)]
        return [
            target
            for target in sorted(nearby, key=lambda t: math.dist((t.x, t.y), start[1:3]))
            if distance_to_step((target.x, target.y), start, end) <= radius
            and (target.vehicles is None or name in target.vehicles)
            and (target.yaw is None or _on_heading(target.yaw, start, end))
        ]

    def _visit(self, name: str, targets: Sequence[Target]) -> list[str]:
        new = by_id(t for t in self.targets.pending(targets) if self.targets.holds(key(t)))
        self.targets.visits.update({key(target): name for target in new.values()})
        return list(new)

    def _visited_ids(self, route: TourTracker) -> set[str]:
        return set(route.tour.targets).difference(self._remaining(route))

    def _remaining(self, route: TourTracker) -> list[str]:
        pending = self.targets.pending(self._planned[name] for name in route.tour.targets)
        return [target.id for target in pending if self.targets.holds(key(target))]

    def _arrive(self, flight: Flight, route: TourTracker) -> None:
        missed = {key(self._planned[name]) for name in self._remaining(route)}
        if missed and not flight.has_flown_most_of(route.tour):
            return
        flight.finished = True
        if not missed <= self.missed:  # One more try each, or a wind could keep it up for ever.
            self.missed |= missed
            self.revision += 1

    def remaining(self, name: str) -> list[str]:
        """Return the ids of the targets that a vehicle has still to visit, in order."""
        route = self._routes.get(name)
        flight = self.flights.get(name)
        return [] if route is None or (flight and flight.finished) else self._remaining(route)

    def activity(self, name: str) -> str:
        """Return "idle", "flying" or "home"."""
        route = self._routes.get(name)
        flight = self.flights.get(name)
        if route is None or flight is None or not route.tour.segments:
            return "idle"
        return "home" if flight.finished else "flying"

    def ahead(
        self, name: str, state: VehicleState, seconds: float, visit_radius: float | None = None
    ) -> Stretch | None:
        """Return what a vehicle will fly in so many seconds, if it is under way on its tour."""
        if not state.moving or self.activity(name) != "flying":
            return None
        route = self._routes[name]
        radius = visit_radius or VISIT_RADIUS * route.tour.turn_radius
        return route.ahead(state, state.speed * seconds, radius, self._visited_ids(route))

    def under_way(
        self, vehicle: Vehicle, state: VehicleState, visit_radius: float | None = None
    ) -> Vehicle:
        """Give a vehicle at its present pose its home, and the range that it has left."""
        flight = self.flights.get(vehicle.id, Flight())
        home = vehicle.home or flight.home
        apart = math.dist(home or state[1:3], state[1:3])
        parked = not state.moving or self.activity(vehicle.id) != "flying"
        # A vehicle that is as good as home would otherwise fly a circle to gain the last metre.
        if not apart or (parked and apart <= (visit_radius or VISIT_RADIUS * vehicle.turn_radius)):
            home = None
        left = None if vehicle.max_range is None else max(vehicle.max_range - flight.flown, 0.0)
        return replace(vehicle, home=home, max_range=left)


def _on_heading(yaw: float, start: VehicleState, end: VehicleState) -> bool:
    return any(abs(math.remainder(s.yaw - yaw, math.tau)) <= _ON_HEADING for s in (start, end))
