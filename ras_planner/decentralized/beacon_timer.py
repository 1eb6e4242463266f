"""When an agent sends a beacon: at each change of phase, and else at a steady rate."""

import math

from ras_planner.decentralized.messages import Phase, RoundId

# Between rounds nothing depends on any one beacon, so they are this many times rarer.
IDLE_SLOWDOWN = 3


class BeaconTimer:
    def __init__(self, beat: float) -> None:
        self.count = 0
        self._beat = beat
        self._state: tuple[RoundId, Phase] | None = None
        self._sent_at = self._busy_at = -math.inf

    def note(self, phase: Phase, now: float) -> None:
        """Keep the quick rate while any agent is in a round: it may be waiting for this one."""
        if phase.active:
            self._busy_at = now

    def is_due(self, round: RoundId, phase: Phase, now: float) -> bool:
        """Say whether to send a beacon now, and if so count it as sent."""
        self.note(phase, now)
        slow = IDLE_SLOWDOWN * self._beat
        period = self._beat if now - self._busy_at < slow else slow
        if self._state == (round, phase) and now - self._sent_at < period:
            return False
        self._state = (round, phase)
        self._sent_at = now
        self.count += 1
        return True
