"""The mission: its targets, the plan being flown, and each vehicle's progress."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ras_planner.mission import gaps
from ras_planner.mission.flight import Flight
from ras_planner.mission.holding import FlightStage, Holding
from ras_planner.mission.passes import PieceWatch
from ras_planner.mission.points import PointWatch
from ras_planner.mission.published import Published
from ras_planner.mission.targets import TargetSet, by_id, key
from ras_planner.mission.telemetry.locator import FLYING_SPEED, VehicleState
from ras_planner.mission.telemetry.own_frame import OwnFrame
from ras_planner.mission.tracker import TourTracker
from ras_planner.model import Target, Tour, Wind
from ras_planner.model.cost import range_used
from ras_planner.model.scenario import DEFAULT_SPEED

VISIT_RADIUS = 0.1  # of the turn radius, unless the user sets one
AUTOPILOT_VISIT_RADIUS = 15.0  # metres at least, for a vehicle that flies waypoints

_AT_ITS_HEIGHT = 20.0  # metres: to pass over a target on the way up or down is no visit.
_ANY_TURN_RADIUS = 100.0  # For the odometer, where the plan has no tour at all


class Mission:
    """Not thread-safe. `revision` counts the changes that call for a new plan."""

    def __init__(self, targets: Sequence[Target] = ()) -> None:
        self.targets = TargetSet(targets)
        self.flights: dict[str, Flight] = {}
        self.layers: dict[str, int] = {}  # A vehicle keeps its layer, even once it is not listed.
        self.published: Published | None = None
        self.revision = 0
        self.trackers: dict[str, TourTracker] = {}
        self.wind: Wind | None = None  # As it is now taken to be
        self.measured_wind: Wind | None = None
        # Of vehicles with a link to their autopilot, and those of them that may hold an older tour
        self.holdings: dict[str, Holding] = {}
        self.unconfirmed: set[str] = set()
        self._planned: dict[str, Target] = {}
        self._points = PointWatch()
        self._watches: dict[str, PieceWatch] = {}
        self._in_touch: set[str] = set()
        self._unheard_since_plan: set[str] = set()

    def resume(self, published: Published) -> None:
        """Follow a plan from where the flights last were on it."""
        self.published = published
        self._planned = by_id(published.targets)
        self._points = PointWatch(published.targets)
        self.trackers = {}
        self._watches = {}
        for tour in published.present_tours.values():
            flight = self.flights.get(tour.vehicle, Flight())
            tracker = self.follow(tour, flight.along_tour)
            climbs = self.stage(tour.vehicle) is FlightStage.CLIMBING
            if flight.last is not None and tour.segments and not climbs:
                tracker.search(flight.last)

    def follow(self, tour: Tour, distance: float) -> TourTracker:
        """Look for a vehicle on a tour, all of whose targets are the plan's."""
        tracker = self.trackers[tour.vehicle] = TourTracker(tour, distance)
        self._watches.pop(tour.vehicle, None)
        if tour.spans:
            self._watches[tour.vehicle] = PieceWatch(tracker, self._planned)
        return tracker

    def begin(self, published: Published, states: Mapping[str, VehicleState]) -> None:
        """Follow a new plan. The first tour that a vehicle really starts gives it its home."""
        for name in self.trackers:
            self._note_misses(name)
        for flight in self.flights.values():
            flight.along_tour = 0.0
        heard = [tour for tour in published.present_tours.values() if tour.vehicle in states]
        for tour in heard:
            flight = self.flights.setdefault(tour.vehicle, Flight())
            if flight.last is None:
                flight.count(states[tour.vehicle], tour.turn_radius)
                self._in_touch.add(tour.vehicle)
            flight.may_lack_tour = tour.vehicle not in self._in_touch
            from_the_ground = not self.is_airborne(tour.vehicle)
            if from_the_ground and (flight.launch is None or self.has_autopilot(tour.vehicle)):
                flight.launch = states[tour.vehicle].pose
            flight.finished = False
            flight.landed &= not tour.segments
            flight.altitude = tour.altitude
            flight.flown_before_tour = flight.flown
        self._unheard_since_plan = {tour.vehicle for tour in heard}
        self.resume(published)
        for tour in heard:
            flight = self.flights[tour.vehicle]
            start, end = tour.start[:2], self.trackers[tour.vehicle].trajectory.end[:2]
            at_start = math.dist(start, states[tour.vehicle][1:3]) <= tour.turn_radius
            if flight.home is None and (published.live or at_start):
                flight.home = start if math.dist(start, end) < 1e-3 else end

    def restart(self) -> None:
        """Forget visits, homes and distances flown. The targets and the last plan stay."""
        self.targets.forget_progress()
        # A vehicle in the air keeps its layer, and its next tour still has to go on from this one.
        self.flights = {
            name: flight.afresh()
            for name, flight in self.flights.items()
            if flight.last is not None and flight.last.moving
        }
        self.layers = {name: layer for name, layer in self.layers.items() if name in self.flights}
        self.revision += 1

    def lose_touch(self, name: str) -> None:
        """Note that the vehicle's next position does not follow on from its last."""
        self._in_touch.discard(name)
        if name in self._unheard_since_plan and name in self.flights:
            self.flights[name].may_lack_tour = True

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
        self,
        name: str,
        state: VehicleState,
        visit_radius: float | None = None,
        airspeed: float = DEFAULT_SPEED,
    ) -> list[str]:
        """Take a believed position, and return the ids of the targets that it has just visited."""
        flight = self.flights.get(name)
        if flight is None:
            return []
        last = flight.last or state
        in_touch = name in self._in_touch
        self._in_touch.add(name)
        tracker = self.trackers.get(name)
        turn_radius = self.turn_radius(name)
        least = AUTOPILOT_VISIT_RADIUS if self.has_autopilot(name) else 0.0
        radius = visit_radius or max(VISIT_RADIUS * turn_radius, least)
        step = math.dist(last[1:3], state[1:3])
        # After a restart there is only the stored state's stamp to go by.
        seconds = max(state.time - last.time, 0.0) if state.elapsed is None else state.elapsed
        passed: list[str] = []
        # Only a step or a gap that is known to have kept to a piece carries it on.
        in_hand = flight.in_hand
        flight.in_hand = None
        flown: list[str] = []
        if state.relocated and in_touch:
            in_wind = self.wind is not None and state.moving
            flight.charge(state, range_used(seconds, airspeed if in_wind else state.speed))
            self._search(name, state)
        elif step <= gaps.SHORT_STEP * turn_radius and (
            in_touch or gaps.stood_still(last, state, flight.home, turn_radius)
        ):
            if in_touch and self._flies_in_wind(name, state, airspeed):
                flight.charge(state, range_used(seconds, airspeed))
            else:
                flight.count(state, turn_radius)
            passed = self._step(name, last, state, radius)
            if name in self._watches and self._is_at_its_height(name, state):
                flight.in_hand, flown = self._watches[name].step(in_hand, last, state, radius)
            # It may have flown a whole tour unseen, and would then wait for another for ever.
            unseen = not in_touch and tracker and seconds >= tracker.tour.duration
            self.revision += bool(unseen and self.activity(name) == "flying")
        elif tracker and self.activity(name) == "flying" and self.is_followed(name):
            begin = tracker.distance
            gap = gaps.across(tracker, last, state, seconds, radius, self.wind)
            flight.charge(state, gap.range_used)
            if not (flight.may_lack_tour or state.relocated or name in self.unconfirmed):
                passed = [each for each in gap.targets if not self._planned[each].line]
                if gap.is_bridged and name in self._watches:
                    watch = self._watches[name]
                    flight.in_hand, flown = watch.bridge(in_hand, begin, tracker.distance)
        elif self._flies_in_wind(name, state, airspeed):
            flight.charge(state, range_used(seconds, airspeed))
        else:  # With no tour to fly it still uses up its range, unless it was carried.
            speed = max(last.speed, state.speed, DEFAULT_SPEED if self.is_airborne(name) else 0.0)
            flight.charge(state, max(step, range_used(seconds, speed)))
        flight.may_lack_tour = False
        self._unheard_since_plan.discard(name)
        visited = self._visit(name, [*passed, *flown])
        if tracker:
            flight.along_tour = tracker.distance
            ends_here = not flight.finished and not self.has_autopilot(name)
            if ends_here and self._has_arrived(flight, tracker, state, radius):
                # Its last piece may end at home.
                if flight.in_hand and flight.in_hand.is_nearly_flown(2 * radius):
                    visited += self._visit(name, [flight.in_hand.id])
                self._finish(flight, tracker)
        return visited

    def has_autopilot(self, name: str) -> bool:
        """Say whether a vehicle flies missions over a link, and not published paths."""
        return name in self.holdings

    def stage(self, name: str) -> FlightStage | None:
        return self.holdings[name].stage if self.has_autopilot(name) else None

    def is_followed(self, name: str) -> bool:
        """Say whether a vehicle is to be looked for on its tour: not while it climbs or lands."""
        return self.stage(name) in (None, FlightStage.TOURING)

    def land(self, name: str, has_flown_tour: bool) -> None:
        """End the flight of a vehicle whose autopilot has landed it."""
        if self.activity(name) != "flying":
            return
        if has_flown_tour:
            self._finish(self.flights[name], self.trackers[name])
        self.flights[name].finished = True
        self.flights[name].landed = True

    def remaining(self, name: str) -> list[str]:
        """Return the ids of the targets that a vehicle has still to visit, in all its sorties."""
        flight = self.flights.get(name)
        if self.published is None or name not in self.trackers:
            return []
        present = [] if flight and flight.finished else [self.trackers[name].tour]
        tours = [*present, *self.published.later_tours(name)]
        return [target.id for tour in tours for target in self._unvisited(tour.targets)]

    def job_of(self, name: str) -> str:
        """Return the id of the target that one of the plan's is, or is a piece of."""
        return self.targets.job_of(self._planned[name]) if name in self._planned else name

    def piece_in_hand(self, name: str) -> Target | None:
        """Return the piece that a vehicle has begun and kept to, if that is still wanted."""
        in_hand = self.flights.get(name, Flight()).in_hand
        known = [in_hand.id] if in_hand and in_hand.id in self._planned else []
        return next(iter(self._unvisited(known)), None)

    def is_on_a_pass(self, name: str) -> bool:
        """Say whether a vehicle is on a straight piece, where its turn radius plays no part."""
        piece = self.piece_in_hand(name)
        return piece is not None and len(piece.corners) == 2

    def sorties_left(self, name: str) -> int:
        """Return how many sorties after its present one have anything left to visit."""
        tours = self.published.later_tours(name) if self.published else ()
        return sum(bool(self._unvisited(tour.targets)) for tour in tours)

    def has_landed(self, name: str) -> bool:
        """Say whether a vehicle has flown since its range was last renewed, and is back."""
        flight = self.flights.get(name)
        if flight is None or self.activity(name) == "flying":
            return False
        # One that was silent at the end of its flight was not seen to finish.
        has_flown = flight.flown > self.turn_radius(name)
        return flight.landed or (has_flown and not self.is_airborne(name))

    def activity(self, name: str) -> str:
        """Return "idle", "flying" or "home"."""
        tracker = self.trackers.get(name)
        flight = self.flights.get(name)
        if tracker is None or flight is None or not tracker.tour.segments:
            return "idle"
        return "home" if flight.finished else "flying"

    def is_airborne(self, name: str) -> bool:
        """Say whether a vehicle has set out, and is not known to have come to rest at home."""
        flight = self.flights.get(name)
        if (stage := self.stage(name)) and stage is not FlightStage.UNKNOWN:
            return not stage.on_the_ground
        if flight is None or flight.last is None:
            return False
        if flight.last.moving or not flight.flown:
            return flight.last.moving
        near = self.turn_radius(name)
        at_home = flight.home is None or math.dist(flight.home, flight.last[1:3]) <= near
        return self.activity(name) == "flying" or not at_home

    def _flies_in_wind(self, name: str, state: VehicleState, airspeed: float) -> bool:
        """Its range then goes by the clock. In a strong headwind it may hardly move."""
        if self.wind is None:
            return False
        may_hover = self.wind.speed + FLYING_SPEED > airspeed
        return state.moving or (may_hover and self.is_airborne(name))

    def turn_radius(self, name: str) -> float:
        """Return that of a vehicle's tour, or else the least in the plan."""
        if name in self.trackers:
            return self.trackers[name].tour.turn_radius
        radii = (tracker.tour.turn_radius for tracker in self.trackers.values())
        return min(radii, default=_ANY_TURN_RADIUS)

    def _search(self, name: str, state: VehicleState) -> None:
        if self.activity(name) == "flying":
            self.trackers[name].search(state)

    def _step(self, name: str, last: VehicleState, state: VehicleState, radius: float) -> list[str]:
        """Follow a short step, and return the ids of the points that it passes."""
        tracker = self.trackers.get(name)
        if tracker is None:
            return []
        step = math.dist(last[1:3], state[1:3])
        if self.activity(name) == "flying" and self.is_followed(name):
            tracker.follow(state, step)
        if not self._is_at_its_height(name, state):
            return []
        return self._points.step(tracker.tour, last, state, radius)

    def _is_at_its_height(self, name: str, state: VehicleState) -> bool:
        if self.published is None or not self.has_autopilot(name):
            return True
        tracker = self.trackers[name]
        z = float(self.published.z_along(tracker.tour, tracker.distance))
        # Over terrain, a mission may well be above the lowest profile: it climbs for waypoints.
        above = _AT_ITS_HEIGHT if not tracker.tour.profile else math.inf
        return z - _AT_ITS_HEIGHT <= state.z <= z + above

    def _visit(self, name: str, passed: Iterable[str]) -> list[str]:
        new = self._unvisited(target for target in passed if target in self._planned)
        self.targets.note_visits(new, name)
        return [target.id for target in new]

    def _unvisited(self, names: Iterable[str]) -> list[Target]:
        """Return those of the plan's targets that are still wanted."""
        pending = self.targets.pending(self._planned[name] for name in names)
        return [target for target in pending if self.targets.holds(key(target))]

    def _has_arrived(
        self, flight: Flight, tracker: TourTracker, state: VehicleState, radius: float
    ) -> bool:
        if tracker.on_tour and tracker.left <= radius:
            return True
        if tracker.on_tour and state.moving:  # A tour may pass over its home on the way.
            return False
        mostly_flown = flight.has_used_most_of(
            tracker.range_between(0.0, tracker.tour.length, self.wind)
        )
        if tracker.on_tour and not mostly_flown:
            return False
        if math.dist(tracker.trajectory.end[:2], state[1:3]) > radius:
            return False
        return mostly_flown or not self._unvisited(tracker.tour.targets)

    def _finish(self, flight: Flight, tracker: TourTracker) -> None:
        assert self.published is not None
        flight.finished = True
        if tracker.tour.segments:
            flight.landed = not self.published.ends_in_refuge(tracker.tour.vehicle)
        if tracker.tour.segments and (missed := self._unvisited(tracker.tour.targets)):
            self.targets.note_misses(missed)
            self.revision += not all(map(self.targets.is_given_up, missed))

    def _note_misses(self, name: str) -> None:
        """Count the targets that a vehicle has left behind on a tour that is being replaced."""
        tracker = self.trackers[name]
        if self.activity(name) == "flying":
            well_behind = tracker.distance - tracker.tour.turn_radius
            count = int(np.searchsorted(tracker.trajectory.target_distances, well_behind))
            self.targets.note_misses(self._unvisited(tracker.tour.targets[:count]))
