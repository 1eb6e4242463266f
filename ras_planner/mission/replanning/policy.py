"""When a plan is due without being asked for."""

import math
from collections.abc import Container, Hashable, Mapping

SETTLE_TIME = 1.0  # seconds of calm, so that a burst of changes makes one plan


class Attendance:
    """Who counts as absent. A link that comes and goes must not cause a plan each time."""

    def __init__(self) -> None:
        self._last_silent: dict[str, float] = {}

    def absent(
        self, now: float, silent: Mapping[str, bool], left_out: Container[str], probation: float
    ) -> frozenset[str]:
        """Return the silent, and those left out who have not yet been back for `probation`."""
        self._last_silent.update({name: now for name, quiet in silent.items() if quiet})
        return frozenset(
            name
            for name, quiet in silent.items()
            if quiet
            or (name in left_out and now - self._last_silent.get(name, -math.inf) < probation)
        )


class ReplanPolicy:
    """Says when a plan made for one situation is due to be replaced by one for another.

    Its times must only go forward.
    """

    def __init__(self) -> None:
        self._seen: Hashable = None
        self._refused: Hashable = None
        self._changed_at = -math.inf
        self._planned_at = -math.inf
        self._stale_since: float | None = None

    def due(
        self,
        now: float,
        situation: Hashable,
        planned_for: Hashable,
        interval: float,
        urgent: bool = False,
    ) -> bool:
        """An `urgent` change waits neither for calm nor for the interval."""
        if situation != self._seen:
            self._seen = situation
            self._changed_at = now
        if situation in (planned_for, self._refused):
            self._stale_since = None
            return False
        if self._stale_since is None:
            self._stale_since = now
        settled = now - self._changed_at >= SETTLE_TIME or now - self._stale_since >= interval
        return urgent or (settled and now - self._planned_at >= interval)

    def planned(self, now: float) -> None:
        self._planned_at = now
        self._stale_since = None

    def refused(self, situation: Hashable) -> None:
        """Do not try this situation again: the answer would be the same."""
        self._refused = situation
