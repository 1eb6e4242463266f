"""The targets of a share that its tour leaves out: warning of them, and passing them on."""

from collections.abc import Callable, Mapping, Sequence

from ras_planner.decentralized.targets import mark
from ras_planner.mission.control import Level
from ras_planner.mission.targets import key
from ras_planner.model import Target, Unassigned
from ras_planner.model.notices import code_of
from ras_planner.planning.certify import NOT_BY_ITS_OWN_VEHICLE

MOST_NAMED = 20  # In the warnings about one tour


class Leftovers:
    """Targets are known by their marks. Each is declined once, so the rounds that follow end."""

    def __init__(self, name: str, log: Callable[[Level, str], None]) -> None:
        self.declined: frozenset[int] = frozenset()
        self.declined_by_all: frozenset[int] = frozenset()  # As of the last round
        self._name = name
        self._log = log
        self._told: set[tuple[int, str]] = set()

    def forget(self) -> None:
        """Be willing to try every target again, as when limits or zones have changed."""
        self.declined = self.declined_by_all = frozenset()

    def note(
        self, share: Mapping[str, Target], unassigned: Sequence[Unassigned], offers: bool
    ) -> bool:
        """Warn of what a new tour leaves out. Say whether there is more to offer the others."""
        declined = set()
        reasons = {}
        for left in unassigned:
            target = mark(*key(share[left.id]))
            reason = NOT_BY_ITS_OWN_VEHICLE.get(code_of(left.reason))
            if reason and offers:
                declined.add(target)
                if target in self.declined_by_all:
                    reason += "; every other vehicle in the round has declined it too"
                else:
                    reason += "; it will be offered to any vehicle that has not declined it"
            reasons[target, reason or left.reason] = left.id
        self._warn([(name, why[1]) for why, name in reasons.items() if why not in self._told])
        self._told = set(reasons)
        is_news = not declined <= self.declined
        self.declined |= declined
        return is_news

    def _warn(self, news: Sequence[tuple[str, str]]) -> None:
        for target, reason in news[:MOST_NAMED]:
            self._log(Level.WARN, f"{self._name} leaves out target {target!r}: {reason}")
        if len(news) > MOST_NAMED:
            more = len(news) - MOST_NAMED
            self._log(Level.WARN, f"{self._name} leaves out {more:,} more targets")
