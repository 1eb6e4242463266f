"""Who is heard and where they are, on a clock that only goes forward."""

import math
import statistics
from collections import deque
from collections.abc import Callable
from itertools import pairwise

from ras_planner.errors import InputError, NoOdometryError
from ras_planner.mission.telemetry.evidence import RELOCATION_ON_TRIAL, Evidence, fastest_for
from ras_planner.mission.telemetry.locator import Locator, VehicleState
from ras_planner.mission.telemetry.own_frame import OwnFrame
from ras_planner.mission.telemetry.samples import Sample
from ras_planner.model import Point

# A busy listener, or a leap of simulated time, must not make a vehicle look silent. So silence
# also takes this many real seconds of listening, and twice the vehicle's last wait if that is more.
_LEAST_LISTENING = 0.5
_DISCOVERY_TIME = 3.0  # real seconds for a new subscription to connect
_CLOCK_READINGS = 6
_SETBACK = 0.5  # seconds: a clock that goes back by less has only been adjusted


class Contact:
    """What is known of one vehicle. The topics are for messages to the operator."""

    def __init__(self, locator: Locator, topic: str, fix_topic: str = "") -> None:
        self.locator = locator
        self.evidence = Evidence()
        self.topic = topic
        self.fix_topic = fix_topic
        self.frame_id = ""
        self.heard_at: float | None = None
        self.listened = 0.0  # Real seconds since it was heard
        self.last_wait = 0.0  # Real seconds that were listened for its last report
        self.fault = ""
        self.fix_fault = ""

    def expect_speed(self, cruise_speed: float | None) -> None:
        self.locator.fastest = self.evidence.fastest = fastest_for(cruise_speed)


class Contacts:
    """Follows vehicles. Its queries may be called from any thread.

    `geo_origin` is the (lat, lon) of the common frame. While it is None, the own origin of the
    vehicle `anchor` becomes the common one. `now` counts the seconds by which the listener's clock
    has gone forward, so a clock that is set back upsets no timer.
    """

    def __init__(self, geo_origin: Point | None = None, simulated_time: bool = False) -> None:
        self.geo_origin = geo_origin
        self.by_name: dict[str, Contact] = {}
        self.anchor: str | None = None
        self.timeout = math.inf
        self.on_state: Callable[[str, VehicleState], object] = lambda name, state: None
        self.on_wind: Callable[[str, Point], object] = lambda name, velocity: None
        self.simulated_time = simulated_time
        self.now = 0.0
        self.clock_rate = 1.0  # Seconds of `now` in a real one
        self.clock_setbacks = 0
        self._clock: float | None = None
        self._readings: deque[tuple[float, float]] = deque(maxlen=_CLOCK_READINGS)

    def set_clock(self, seconds: float) -> None:
        change = 0.0 if self._clock is None else seconds - self._clock
        self._clock = seconds
        self.now += max(change, 0.0)
        self.clock_setbacks += change < -_SETBACK

    def tick(self, real_time: float, listened: float) -> None:
        """Call this several times a real second, with the real seconds that a call stands for."""
        for contact in self.by_name.values():
            contact.listened += listened
        self._readings.append((real_time, self.now))
        rates = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(self._readings) if b[0] > a[0]]
        # The median ignores a leap, and a clock that ticks seldom still gets a real second.
        # The last three show a speed-up at once, which would otherwise make lead-ins too short.
        if len(rates) >= 3:
            self.clock_rate = max(1.0, statistics.median(rates), statistics.median(rates[-3:]))

    def hear(self, name: str, sample: Sample) -> None:
        contact = self.by_name[name]
        contact.fault = ""
        contact.locator.hear(sample)
        if sample.velocity and (speed := math.hypot(*sample.velocity)) > contact.locator.fastest:
            contact.evidence.complain(f"ignored a velocity of {speed:,.0f} m/s", self.now)
        self._place(name)
        self._weigh(name)

    def use_fix(self, name: str) -> None:
        """Place a vehicle's frame by the fix or origin that its locator has been given."""
        self._place(name)
        if self.latest(name) is None and self.by_name[name].locator.state is not None:
            self._weigh(name)

    def silent(self, name: str) -> bool:
        """Say whether no believable position has come within the timeout."""
        contact = self.by_name[name]
        if contact.heard_at is None:
            return contact.listened > max(self.timeout, _DISCOVERY_TIME)
        if self.now - contact.heard_at <= self.timeout:
            return False
        # In real time, the listener must also have been listening for half of the timeout.
        needed = (
            min(2 * contact.last_wait, self.timeout) if self.simulated_time else self.timeout / 2
        )
        return contact.listened >= max(_LEAST_LISTENING, needed)

    def is_newly_relocated(self, name: str) -> bool:
        return self.now - self.by_name[name].evidence.relocated_at < RELOCATION_ON_TRIAL

    def age(self, name: str) -> float:
        """Return the seconds since the latest state was heard, up to the timeout."""
        heard_at = self.by_name[name].heard_at
        return 0.0 if heard_at is None else min(self.now - heard_at, self.timeout)

    def latest(self, name: str) -> VehicleState | None:
        """Return the last believed state, however old."""
        contact = self.by_name.get(name)
        return contact.evidence.state if contact else None

    def latest_states(self) -> dict[str, VehicleState]:
        states = {name: contact.evidence.state for name, contact in self.by_name.items()}
        return {name: state for name, state in states.items() if state is not None}

    def own_frame(self, name: str) -> tuple[OwnFrame, str] | None:
        """Return the vehicle's own frame, and the name that its odometry gives that frame."""
        contact = self.by_name.get(name)
        if contact is None or contact.locator.frame is None:
            return None
        return contact.locator.frame, contact.frame_id

    def state(self, name: str) -> VehicleState:
        """Return the present state, or raise an error that names the topic at fault."""
        contact = self.by_name[name]
        label = f"vehicle {name!r}: "
        if contact.fault:
            raise InputError(f"{label}on {contact.topic}, {contact.fault}")
        if contact.heard_at is None:
            raise NoOdometryError(f"{label}no odometry yet, {contact.topic} is silent")
        if self.silent(name):
            raise NoOdometryError(
                f"{label}{contact.topic} has been silent for over {self.timeout:g} s"
            )
        if contact.evidence.state is None:
            raise NoOdometryError(f"{label}its origin is not known, {self._why_no_origin(name)}")
        return contact.evidence.state

    def _place(self, name: str) -> None:
        contact = self.by_name[name]
        if self.geo_origin is None and name == self.anchor:
            self.geo_origin = contact.locator.geo_origin()
        if self.geo_origin is not None:
            try:
                contact.locator.use_fix(self.geo_origin)
            except InputError as error:
                contact.fix_fault = str(error)

    def _weigh(self, name: str) -> None:
        contact = self.by_name[name]
        reported = contact.locator.state
        believed = reported and contact.evidence.weigh(reported, self.now, self.silent(name))
        if believed or not reported:
            contact.heard_at = self.now
            contact.last_wait = contact.listened
            contact.listened = 0.0
        if believed:
            self.on_state(name, believed)

    def _why_no_origin(self, name: str) -> str:
        contact = self.by_name[name]
        if self.geo_origin is None and name != self.anchor:
            anchor = f" and {self.anchor!r} has had no fix" if self.anchor else ""
            return f"as the parameter geo_origin is not set{anchor}"
        if contact.fix_fault:
            return f"as on {contact.fix_topic}, {contact.fix_fault}"
        return f"as {contact.fix_topic} is silent"
