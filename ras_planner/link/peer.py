"""An autopilot as the link's procedures see it.

A procedure is a generator. Each `yield` waits, and gives the next message from the autopilot, or
None when only time has passed. `Peer.step` drives it.
"""

import itertools
import math
from collections import deque
from collections.abc import Callable, Generator, Iterable
from typing import Any, TypeVar

from ras_planner.link.dialect import OWN_SYSTEM, LinkError, Message, mav
from ras_planner.link.telemetry import CurrentItem, Telemetry

T = TypeVar("T")
Procedure = Generator[None, Message, T]

PATIENCE = 6.0  # seconds without progress; PX4 stays busy for 5 after a transfer that broke off.
SILENCE = 3.0  # seconds without any message, after which the link counts as lost
_LEAST_TRIES = 2
_HEARTBEAT_PERIOD = 1.0
# The protocol's guide advises these waits: the first for items, the second until more is known.
_LEAST_WAIT = 0.25
_FIRST_WAIT = 1.5
_LONGEST_WAIT = 3.0
_WAIT_IN_ROUND_TRIPS = 1.4
_ROUND_TRIPS_KEPT = 12
_WORDS_WAIT = 0.5  # seconds: the text that explains a refusal may follow it.
_FIRST_ITEM_SECONDS = 0.3
_ITEMS_AVERAGED = 50


class Peer:
    """The first autopilot that is heard. `item_seconds` is what a mission item has taken."""

    def __init__(self) -> None:
        self.now = 0.0
        self.telemetry = Telemetry()
        self.address: tuple[int, int] | None = None  # System and component
        self.other_systems: set[int] = set()
        self.item_seconds = _FIRST_ITEM_SECONDS
        self.on_message: Callable[[Message], None] = lambda message: None
        self._items_timed = 0
        self._outbox: list[Message] = []
        self._round_trips: deque[float] = deque(maxlen=_ROUND_TRIPS_KEPT)
        self._next_heartbeat = -math.inf

    @property
    def is_heard(self) -> bool:
        return self.now - self.telemetry.heard_at < SILENCE

    @property
    def round_trip(self) -> float:
        """The least of the last few is the one in which nothing was lost."""
        return min(self._round_trips, default=_LEAST_WAIT)

    @property
    def retry_wait(self) -> float:
        if not self._round_trips:
            return _FIRST_WAIT
        return min(max(_WAIT_IN_ROUND_TRIPS * self.round_trip, _LEAST_WAIT), _LONGEST_WAIT)

    def step(
        self, procedure: Procedure[Any], now: float, messages: Iterable[Message]
    ) -> list[Message]:
        """Move a started procedure on, and return what is to be sent. Its end raises."""
        self.now = now
        if now >= self._next_heartbeat:
            self._next_heartbeat = now + _HEARTBEAT_PERIOD
            station = (mav.MAV_TYPE_GCS, mav.MAV_AUTOPILOT_INVALID, 0, 0, mav.MAV_STATE_ACTIVE, 3)
            self._outbox.append(mav.MAVLink_heartbeat_message(*station))
        for message in filter(self._is_ours, messages):
            self.telemetry.hear(message, now)
            self.on_message(message)
            procedure.send(message)
        procedure.send(None)
        return self.take_outbox()

    def take_outbox(self) -> list[Message]:
        outbox = self._outbox
        self._outbox = []
        return outbox

    def send(self, name: str, **fields: Any) -> None:
        system, component = self.address or (0, 0)
        kind = getattr(mav, f"MAVLink_{name.lower()}_message")
        self._outbox.append(kind(target_system=system, target_component=component, **fields))

    def ask(
        self,
        send: Callable[[], None],
        is_answer: Callable[[Message], bool],
        what: str,
        patience: float = PATIENCE,
    ) -> Procedure[Message]:
        """Send until an answer comes, and return that."""
        began = self.now
        for tries in itertools.count():
            if self.now - began >= patience and tries >= _LEAST_TRIES:
                break
            send()
            again = self.now + self.retry_wait
            # Time runs out only once all that has come is read: a busy host must not cause that.
            while (message := (yield)) is not None or self.now < again:
                if message is not None and is_answer(message):
                    self._round_trips.append(self.now - began)
                    return message
        raise LinkError(f"no answer to {what} in {patience:g} s{self._quoted(began)}")

    def wait_until(self, condition: Callable[[], object], seconds: float) -> Procedure[bool]:
        deadline = self.now + seconds
        while not condition():
            if (yield) is None and self.now >= deadline:
                break
        return bool(condition())

    def pause(self, seconds: float) -> Procedure[None]:
        yield from self.wait_until(lambda: False, seconds)

    def next_current(self) -> Procedure[CurrentItem | None]:
        """Wait for the autopilot to say anew which item it flies to."""
        before = self.telemetry.current
        told = yield from self.wait_until(lambda: self.telemetry.current is not before, PATIENCE)
        return self.telemetry.current if told else None

    def own_words(self, since: float) -> Procedure[str]:
        """Return what the autopilot has complained of, to be put after the text of an error."""
        yield from self.pause(_WORDS_WAIT)
        return self._quoted(since)

    def note_item(self, seconds: float) -> None:
        self._items_timed = min(self._items_timed + 1, _ITEMS_AVERAGED)
        self.item_seconds += (seconds - self.item_seconds) / self._items_timed

    def _quoted(self, since: float) -> str:
        texts = self.telemetry.complaints_since(since)
        return "; it says " + ", ".join(f'"{text}"' for text in texts) if texts else ""

    def _is_ours(self, message: Message) -> bool:
        source = (message.get_srcSystem(), message.get_srcComponent())
        if message.get_type() == "HEARTBEAT" and _is_autopilot(message):
            self.address = self.address or source
            if source[0] != self.address[0]:
                self.other_systems.add(source[0])
        return source == self.address and getattr(message, "target_system", 0) in (0, OWN_SYSTEM)


def _is_autopilot(heartbeat: Message) -> bool:
    return heartbeat.autopilot != mav.MAV_AUTOPILOT_INVALID and heartbeat.type != mav.MAV_TYPE_GCS
