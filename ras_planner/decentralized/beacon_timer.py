"""When an agent sends a beacon: at each change of state, and to all at a steady rate."""

import math

from ras_planner.decentralized.messages import Phase

# Between rounds nothing depends on any one beacon, so they are this many times rarer.
IDLE_SLOWDOWN = 3


class BeaconTimer:
    def __init__(self, beat: float) -> None:
        self.count = 0
        self._beat = beat
        self._state: object = None
        self._due_at = -math.inf
        self._busy_at = -math.inf

    def note(self, phase: Phase, now: float) -> None:
        """Keep the quick rate while any agent is in a round: it may be waiting for this one."""
        if phase.active:
            self._busy_at = now
            self._due_at = min(self._due_at, now + self._beat)

    def is_due(self, now: float) -> bool:
        """Say whether it is time for a beacon to all."""
        return now >= self._due_at

    def is_new(self, state: object) -> bool:
        return state != self._state

    def sent(self, state: object, now: float, *, to_all: bool) -> None:
        self.count += 1
        self._state = state
        if to_all:
            slow = IDLE_SLOWDOWN * self._beat
            self._due_at = now + (self._beat if now - self._busy_at < slow else slow)
