"""Stopping a vehicle whose mission leads into a zone that is newer than that mission."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from ras_planner.link.circles import ZoneAhead, way_off, zone_ahead
from ras_planner.link.dialect import Message
from ras_planner.link.fences import FenceKeeper
from ras_planner.link.held import HeldMission
from ras_planner.link.holds import LOWEST_HOLD, Hold
from ras_planner.link.pacing import Pacing
from ras_planner.link.parameters import FlightLimits
from ras_planner.link.peer import Peer
from ras_planner.link.relief import LaunchRelief
from ras_planner.link.swaps import Swap
from ras_planner.mission.control import Level
from ras_planner.model import Point, Scenario, Trajectory, Zone

# Seconds from a zone. Within the first it holds, though a new mission is on its way. Within the
# second it takes a circle that lacks the clearance.
_HOLDS_WITHIN = 20.0
_URGENT_WITHIN = 8.0
_ROOM_TO_TURN = 3.0  # turn radii that a new tour needs between its fork and a zone
# Seconds between looks along the mission
_LOOK_WHEN_CLEAR = 2.0
_LOOK_WHEN_BARRED = 0.25

RoundTrips = Callable[[HeldMission, int], int]  # That it takes to replace a mission from a step


class ZoneGuard:
    """It works beside whatever else the link is doing. `alarm` is an error, while it stands."""

    def __init__(
        self, peer: Peer, pacing: Pacing, fence: FenceKeeper, log: Callable[[Level, str], None]
    ) -> None:
        self.hold: Hold | None = None
        self.zones: Scenario | None = None  # As they are now, which may be newer than the plan
        self.alarm = ""
        self._peer = peer
        self._pacing = pacing
        self._fence = fence
        self._log = log
        self._known: set[tuple[Zone, float]] = set()  # That the whole mission was made for
        self._goal: Point = (0.0, 0.0)
        self._overruled = False
        self._is_news = False
        self._next_look = 0.0
        self._hold_seconds = 0.0

    def learn(self, zones: Scenario) -> None:
        if self.zones is None or _keys(zones) != _keys(self.zones):
            self._known &= _keys(zones)
            self._overruled = False
            self._is_news = True
            self._next_look = 0.0
        self.zones = zones

    def trust(self, made_for: Scenario) -> None:
        """Note that all of the mission on board was checked against these zones."""
        self._known = _keys(made_for) & _keys(self.zones or made_for)

    def hear(self, message: Message) -> None:
        if self.hold is not None:
            self.hold.hear(message)

    def step(
        self,
        held: HeldMission | None,
        swap: Swap | None,
        limits: FlightLimits,
        round_trips: RoundTrips,
    ) -> bool:
        """Say whether a hold has just been commanded, which outdates any upload."""
        if self.hold is not None:
            self.hold.watch()
            if not self.hold.ended:
                return self._keep(self.hold, limits)
            self._release(self.hold)
        telemetry = self._peer.telemetry
        if not (telemetry.in_mission_mode and telemetry.is_aloft):
            self.alarm = "" if not telemetry.in_hold_mode else self.alarm
            return False
        if held is None or not self._peer.is_heard or self._peer.now < self._next_look:
            return False
        return self._look(held, swap, limits, round_trips)

    def first_zone(self, line: list[Point]) -> ZoneAhead | None:
        """Return the first zone on a line, of those that the mission was not made for."""
        zones = self.zones
        if zones is None:
            return None
        new = {zone for zone, _ in _keys(zones) - self._known}
        keep_out = [zone for zone in zones.keep_out if zone in new]
        geofence = zones.geofence if zones.geofence in new else None
        return zone_ahead(replace(zones, keep_out=keep_out, geofence=geofence), line)

    @property
    def _airspaces(self) -> Sequence[Scenario]:
        """The fence on board may still have a zone that is lifted."""
        return [each for each in (self.zones, self._fence.on_board) if each is not None]

    def _along(self, mission: HeldMission | None) -> ZoneAhead | None:
        here = self._pacing.whereabouts(mission)
        if mission is None or here is None:
            return None
        return self.first_zone([here.place, *mission.track(here.step)])

    def _look(
        self, held: HeldMission, swap: Swap | None, limits: FlightLimits, round_trips: RoundTrips
    ) -> bool:
        self._next_look = self._peer.now + _LOOK_WHEN_CLEAR
        if self.zones is None or _keys(self.zones) <= self._known:
            self.alarm = ""
            return False
        on_new = self._along(swap.new) if swap and swap.in_doubt else None
        found = (each for each in (self._along(held), on_new) if each)
        ahead = min(found, key=lambda each: each.way, default=None)
        if ahead is None:
            self.alarm = ""
            return False
        self._next_look = self._peer.now + _LOOK_WHEN_BARRED
        if not self._must_hold(held, swap, ahead, round_trips):
            return False
        fix = self._peer.telemetry.fix
        here = self._pacing.whereabouts(held)
        relief = LaunchRelief(self.zones, held.runway[:2])
        takes_off = (
            fix
            and here
            and fix.velocity[2] > 0
            and not relief.is_above([here.place], 0.0, fix.height, LOWEST_HOLD)
        )
        if takes_off and ahead.way > _HOLDS_WITHIN * self._pacing.top_speed(held.tour):
            return False
        if self._overruled:
            self._raise(f"its mission leads into zone {ahead.name!r}, and its hold was overruled")
            return False
        assert self._pacing.projection is not None
        self._goal = _next_goal(held, held.distance(here.step, here.place) if here else 0.0)
        self._hold_seconds = self._pacing.hold_seconds(round_trips(held, here.step if here else 0))
        hold = Hold(self._peer, self._pacing.projection, held.tour, limits, relief)
        if not hold.command(
            self._airspaces, ahead.way < _URGENT_WITHIN * self._pacing.top_speed(held.tour)
        ):
            self._raise(
                f"its mission leads into zone {ahead.name!r}, and it has no clear circle to hold "
                "on. Take it over."
            )
        return self._begin(hold, f"holds short of zone {ahead.name!r}")

    def _must_hold(
        self, held: HeldMission, swap: Swap | None, ahead: ZoneAhead, round_trips: RoundTrips
    ) -> bool:
        """Hold as soon as no upload can be in time: the link may be lost later."""
        here = self._pacing.whereabouts(held)
        if here is None or ahead.way < _HOLDS_WITHIN * self._pacing.top_speed(held.tour):
            return True
        if swap is not None and swap.fork >= here.step:
            fork = swap.old.items[swap.fork].distance - swap.old.distance(here.step, here.place)
        elif (
            distance := self._pacing.next_fork(held, here, round_trips(held, here.step))
        ) is not None:
            fork = distance - held.distance(here.step, here.place)
            fork += _ROOM_TO_TURN * held.tour.turn_radius
        else:
            fork = math.inf
        return ahead.way < fork

    def _begin(self, hold: Hold, text: str) -> bool:
        if hold.circle is None:
            return False
        self.hold = hold
        self.alarm = ""
        self._is_news = True
        self._log(Level.WARN, text)
        return True

    def _keep(self, hold: Hold, limits: FlightLimits) -> bool:
        assert hold.circle is not None
        if not hold.is_taken:
            if not hold.command(self._airspaces, urgent=True):
                self._raise("it has not taken its hold, and no circle is clear now. Take it over.")
            return False
        if not self._is_news:
            return False
        if hold.circle.room(self._airspaces) < hold.circle.reach:
            if hold.way_off is not None:
                hold.offer(None)
            other = Hold(self._peer, hold.projection, hold.tour, limits, hold.relief)
            # Only a hold that is known to be the link's own may be moved.
            is_own = hold.is_flown and not hold.is_resuming
            if not (is_own and other.command(self._airspaces, urgent=True)):
                self._raise("a zone lies on its hold, and no other circle is clear. Take it over.")
            return self._begin(other, "moves its hold, on which a zone now lies")
        self._is_news = False
        self.alarm = ""
        hold.offer(
            way_off(
                hold.circle,
                hold.tour,
                self._hold_seconds,
                self._goal,
                self._airspaces,
                hold.clears_ground,
            )
        )
        if hold.way_off is None:
            self._raise("it holds, and has no clear way off its circle. Take it over.")
        return False

    def _release(self, hold: Hold) -> None:
        self.hold = None
        self.alarm = ""
        self._next_look = 0.0
        in_mission_mode = self._peer.telemetry.in_mission_mode
        if hold.has_lapsed or (hold.is_resuming and in_mission_mode):
            return
        # To hold it again would take the mode from whoever has chosen the mission.
        self._overruled = in_mission_mode
        text = f"the link leaves its hold to the operator: {hold.ended}"
        if in_mission_mode or self._peer.telemetry.in_hold_mode:
            self._raise(text)
        else:
            self._log(Level.WARN, text)

    def _raise(self, text: str) -> None:
        if text != self.alarm:
            self._log(Level.ERROR, text)
        self.alarm = text


def _keys(scenario: Scenario) -> set[tuple[Zone, float]]:
    zones = (*scenario.keep_out, scenario.geofence)
    return {(zone, scenario.clearance) for zone in zones if zone is not None}


def _next_goal(held: HeldMission, distance: float) -> Point:
    """Return the next target on the tour, or else its end."""
    trajectory = Trajectory(held.tour)
    later = (each for each in trajectory.target_distances.tolist() if each > distance)
    return trajectory.pose_at(next(later, trajectory.length))[:2]
