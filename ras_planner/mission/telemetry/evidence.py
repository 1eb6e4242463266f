"""Testing each report against what the vehicle can do, before it counts as visits or range."""

import math
from typing import NamedTuple

from ras_planner.mission.telemetry.locator import FASTEST, VehicleState

# Over the ground, a vehicle is taken to manage this many times its cruise speed at the most.
FASTEST_OVER_CRUISE = 3.0
POSITION_NOISE = 5.0  # metres
# Reports that agree with each other for this long are believed, wherever they are.
PERSISTENCE = 1.0  # seconds
PERSISTENT_REPORTS = 3
# For so long after that, the vehicle may yet turn out to be where it was, and keeps its path.
RELOCATION_ON_TRIAL = 5.0  # seconds
# A clock that moves on by more than both of these between two reports may have leapt.
LONG_WAIT = 5.0  # seconds
LONG_WAIT_IN_PERIODS = 3.0

_SPEED_SLACK = 1.2
_TURN_BASELINE = 0.2  # seconds between the courses that give a rate of turn


class _Report(NamedTuple):
    state: VehicleState
    heard_at: float  # On the listener's clock, which only goes forward


def fastest_for(cruise_speed: float | None) -> float:
    return FASTEST if cruise_speed is None else FASTEST_OVER_CRUISE * cruise_speed


class Evidence:
    """Keeps the last `state` of one vehicle that is believed."""

    def __init__(self) -> None:
        self.fastest = FASTEST
        self.complaint = ""  # About the last report that was not taken as it came
        self.complained_at = -math.inf
        self._believed: _Report | None = None
        self.relocated_at = -math.inf
        self._before_relocation: _Report | None = None
        self._doubted: list[_Report] = []
        self._period = math.inf
        self._turning_from: VehicleState | None = None

    @property
    def state(self) -> VehicleState | None:
        return self._believed and self._believed.state

    @property
    def in_doubt(self) -> bool:
        return bool(self._doubted)

    def weigh(self, state: VehicleState, now: float, after_silence: bool) -> VehicleState | None:
        """Return a report's state if it is believed. Silence shows that time has really passed."""
        report = _Report(state, now)
        last = self._believed
        if last is None:
            return self._believe(report, None)
        elapsed = self._elapsed(last, report)
        leapt = not after_silence and elapsed > max(LONG_WAIT, LONG_WAIT_IN_PERIODS * self._period)
        if self._explains(last, report, self._period if leapt else elapsed):
            if not (leapt or after_silence or self._doubted) and state.time > last.state.time:
                self._period = elapsed
            return self._believe(report, self._period if leapt else elapsed)
        step = math.dist(last.state[1:3], state[1:3])
        if self._undoes_relocation(report):
            self._before_relocation = None
            self.relocated_at = -math.inf
            self.complain("is back where it was before its relocation", now)
            return self._believe(report, elapsed, relocated=True)
        if not self._persists(report):
            self.complain(f"ignored a position that lies {step:,.0f} m from the one before", now)
            return None
        first = self._doubted[0]
        relocated = not self._explains(last, first, self._elapsed(last, first))
        if relocated:
            self._before_relocation = last
            self.relocated_at = now
            self.complain(f"was relocated by {step:,.0f} m, which counts as no flight", now)
        return self._believe(report, elapsed, relocated)

    def complain(self, text: str, now: float) -> None:
        self.complaint = text
        self.complained_at = now

    def _elapsed(self, earlier: _Report, later: _Report) -> float:
        """Go by the vehicle's clock, unless that stands still, runs back or misses a long wait."""
        stamped = later.state.time - earlier.state.time
        waited = later.heard_at - earlier.heard_at
        if stamped < 0 and math.isfinite(self._period):
            return max(waited, self._period)
        return waited if stamped <= 0 or waited > max(stamped, LONG_WAIT) else stamped

    def _explains(self, earlier: _Report, later: _Report, seconds: float) -> bool:
        step = math.dist(earlier.state[1:3], later.state[1:3])
        return step <= self.fastest * seconds + POSITION_NOISE

    def _undoes_relocation(self, report: _Report) -> bool:
        before = self._before_relocation
        if before is None or report.heard_at - self.relocated_at > RELOCATION_ON_TRIAL:
            return False
        flown = before.state.speed * _SPEED_SLACK * self._elapsed(before, report)
        return math.dist(before.state[1:3], report.state[1:3]) <= flown + POSITION_NOISE

    def _persists(self, report: _Report) -> bool:
        if self._doubted:
            previous = self._doubted[-1]
            if not self._explains(previous, report, self._elapsed(previous, report)):
                self._doubted.clear()
        # The first and the last few are all that is looked at.
        del self._doubted[1:-PERSISTENT_REPORTS]
        self._doubted.append(report)
        lasted = self._elapsed(self._doubted[0], report)
        return len(self._doubted) >= PERSISTENT_REPORTS and lasted >= PERSISTENCE

    def _believe(
        self, report: _Report, elapsed: float | None, relocated: bool = False
    ) -> VehicleState:
        state = report.state
        turn_rate = self._turn_rate(state, continuous=bool(elapsed) and not self._doubted)
        state = VehicleState(*state[:6], turn_rate, elapsed, relocated)
        self._believed = _Report(state, report.heard_at)
        self._doubted.clear()
        return state

    def _turn_rate(self, state: VehicleState, continuous: bool) -> float:
        before = self._turning_from or state
        seconds = state.time - before.time
        if continuous and self.state and 0 < seconds < _TURN_BASELINE:
            return self.state.turn_rate
        self._turning_from = state
        if not (continuous and state.moving and before.moving and 0 < seconds <= LONG_WAIT):
            return 0.0
        return math.remainder(state.yaw - before.yaw, math.tau) / seconds
