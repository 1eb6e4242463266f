"""How a round's starter decides who takes part, and freezes their positions."""

from collections.abc import Mapping
from dataclasses import replace

from ras_planner.decentralized.messages import Beacon, Member, Round
from ras_planner.decentralized.peers import Peers
from ras_planner.decentralized.rules import Rules
from ras_planner.errors import RoundError
from ras_planner.model import Code, Notice

# The share of peer_timeout in which an agent known to be silent may still answer. Any time
# allowed for relays comes on top.
GRACE = 1 / 3


class RollCall:
    """Outlives rounds, so that only the first one waits long for an agent that is gone."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._last_ready: dict[str, float] = {}

    def note(self, beacon: Beacon, now: float) -> None:
        if beacon.member is not None:
            self._last_ready[beacon.sender] = now

    def is_over(
        self, answers: Mapping[str, Member], called: float, now: float, timeout: float
    ) -> bool:
        """Say whether all have answered, or the rest have had `timeout` seconds to."""
        missing = [name for name in self._rules.roster if name not in answers]
        if not missing:
            return True
        # One never heard may only be starting up: its silence counts from the first call.
        last = max([self._last_ready.setdefault(name, called) for name in missing])
        grace = timeout - (1 - GRACE) * self._rules.peer_timeout
        return now >= max(min(last, called) + timeout, called + grace)

    def freeze(self, call: Round, answers: Mapping[str, Member], peers: Peers, now: float) -> Round:
        """Return the round of those who answered, or raise RoundError if they are too few."""
        rules = self._rules
        recent = {beacon.sender: beacon for beacon in peers.since(now - rules.peer_timeout)}
        absences = [self._absence(n, recent.get(n)) for n in rules.roster if n not in answers]
        if len(answers) < rules.fewest:
            raise RoundError(
                f"only {len(answers)} of {len(rules.roster)} agents can take part, and the quorum "
                f"is {rules.fewest}: {'; '.join(absences)}"
            )
        members = tuple(answers[name] for name in rules.roster if name in answers)
        # The set heard last is the newest. Ages, unlike times, need no common clock.
        source = min(members, key=lambda member: (not member.shared, member.shared_age))
        if call.request.targets and source.shared != call.request.targets:
            raise RoundError(f"the request's targets were lost: {'; '.join(absences)}")
        warnings = [
            Notice(Code.VEHICLE_LEFT_OUT, f"left out of the round: {absence}")
            for absence in absences
        ]
        if not any(member.shared or member.knows_own for member in members):
            warnings.append(Notice(Code.TARGETS, "no agent has heard a target topic"))
        if behind := [m.vehicle.id for m in members if m.shared not in ("", source.shared)]:
            text = (
                f"{', '.join(behind)} held other shared targets than {source.vehicle.id}, "
                "which heard them last and whose set was planned"
            )
            warnings.append(Notice(Code.TARGETS, text))
        return replace(call, members=members, source=source.vehicle.id, warnings=tuple(warnings))

    def _absence(self, name: str, beacon: Beacon | None) -> str:
        if beacon and beacon.fleet != self._rules.digest:
            return f"{name} has another roster, frame_id or geo_origin"
        if beacon and beacon.member is None:
            return f"{name} is not ready ({beacon.excuse})"
        return f"{name} is silent"
