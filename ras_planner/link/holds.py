"""A hold that the link commands, and whether the vehicle is still in it."""

import cmath
import math
import uuid
from collections.abc import Sequence

from ras_planner.formats.geodesy import Projection
from ras_planner.link import commands
from ras_planner.link.circles import HoldCircle, circles_beside
from ras_planner.link.dialect import Message, enum_name, mav
from ras_planner.link.pacing import TooLateError
from ras_planner.link.parameters import FlightLimits
from ras_planner.link.peer import PATIENCE, SILENCE, Peer
from ras_planner.link.relief import LaunchRelief
from ras_planner.model import Point, Scenario, Tour

_GRAVITY = 9.81
_USUAL_BANK = 45.0  # degrees
LOWEST_HOLD = 20.0  # metres above the ground
# No command is sent on older news than this, in seconds: of the mode, and of the position.
_MODE_FRESH = 2.2
_FIX_FRESH = 1.0
_LEAD = 0.7  # seconds from a command's arrival to where its circle touches the track
_REPEAT = 0.2  # seconds
_SAME_CIRCLE_FOR = 0.9  # seconds
# How far outside its circle a vehicle may get: a share of the radius, or seconds of flight
_STRAY_RADII = 0.3
_STRAY_SECONDS = 1.2
_JOINS_WITHIN_LAPS = 2.5


class Hold:
    """Show it every message, and call `watch` often. `ended` says why it is not the link's.

    The vehicle's track is the proof of a hold, as a pilot's own hold has the same mode.
    """

    def __init__(
        self,
        peer: Peer,
        projection: Projection,
        tour: Tour,
        limits: FlightLimits,
        relief: LaunchRelief,
    ) -> None:
        self.id = ""  # Stands for a plan's id. It changes with the way off.
        self.circle: HoldCircle | None = None
        self.way_off: Tour | None = None
        self.is_taken = False  # The autopilot has accepted it.
        self.is_flown = False  # The vehicle has been seen to go round it.
        self.is_resuming = False
        self.has_lapsed = False  # It never arrived, and may no longer be needed.
        self.ended = ""
        self.tour = tour
        self.projection = projection
        self.relief = relief
        self.height = 0.0  # At which it was commanded
        self._peer = peer
        self._limits = limits
        self._from_mission = peer.telemetry.in_mission_mode
        self._has_mode = not self._from_mission
        self._chosen_at = -math.inf
        self._sent_at = -math.inf
        self._watched_at = peer.now
        self._lap_seconds = 0.0
        self._seconds_on = 0.0
        self._seconds_watched = 0.0

    def offer(self, way_off: Tour | None) -> None:
        self.way_off = way_off and self.relief.level(way_off, self.height)
        self.id = f"hold-{uuid.uuid4().hex}"

    def clears_ground(self, places: list[Point], reach: float, height: float | None = None) -> bool:
        least = self.relief.least_for_hold(self.tour, LOWEST_HOLD)
        return self.relief.is_above(places, reach, self.height if height is None else height, least)

    def command(self, airspaces: Sequence[Scenario], urgent: bool) -> bool:
        """Send it, if that is due, for where the vehicle is now. False says that none is clear.

        If `urgent`, a circle that is outside the zones will do, whatever the clearance.
        """
        peer = self._peer
        fix = peer.telemetry.fix
        if fix is None or not self.relief.is_above([self._xy()], 0.0, fix.height, LOWEST_HOLD):
            return False
        fresh = (
            peer.now - fix.heard_at <= _FIX_FRESH
            and peer.now - peer.telemetry.mode_heard_at <= _MODE_FRESH
        )
        if not fresh or peer.now - self._sent_at < _REPEAT - 1e-6:
            return True
        if self.circle is None or peer.now - self._chosen_at > _SAME_CIRCLE_FOR:
            circle = self._choose(airspaces, urgent)
            if circle is None:
                return False
            self.circle = circle
            self._chosen_at = peer.now
            self._lap_seconds = circle.lap_seconds(self.tour)
        self._sent_at = peer.now
        self.height = fix.height
        clockwise_radius = -self.circle.side * round(self.circle.radius)
        commands.send_hold(peer, self.circle.lat_lon(self.projection), clockwise_radius, fix.height)
        return True

    def hear(self, message: Message) -> None:
        telemetry = self._peer.telemetry
        if self.ended:
            return
        if message.get_type() == "COMMAND_ACK" and message.command in commands.HOLD_COMMANDS:
            if message.result == mav.MAV_RESULT_ACCEPTED:
                self.is_taken = self.circle is not None
            elif message.result != mav.MAV_RESULT_IN_PROGRESS and not self.is_taken:
                self.ended = f"the autopilot refused it: {enum_name('MAV_RESULT', message.result)}"
        elif message.get_type() == "HEARTBEAT":
            is_lost = not self.is_taken and self._peer.now - self._sent_at > SILENCE
            if is_lost and (telemetry.in_mission_mode or not self._from_mission):
                self.has_lapsed = telemetry.in_mission_mode and self._from_mission
                self.ended = "the command got no answer"
            elif telemetry.in_hold_mode and telemetry.armed and self.circle is not None:
                self.is_taken |= self._from_mission
                self._has_mode = True
            elif self._has_mode or not telemetry.in_mission_mode or self._is_overdue():
                self.ended = f"its mode was changed to {telemetry.mode_name}"

    def watch(self) -> None:
        now = self._peer.now
        fix = self._peer.telemetry.fix
        seconds = now - self._watched_at
        self._watched_at = now
        circle = self.circle
        if self.ended or not (self.is_taken and circle and fix):
            return
        # One that is told to resume may be seen to leave before its new mode is heard.
        if now - fix.heard_at > _FIX_FRESH or self.is_resuming:
            return
        outwards = self._place() - circle.centre
        turns_its_way = circle.side * (complex(*fix.velocity[:2]) * outwards.conjugate()).imag > 0
        is_on = turns_its_way and abs(abs(outwards) - circle.radius) <= circle.reach - circle.radius
        lap = self._lap_seconds
        self._seconds_watched += seconds
        self._seconds_on = self._seconds_on + seconds if is_on else 0.0
        self.is_flown |= self._seconds_on > lap / 2
        if not is_on and (self.is_flown or self._seconds_watched > _JOINS_WITHIN_LAPS * lap):
            self.ended = "it is not on the circle that the link gave it"

    def require_standing(self) -> None:
        if self.ended:
            raise TooLateError(f"its hold is over: {self.ended}")

    def _is_overdue(self) -> bool:
        return self.is_taken and self._peer.now - self._sent_at > PATIENCE

    def _place(self) -> complex:
        return complex(*self._xy())

    def _xy(self) -> Point:
        fix = self._peer.telemetry.fix
        assert fix is not None
        x, y = self.projection.to_xy(fix.place)[0].tolist()
        return x, y

    def _choose(self, airspaces: Sequence[Scenario], urgent: bool) -> HoldCircle | None:
        peer = self._peer
        fix = peer.telemetry.fix
        assert fix is not None
        course = self.projection.yaw(*fix.place, math.degrees(math.atan2(*fix.velocity[:2])))
        seconds = peer.now - fix.heard_at + peer.round_trip + _LEAD
        touch = self._place() + cmath.rect(seconds * fix.speed, course)
        both = circles_beside(touch, course, self.tour.turn_radius, self._reach(seconds))
        clear = [
            each
            for each in both
            if each.is_roomy(airspaces) or (urgent and each.room(airspaces) >= each.reach)
            if self.clears_ground([(each.centre.real, each.centre.imag)], each.reach, fix.height)
        ]
        # It may be turning already, on a command whose answer was lost.
        same_side = [each for each in clear if self.circle and each.side == self.circle.side]
        return max(same_side or clear, key=lambda each: each.room(airspaces), default=None)

    def _reach(self, lead_seconds: float) -> float:
        """A hold is flown at the autopilot's cruise speed, and downwind that may take more room."""
        wind = math.hypot(*self._peer.telemetry.wind or (0.0, 0.0))
        speed = max(self.tour.speed, self._limits.speed or 0.0) + wind
        bank = math.radians(self._limits.max_bank_deg or _USUAL_BANK)
        radius = self.tour.turn_radius
        lacking = max(speed**2 / (_GRAVITY * math.tan(bank)) - radius, 0.0)
        stray = max(_STRAY_RADII * radius, _STRAY_SECONDS * speed)
        return max(radius + stray, math.hypot(radius, lead_seconds * speed)) + 2 * lacking
