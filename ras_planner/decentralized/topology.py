"""Which agents hear each other directly, as far as one agent can tell from their beacons."""

from collections.abc import Iterable
from functools import cached_property

from ras_planner.decentralized.messages import Beacon
from ras_planner.decentralized.rules import Rules

# So many agents pass a message on between two that they both hear: one, and a spare.
RELAYS_PER_PAIR = 2


class Topology:
    """A link counts only if the agents at both ends hear each other.

    `unheard` holds the roster indices that this agent does not hear, as in a beacon.
    """

    def __init__(
        self, name: str, rules: Rules, unheard: Iterable[int], beacons: Iterable[Beacon]
    ) -> None:
        self._name = name
        self._index = rules.index
        self._unheard = {beacon.sender: set(beacon.unheard) for beacon in beacons}
        self._unheard[name] = set(unheard)
        self._agents = [other for other in rules.roster if other in self._unheard]
        self._neighbours: dict[str, list[str]] = {}
        self._listeners: dict[str, list[str]] = {}

    @cached_property
    def hears_all(self) -> bool:
        """Whether this agent has a link to every agent that it has news of."""
        return len(self.neighbours(self._name)) == len(self._agents) - 1

    @cached_property
    def most_hops(self) -> int:
        """Hops to the farthest agent that can be reached, and at least one."""
        return max([1, *(hops for hops, _ in self._routes.values())])

    def next_hop(self, to: str) -> str:
        """Return the first agent on a shortest way. With no known way, try the direct one."""
        return self._routes[to][1] if to in self._routes else to

    def neighbours(self, name: str) -> list[str]:
        if name not in self._neighbours:
            self._neighbours[name] = [other for other in self._agents if self._linked(name, other)]
        return self._neighbours[name]

    def listeners(self, origin: str) -> list[str]:
        """Return the neighbours that depend on this agent for what `origin` says to all."""
        if origin not in self._listeners:
            self._listeners[origin] = [
                other for other in self.neighbours(self._name) if self._relays(origin, other)
            ]
        return self._listeners[origin]

    def _relays(self, origin: str, listener: str) -> bool:
        if listener == origin or self._index[origin] not in self._unheard[listener]:
            return False
        between = [other for other in self.neighbours(listener) if self._linked(origin, other)]
        return len(between) < RELAYS_PER_PAIR or self._name in between[:RELAYS_PER_PAIR]

    def _linked(self, one: str, other: str) -> bool:
        return (
            one != other
            and one in self._unheard
            and self._index[one] not in self._unheard[other]
            and self._index[other] not in self._unheard[one]
        )

    @cached_property
    def _routes(self) -> dict[str, tuple[int, str]]:
        """Hops and first hop to each agent, by breadth-first search."""
        routes = {other: (1, other) for other in self.neighbours(self._name)}
        queue = [] if self.hears_all else list(routes)
        for reached in queue:
            hops, first = routes[reached]
            for other in self.neighbours(reached):
                if other != self._name and other not in routes:
                    routes[other] = (hops + 1, first)
                    queue.append(other)
        return routes
