"""What each agent has seen its vehicle do, and how copies of that spread through the fleet.

An agent only ever appends to its own logbook, so a count per logbook says all that a copy holds.
Beacons carry a digest of those counts. Neighbours whose digests differ tell each other the counts,
and send the entries that the other lacks. So a logbook outlives its author.
"""

import math
import zlib
from collections import deque
from collections.abc import Iterator, Sequence

from ras_planner.decentralized.messages import Checkpoint, Excerpt, LogNews
from ras_planner.decentralized.neighbourhood import Neighbourhood
from ras_planner.decentralized.rules import Rules

NO_VISIT = 0  # As an entry: only the checkpoint is new.
ENTRIES_PER_MESSAGE = 500
# So many of the latest visits may still be on their way to others, and also travel with a round.
RECENT_VISITS = 64
_SEND_EVERY = 2  # beacon periods


class Logbooks:
    """A logbook is known by its author's incarnation. `visited` holds the marks of targets."""

    def __init__(self, name: str, rules: Rules, incarnation: int) -> None:
        self.resets = 0
        self.visited: set[int] = set()
        self.recent: deque[int] = deque(maxlen=RECENT_VISITS)
        self._name = name
        self._rules = rules
        self._author = incarnation
        self._entries: dict[int, list[int]] = {}
        self._checkpoints: dict[int, Checkpoint] = {}
        self._held_by: dict[str, dict[int, int]] = {}  # Each neighbour's counts, as last known
        self._announced = 0  # Entries of its own that have been sent once
        self._recount()
        self._digest_seen = self.digest
        self._changed_at = -math.inf
        self._sent_at = -math.inf

    def write(self, checkpoint: Checkpoint, visits: Sequence[int] = ()) -> None:
        first = len(self._entries.get(self._author, ()))
        self._copy(Excerpt(self._author, first, tuple(visits) or (NO_VISIT,), checkpoint))

    def last_checkpoint(self) -> Checkpoint | None:
        """Return the latest that any agent of this vehicle wrote, before a restart or since."""
        own = [each for each in self._checkpoints.values() if each.vehicle == self._name]
        return max(own, key=lambda each: (each.flown, each.time), default=None)

    def reset(self, count: int | None = None) -> None:
        """Empty every logbook. Agents that have counted fewer resets do so when they hear of it."""
        self.resets = self.resets + 1 if count is None else count
        self.visited.clear()
        self.recent.clear()
        self._entries.clear()
        self._checkpoints.clear()
        self._held_by.clear()
        self._announced = 0
        self._recount()

    def receive(self, news: LogNews) -> None:
        if news.resets > self.resets:
            self.reset(news.resets)
        if news.resets < self.resets:
            self._held_by[news.sender] = {}
            return
        self._held_by[news.sender] = dict(news.counts)
        for excerpt in news.excerpts:
            self._copy(excerpt)

    def due(self, around: Neighbourhood, now: float) -> Iterator[LogNews]:
        """Yield what to send to all now: its own new entries at once, and repairs in turn."""
        digest = self.digest
        if digest != self._digest_seen:
            self._digest_seen = digest
            self._changed_at = now
        counts = self.counts
        written = counts.get(self._author, 0)
        if self._announced < written:
            yield self._news({self._author: self._announced})
            self._announced = written
        if now - self._sent_at < _SEND_EVERY * self._rules.beat:
            return
        differing = []
        for name, beacon in around.recent.items():
            linked = (
                self._rules.index[name] not in around.unheard
                and self._rules.index[self._name] not in beacon.unheard
            )
            if beacon.log_digest == digest:
                self._held_by[name] = counts
            elif linked and self._has_had_time(around.peers.heard[name], now):
                differing.append(self._held_by.get(name, counts))
        if differing:
            self._sent_at = now
            yield self._news({a: min(held.get(a, 0) for held in differing) for a in counts})

    def _has_had_time(self, heard_at: float, now: float) -> bool:
        """A beacon from before the last change proves nothing, unless changes never cease."""
        return heard_at > self._changed_at or now - self._sent_at > self._rules.peer_timeout

    def _news(self, wanted_from: dict[int, int]) -> LogNews:
        excerpts = []
        room = ENTRIES_PER_MESSAGE
        for author, first in wanted_from.items():
            if entries := tuple(self._entries[author][first : first + room]):
                excerpts.append(Excerpt(author, first, entries, self._checkpoints[author]))
                room -= len(entries)
        counts = tuple(self.counts.items())
        return LogNews(self._name, self._rules.digest, self.resets, counts, tuple(excerpts))

    def _copy(self, excerpt: Excerpt) -> None:
        held = len(self._entries.get(excerpt.author, ()))
        if not excerpt.first <= held < excerpt.first + len(excerpt.entries):
            return
        new = excerpt.entries[held - excerpt.first :]
        self._entries.setdefault(excerpt.author, []).extend(new)
        self._checkpoints[excerpt.author] = excerpt.checkpoint
        visits = [entry for entry in new if entry != NO_VISIT]
        self.visited.update(visits)
        self.recent.extend(visits)
        self._recount()

    def _recount(self) -> None:
        self.counts = {author: len(entries) for author, entries in self._entries.items()}
        self.size = sum(self.counts.values())
        self.digest: int = zlib.crc32(repr((self.resets, sorted(self.counts.items()))).encode())
