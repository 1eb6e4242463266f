"""When an agent starts a round without being asked."""

from collections.abc import Mapping

from ras_planner.decentralized.messages import Member, Round
from ras_planner.decentralized.rules import Rules
from ras_planner.mission.replanning.policy import Attendance, ReplanPolicy

# While rounds fail and nothing changes, the wait doubles, up to this many intervals.
LONGEST_WAIT = 16


class RoundPolicy:
    """Each agent decides alone. Those that start at once end up in one round."""

    def __init__(self, rules: Rules) -> None:
        self.changes = 0  # Counts the changes of targets and settings
        self._rules = rules
        self._policy = ReplanPolicy()
        self._attendance = Attendance()
        self._changes_at_call = 0
        self._changes_planned: int | None = None
        self._left_out: frozenset[str] = frozenset()
        self._plan = 0
        self._situation: object = None
        self._intervals = 1
        self._urgent_change: int | None = None

    def hurry(self) -> None:
        """Note a change that, while any vehicle flies, waits neither for calm nor the interval."""
        self.changes += 1
        self._urgent_change = self.changes

    def called(self) -> None:
        """Note that a round has begun. It knows nothing of later changes."""
        self._changes_at_call = self.changes

    def busy(self, now: float) -> None:
        self._policy.planned(now)

    def published(self, round: Round) -> None:
        self._changes_planned = self._changes_at_call
        self._left_out = frozenset(self._rules.roster) - {m.vehicle.id for m in round.members}
        self._plan = round.id.number
        if self._urgent_change is not None and self._urgent_change <= self._changes_at_call:
            self._urgent_change = None
        self._intervals = 1

    def started(self) -> None:
        self._urgent_change = None  # If this round fails, the next waits as any would.
        self._intervals = min(2 * self._intervals, LONGEST_WAIT)

    def due(self, now: float, ready: Mapping[str, Member], interval: float, begun: bool) -> bool:
        """`ready` holds all that could take part. A mission is not `begun` without everyone."""
        rules = self._rules
        silent = {name: name not in ready for name in rules.roster}
        absent = self._attendance.absent(now, silent, self._left_out, rules.peer_timeout)
        behind = {name for name, member in ready.items() if member.plan < self._plan} - absent
        situation = (self.changes, absent, frozenset(behind))
        if situation != self._situation:
            self._situation = situation
            self._intervals = 1
        planned_for = (self._changes_planned, self._left_out, frozenset[str]())
        urgent = self._urgent_change is not None and any(m.airborne for m in ready.values())
        stale = self._policy.due(now, situation, planned_for, interval * self._intervals, urgent)
        # One that missed the last round would start the next without that round's zones.
        informed = all(member.plan <= self._plan for member in ready.values())
        return stale and informed and len(ready) >= (rules.fewest if begun else len(rules.roster))
