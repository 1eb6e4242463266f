"""Passing on what is for everyone, beacons and rounds, to neighbours that miss its sender.

Each hop repeats what it holds, so the chance of arriving does not shrink with the hops. Where
every agent hears every other, nothing is passed on.
"""

import math
from collections.abc import Iterator

from ras_planner.decentralized.messages import Beacon, Phase, Relayed, Round
from ras_planner.decentralized.neighbourhood import LINK_TIMEOUT, Neighbourhood
from ras_planner.decentralized.rules import RESEND_AFTER, Rules

# So many beacons of a fleet of 16 fit in one Ethernet frame. A longer message is lost more often.
BEACONS_PER_MESSAGE = 4


class Relay:
    def __init__(self, name: str, rules: Rules, around: Neighbourhood) -> None:
        self._name = name
        self._rules = rules
        self._around = around
        self._beacons_at = -math.inf
        self._passed_on: dict[str, object] = {}  # The state in each agent's last relayed beacon
        self._round: Round | None = None
        self._round_came_at = -math.inf
        self._round_sent_at = -math.inf

    def hold(self, round: Round, now: float) -> None:
        """Keep the latest roll call, and then its frozen fleet."""
        held = self._round
        if held is None or (round.id, bool(round.members)) > (held.id, bool(held.members)):
            self._round = round
            self._round_came_at = now
            self._round_sent_at = -math.inf

    def due(self, now: float) -> Iterator[Round | Relayed]:
        """Yield what to send to all now."""
        round = self._round
        waited = now - self._round_sent_at >= RESEND_AFTER * self._rules.beat
        if round is not None and waited and self._is_missed(round, now):
            self._round_sent_at = now
            yield round
        beacons = self._due_beacons(now)
        for first in range(0, len(beacons), BEACONS_PER_MESSAGE):
            yield Relayed(self._name, tuple(beacons[first : first + BEACONS_PER_MESSAGE]))

    def _is_missed(self, round: Round, now: float) -> bool:
        """Say whether the round is still going on, and a neighbour's beacon shows it lacks it."""
        around = self._around
        starter = around.recent.get(round.id.starter)
        going_on = starter is not None and starter.round == round.id and starter.phase.active
        if not going_on and now - self._round_came_at > self._rules.peer_timeout:
            return False
        wanted = (round.id, Phase.WORKING if round.members else Phase.CALLED)
        listeners = [around.recent[name] for name in around.topology.listeners(round.id.starter)]
        return any((beacon.round, beacon.phase) < wanted for beacon in listeners)

    def _due_beacons(self, now: float) -> list[Beacon]:
        """Return every beacon that is needed once a period, and one with a new state at once."""
        around = self._around
        fresh = around.peers.since(now - LINK_TIMEOUT * self._rules.beat)
        due = [beacon for beacon in fresh if around.topology.listeners(beacon.sender)]
        if now - self._beacons_at >= self._rules.beat:
            self._beacons_at = now
        else:
            due = [beacon for beacon in due if self._passed_on.get(beacon.sender) != _state(beacon)]
        self._passed_on.update({beacon.sender: _state(beacon) for beacon in due})
        return due


def _state(beacon: Beacon) -> object:
    return beacon.incarnation, beacon.round, beacon.phase, beacon.unheard
