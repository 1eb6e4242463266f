"""Sending what is for one agent, trees and reports, hop by hop along a shortest way.

An agent on the way keeps the message and says so in its beacon. That quietens the hop before it,
so a loss is made good on the hop where it happened.
"""

from collections.abc import Iterable, Iterator

from ras_planner.decentralized.effects import Send
from ras_planner.decentralized.messages import Beacon, Parcel, Report
from ras_planner.decentralized.neighbourhood import Neighbourhood
from ras_planner.decentralized.rules import RESEND_AFTER, Rules
from ras_planner.decentralized.targets import digest

# A message waits one more interval for every so many targets in it, to spare a slow link.
TARGETS_PER_WAIT = 1_000
# It waits this many times longer once the next hop has it. That copy may yet prove malformed.
CARRIED_SLOWDOWN = 10


class Outbox:
    def __init__(self, rules: Rules, around: Neighbourhood) -> None:
        self._rules = rules
        self._around = around
        self._carried: dict[int, Parcel | Report] = {}
        self._sent: dict[int, tuple[str, float]] = {}  # To which hop, and when

    @property
    def carrying(self) -> tuple[int, ...]:
        return tuple(self._carried)

    def carry(self, message: Parcel | Report) -> None:
        """Take on a message between two other agents."""
        index = self._rules.index
        if message.sender in index and message.recipient in index:
            self._carried[_key(message)] = message

    def due(self, own: Iterable[Parcel | Report], now: float) -> Iterator[Send]:
        """Yield what to send now, of the carried messages and the unacknowledged `own` ones."""
        self._carried = {key: held for key, held in self._carried.items() if self._is_awaited(held)}
        waiting = self._carried | {_key(message): message for message in own}
        self._sent = {key: sent for key, sent in self._sent.items() if key in waiting}
        for key, message in waiting.items():
            hop = self._around.topology.next_hop(message.recipient)
            last_hop, sent_at = self._sent.get(key, ("", now))
            if hop != last_hop or now - sent_at >= self._wait(key, message, hop):
                self._sent[key] = (hop, now)
                yield Send(message, hop)

    def _wait(self, key: int, message: Parcel | Report, hop: str) -> float:
        size = len(message.tree.targets if isinstance(message, Parcel) else message.tour.targets)
        wait = RESEND_AFTER * self._rules.beat * (1 + size / TARGETS_PER_WAIT)
        beacon = self._around.recent.get(hop)
        return wait * CARRIED_SLOWDOWN if beacon and key in beacon.carrying else wait

    def _is_awaited(self, message: Parcel | Report) -> bool:
        """Say whether the recipient is in the message's round, and has yet to acknowledge it."""
        beacon = self._around.recent.get(message.recipient)
        if beacon is None or beacon.round != message.round or not beacon.phase.active:
            return False
        return not _acknowledges(beacon, message)


def _acknowledges(beacon: Beacon, message: Parcel | Report) -> bool:
    if isinstance(message, Parcel):
        return message.leg in beacon.legs
    return message.sender in beacon.reports


def _key(message: Parcel | Report) -> int:
    """Return a 64-bit name for a message, the same at every agent."""
    kind = message.leg.name if isinstance(message, Parcel) else "report"
    return int(digest(f"{message.round} {message.sender} {message.recipient} {kind}".encode()), 16)
