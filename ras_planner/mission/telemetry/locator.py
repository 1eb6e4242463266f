"""From a vehicle's reports to its position and course in the common frame."""

import math
import statistics
from collections import deque
from collections.abc import Mapping
from itertools import combinations, islice, pairwise
from typing import NamedTuple

from ras_planner.mission.telemetry.own_frame import (
    OwnFrame,
    frame_at,
    frame_from_fix,
    origin_from_fix,
)
from ras_planner.mission.telemetry.samples import Sample
from ras_planner.model import Code, Notice, Point, Pose

FLYING_SPEED = 3.0  # m/s: below this, a course over ground is mostly noise
AIRBORNE_HEIGHT = 5.0
COINCIDENT = 5.0  # metres: a few wingspans
FASTEST = 100.0  # m/s over the ground, for a vehicle whose speed is not known

_COURSE_BASELINE = 2.0  # metres between the samples that give a course, to outweigh jitter
_LONGEST_BASELINE = 15.0
_JITTERS_IN_BASELINE = 3.0
_JITTER_SAMPLES = 16
_HISTORY = 200  # samples: two seconds of the fastest source
_FIX_PERIOD = 1.0  # seconds: an origin drifts slowly, and projecting is costly
_FIX_WEIGHT = 0.3
_ORIGIN_RESET = 20.0  # metres: a jump this large is a restarted estimator, not noise
_OTHER_CLOCK = 2.0  # seconds: stamps further apart than this cannot be compared


class VehicleState(NamedTuple):
    """In the common frame. `yaw` is the course over ground in flight, and else the nose.

    `Evidence` fills in the last three for a state that it believes.
    """

    time: float
    x: float
    y: float
    z: float
    yaw: float
    speed: float
    turn_rate: float = 0.0
    elapsed: float | None = None  # Seconds since the state before, if there was one
    relocated: bool = False  # It did not fly here from the state before.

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
        self.fastest = FASTEST
        self._moved_frame: OwnFrame | None = None  # One fix says so, and another has to agree.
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
        time, _ = self._fix
        self._fix = None
        old = self.frame
        new = frame_from_fix(geo_origin, *pair, self._spherical)
        if old is not None and _agree(old, new):
            new = OwnFrame(*(a + _FIX_WEIGHT * (b - a) for a, b in zip(old, new, strict=True)))
        elif old is not None and not (self._moved_frame and _agree(self._moved_frame, new)):
            self._moved_frame = new
            return
        self._last_fix_time = time
        self._moved_frame = None
        self.frame = new
        self._update()

    def _paired(self) -> tuple[Point, Point] | None:
        """Return the fix in hand, and where the vehicle was in its own frame at that time."""
        if self._fix is None or not self._samples:
            return None
        time, fix = self._fix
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

    def _baseline(self) -> float:
        """Return how far apart two positions must be to give a course, for their jitter."""
        places = [complex(s.x, s.y) for s in islice(reversed(self._samples), _JITTER_SAMPLES)]
        steps = [later - earlier for later, earlier in pairwise(places)]
        jitter = statistics.median(abs(later - earlier) for later, earlier in pairwise(steps))
        return min(max(_JITTERS_IN_BASELINE * jitter, _COURSE_BASELINE), _LONGEST_BASELINE)

    def _velocity(self) -> Point:
        reported = self._samples[-1].velocity
        if reported is not None and math.hypot(*reported) <= self.fastest:
            return reported
        if len(self._samples) < 3:
            return 0.0, 0.0
        last = self._samples[-1]
        before = self._samples[-2]
        # One jump between two rests is a relocation, not a flight.
        if before[1:3] in (last[1:3], self._samples[-3][1:3]):
            return 0.0, 0.0
        baseline = self._baseline()
        for earlier in reversed(self._samples):
            elapsed = last.time - earlier.time
            dx = last.x - earlier.x
            dy = last.y - earlier.y
            if math.hypot(dx, dy) > self.fastest * elapsed:
                continue  # One of the two is out of place.
            if math.hypot(dx, dy) >= baseline:
                return dx / elapsed, dy / elapsed
            if elapsed > baseline / FLYING_SPEED:
                break
        return 0.0, 0.0


def _agree(first: OwnFrame, second: OwnFrame) -> bool:
    return math.dist(first[:2], second[:2]) < _ORIGIN_RESET


def coincidence_warnings(states: Mapping[str, VehicleState]) -> list[Notice]:
    """Warn of vehicles in the air at one place: most likely each reports in its own frame."""
    aloft = [(n, s) for n, s in states.items() if s.moving or s.z > AIRBORNE_HEIGHT]
    for (first, a), (second, b) in combinations(aloft, 2):
        if math.hypot(a.x - b.x, a.y - b.y) < COINCIDENT:
            text = (
                f"vehicles {first!r} and {second!r} are in the air but seem to coincide: if each "
                "reports from its own origin, set <id>.origin or fix_topic"
            )
            return [Notice(Code.COINCIDENT, text)]
    return []
