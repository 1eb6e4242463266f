"""From a vehicle's reports to its position and course in the common frame."""

import math
from collections import deque
from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

from ras_planner.mission.own_frame import OwnFrame, frame_at, frame_from_fix, origin_from_fix
from ras_planner.mission.samples import Sample
from ras_planner.model import Point, Pose

FLYING_SPEED = 3.0  # m/s: below this, a course over ground is mostly noise
AIRBORNE_HEIGHT = 5.0
COINCIDENT = 5.0  # metres: a few wingspans

_COURSE_BASELINE = 2.0  # metres between the samples that give a course, to outweigh jitter
_FASTEST = 1000.0  # m/s: positions that move faster have been relocated
_HISTORY = 200  # samples: two seconds of the fastest source
_FIX_PERIOD = 1.0  # seconds: an origin drifts slowly, and projecting is costly
_FIX_WEIGHT = 0.3
_ORIGIN_RESET = 20.0  # metres: a jump this large is a restarted estimator, not noise
_OTHER_CLOCK = 2.0  # seconds: stamps further apart than this cannot be compared


class VehicleState(NamedTuple):
    """In the common frame. `yaw` is the course over ground in flight, and else the nose."""

    time: float
    x: float
    y: float
    z: float
    yaw: float
    speed: float

    @property
    def pose(self) -> Pose:
        return Pose(self.x, self.y, self.yaw)

    @property
    def moving(self) -> bool:
        return self.speed >= FLYING_SPEED


class Locator:
    """Follows one vehicle. With no `frame`, it has no state until a fix gives it one."""

    def __init__(self, frame: OwnFrame | None, spherical: bool = False) -> None:
        self.frame = frame
        self._spherical = spherical
        self._origin: Point | None = None  # Heard, and not yet used
        self.state: VehicleState | None = None
        self._samples: deque[Sample] = deque(maxlen=_HISTORY)
        self._fix: tuple[float, Point] | None = None
        self._last_fix_time = -math.inf

    def hear(self, sample: Sample) -> None:
        self._samples.append(sample)
        self._update()

    def hear_fix(self, time: float, fix: Point) -> None:
        due = self.frame is None or abs(time - self._last_fix_time) >= _FIX_PERIOD
        # A fix that waits for its sample is kept, or a newer one might always displace it.
        if due and (self._fix is None or self._paired() is not None or not self._samples):
            self._fix = (time, fix)

    def hear_origin(self, origin: Point) -> None:
        """Take the (lat, lon) of the vehicle's own origin, which serves in place of a fix."""
        self._origin = origin

    def geo_origin(self) -> Point | None:
        """Return the (lat, lon) of this vehicle's own origin, if a fix is in hand."""
        pair = self._paired()
        return self._origin if pair is None else origin_from_fix(*pair, self._spherical)

    def use_fix(self, geo_origin: Point) -> None:
        """Place the vehicle's frame by the fix in hand, once a sample of that moment is too."""
        if self._origin is not None and self._samples:
            self.frame = frame_at(geo_origin, self._origin, self._spherical)
            self._origin = None
            self._update()
        pair = self._paired()
        if pair is None or self._fix is None:
            return
        self._last_fix_time = self._fix[0]
        self._fix = None
        new, old = frame_from_fix(geo_origin, *pair, self._spherical), self.frame
        if old is not None and math.dist(old[:2], new[:2]) < _ORIGIN_RESET:
            new = OwnFrame(*(a + _FIX_WEIGHT * (b - a) for a, b in zip(old, new, strict=True)))
        self.frame = new
        self._update()

    def _paired(self) -> tuple[Point, Point] | None:
        """Return the fix in hand, and where the vehicle was in its own frame at that time."""
        if self._fix is None or not self._samples:
            return None
        (time, fix) = self._fix
        later = self._samples[-1]
        at_rest = math.hypot(*self._velocity()) < FLYING_SPEED
        if at_rest or abs(later.time - time) > _OTHER_CLOCK:
            return fix, (later.x, later.y)
        if later.time < time:
            return None
        for earlier in reversed(self._samples):
            if earlier.time <= time:
                break
            later = earlier
        share = (time - earlier.time) / (later.time - earlier.time or math.inf)
        x, y = earlier.x + share * (later.x - earlier.x), earlier.y + share * (later.y - earlier.y)
        return fix, (x, y)

    def _update(self) -> None:
        if self.frame is None:
            return
        sample = self._samples[-1]
        east, north = self._velocity()
        speed = math.hypot(east, north)
        yaw = math.atan2(north, east) if speed >= FLYING_SPEED else sample.yaw
        x, y = self.frame.to_common(sample.x, sample.y)
        self.state = VehicleState(
            sample.time, x, y, sample.z + self.frame.z, yaw + self.frame.yaw, speed
        )

    def _velocity(self) -> Point:
        if self._samples[-1].velocity is not None:
            return self._samples[-1].velocity
        if len(self._samples) < 3:
            return 0.0, 0.0
        last = self._samples[-1]
        before = self._samples[-2]
        # One jump between two rests is a relocation, not a flight.
        if before[1:3] in (last[1:3], self._samples[-3][1:3]):
            return 0.0, 0.0
        for earlier in reversed(self._samples):
            elapsed = last.time - earlier.time
            dx = last.x - earlier.x
            dy = last.y - earlier.y
            if elapsed > 0 and math.hypot(dx, dy) >= _COURSE_BASELINE:
                flown = math.hypot(dx, dy) < _FASTEST * elapsed
                return (dx / elapsed, dy / elapsed) if flown else (0.0, 0.0)
            if elapsed > _COURSE_BASELINE / FLYING_SPEED:
                break
        return 0.0, 0.0


def coincidence_warnings(states: Mapping[str, VehicleState]) -> list[str]:
    """Warn of vehicles in the air at one place: most likely each reports in its own frame."""
    aloft = [(n, s) for n, s in states.items() if s.moving or s.z > AIRBORNE_HEIGHT]
    for (first, a), (second, b) in combinations(aloft, 2):
        if math.hypot(a.x - b.x, a.y - b.y) < COINCIDENT:
            return [
                f"vehicles {first!r} and {second!r} are in the air but seem to coincide: if each "
                "reports from its own origin, set <id>.origin or fix_topic"
            ]
    return []
