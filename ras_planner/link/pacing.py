"""The race between an upload and the vehicle: where it is, and how long it has until a fork."""

import math
from typing import NamedTuple

from ras_planner.formats.geodesy import Projection
from ras_planner.link.dialect import LinkError
from ras_planner.link.held import HeldMission
from ras_planner.link.peer import SILENCE, Peer
from ras_planner.model import Point, Tour

# A swap is given up this long before its fork: PX4 drops a transfer whose next item takes 5 s.
LAST_MOMENT = 6.0
_TURNS_EARLY = 4.5  # seconds before a waypoint, at the most, an autopilot goes on to the next
_SPARE_ROUND_TRIPS = 20  # A new tail is longer than the old, by a few targets.
_CAUTION = 1.3  # A lead-in covers this many times the expected upload. It grows if that fails.
_MOST_CAUTION = 5.0
_PLANNING_SECONDS = 4.0
_SETTLES_IN_HOLD = 15.0  # seconds


class TooLateError(LinkError):
    """The vehicle can no longer join this tour. It needs another."""


class Whereabouts(NamedTuple):
    """The last step that a vehicle is known to have flown to, and from where."""

    step: int
    place: Point
    age: float  # Of the place
    lag: float  # By which the place is older than the step


class Pacing:
    """`projection` is the map of the mission that is held. No upload begins before `busy_until`."""

    def __init__(self, peer: Peer) -> None:
        self.projection: Projection | None = None
        self.busy_until = 0.0
        self.build_seconds = 0.0  # That the last mission's items took to work out
        self._peer = peer
        self._caution = _CAUTION

    def whereabouts(self, held: HeldMission | None, starting: bool = False) -> Whereabouts | None:
        current = self._peer.telemetry.current
        if held is None or current is None or current.fix is None or self.projection is None:
            return None
        step = 0 if starting else held.step_of.get(current.number)
        if step is None:
            return None
        x, y = self.projection.to_xy(current.fix.place)[0].tolist()
        then = current.fix.heard_at
        return Whereabouts(step, (x, y), self._peer.now - then, current.heard_at - then)

    def top_speed(self, tour: Tour) -> float:
        """Return the most that the vehicle makes over the ground: downwind, or as it is now."""
        telemetry = self._peer.telemetry
        wind = max(math.hypot(*telemetry.wind or (0.0, 0.0)), tour.wind.speed if tour.wind else 0.0)
        return max(tour.speed + wind, telemetry.fix.speed if telemetry.fix else 0.0)

    def seconds_to(self, held: HeldMission, fork: int, here: Whereabouts) -> float:
        """Return the least time until the autopilot goes on from a step."""
        speed = self.top_speed(held.tour)
        return held.way_to(fork, here.step, here.place) / speed - _TURNS_EARLY - here.age

    def next_fork(self, held: HeldMission, here: Whereabouts, round_trips: int) -> float | None:
        """Return the distance of the first fork that a plan made now could be sent in time for."""
        upload = self._upload_seconds(round_trips)
        wait = max(self.busy_until - self._peer.now, 0.0)
        needed = (
            self._caution * (upload + self.build_seconds + _PLANNING_SECONDS) + wait + LAST_MOMENT
        )
        steps = (step for step in held.forks if self.seconds_to(held, step, here) > needed)
        return next((held.items[step].distance for step in steps), None)

    def hold_seconds(self, round_trips: int) -> float:
        """Return about how long a hold lasts: a mission is planned, sent and read back."""
        upload = 2 * self._upload_seconds(round_trips)
        return _CAUTION * (upload + self.build_seconds + _PLANNING_SECONDS) + _SETTLES_IN_HOLD

    def _upload_seconds(self, round_trips: int) -> float:
        return (round_trips + _SPARE_ROUND_TRIPS) * self._peer.item_seconds

    def require_time(self, held: HeldMission, fork: int) -> None:
        """Raise unless a message sent now is sure to arrive before the fork, or not at all."""
        telemetry = self._peer.telemetry
        here = self.whereabouts(held)
        if here is None or not telemetry.in_mission_mode:
            raise TooLateError(f"it has left its mission ({telemetry.mode_name})")
        if self.seconds_to(held, fork, here) >= LAST_MOMENT:
            return
        if self._peer.now - telemetry.heard_at > SILENCE / 2:
            raise LinkError("the link was lost during the upload")
        self._caution = min(self._caution * _CAUTION, _MOST_CAUTION)
        raise TooLateError("it got to where the tours part before the upload was done")

    def note_success(self) -> None:
        self._caution = max(self._caution / _CAUTION, _CAUTION)
