"""What one agent hears of the others: their latest beacons, and the links that those show."""

import math

from ras_planner.decentralized.messages import Beacon
from ras_planner.decentralized.peers import Peers
from ras_planner.decentralized.rules import Rules
from ras_planner.decentralized.topology import Topology

# In beacon periods. Longer than three beacons between rounds, so that loss seldom looks like a
# broken link; shorter than peer_timeout, so that relays take over before anyone is dropped.
LINK_TIMEOUT = 10
# In beacon periods: what each hop beyond the first adds to the wait for an answer.
WAIT_PER_HOP = 2


class Neighbourhood:
    """`recent`, `unheard` and `topology` are as of the last `update`."""

    def __init__(self, name: str, rules: Rules) -> None:
        self.peers = Peers()
        self.recent: dict[str, Beacon] = {}  # Of this fleet's agents that are not silent
        self.unheard: tuple[int, ...] = ()
        self.topology = Topology(name, rules, (), ())
        self._name = name
        self._rules = rules
        self._heard_directly: dict[str, float] = {}
        self._links: object = None
        # A new agent takes all links to work, or every full mesh would start by relaying.
        self._presumed_heard = 0.0

    @property
    def relay_time(self) -> float:
        """Seconds allowed for relaying to the farthest agent and back; 0 in a full mesh."""
        return WAIT_PER_HOP * self._rules.beat * (self.topology.most_hops - 1)

    @property
    def patience(self) -> float:
        """Seconds to wait for word from another agent."""
        return self._rules.peer_timeout + self.relay_time

    def hear(self, sender: str, now: float, *, relaying: bool) -> None:
        """Note that a message came straight from its sender."""
        self._heard_directly[sender] = now
        if relaying:
            self._presumed_heard = -math.inf

    def update(self, now: float) -> None:
        rules = self._rules
        beacons = self.peers.since(now - rules.peer_timeout)
        self.recent = {beacon.sender: beacon for beacon in beacons if beacon.fleet == rules.digest}
        since = now - LINK_TIMEOUT * rules.beat
        self.unheard = tuple(
            index
            for index, name in enumerate(rules.roster)
            if name != self._name and self._heard_directly.get(name, self._presumed_heard) < since
        )
        links = (self.unheard, {name: beacon.unheard for name, beacon in self.recent.items()})
        if links != self._links:
            self._links = links
            self.topology = Topology(self._name, rules, self.unheard, self.recent.values())
