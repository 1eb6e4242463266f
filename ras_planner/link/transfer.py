"""MAVLink's mission protocol: writing a list of items, and reading it back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from ras_planner.formats.writers.mission import Item
from ras_planner.link.dialect import LinkError, Message, RefusedError, enum_name, mav
from ras_planner.link.items import command_name, difference, item_fields, item_from
from ras_planner.link.peer import PATIENCE, Peer, Procedure

MISSION = mav.MAV_MISSION_TYPE_MISSION
FENCE = mav.MAV_MISSION_TYPE_FENCE
NOUNS = {MISSION: "mission", FENCE: "fence"}

OnItem = Callable[[int, int], None]  # Is told how many are done, and of how many

_REQUESTS = ("MISSION_REQUEST", "MISSION_REQUEST_INT")
# These also answer a station that is only early, or that repeats a message.
_MAY_PASS = (mav.MAV_MISSION_ERROR, mav.MAV_MISSION_DENIED, mav.MAV_MISSION_OPERATION_CANCELLED)
# ArduPilot answers a repeated item or opening with these, and the transfer goes on.
_TO_A_REPEAT = (mav.MAV_MISSION_INVALID_SEQUENCE, mav.MAV_MISSION_DENIED)
_READ_AT_ONCE = 8
_CLOSING_ACKS = 3  # Nothing answers one, and PX4 stays busy if it is lost.


class NotBegunError(RefusedError):
    """The autopilot refused a transfer at its opening, and so has changed nothing."""


@dataclass
class ListWrite:
    """One transfer: of a whole list, or with `first` of ArduPilot's items from that index on.

    `before_item` is called with an index before each sending of it, and raises to break off.
    `doubt` has the autopilot's answer if that leaves open whether it took the last item.
    """

    peer: Peer
    items: Sequence[Item]
    kind: int = MISSION
    first: int | None = None
    current: int | None = None
    before_item: Callable[[int], None] = lambda index: None
    on_item: OnItem = lambda done, count: None
    doubt: str = ""

    def run(self) -> Procedure[None]:
        peer = self.peer
        began = peer.now
        try:
            answer = yield from self._open()
            for place in range(len(self.items)):
                if answer.get_type() == "MISSION_ACK":
                    yield from self._refuse(answer, place - 1, began)
                asked_at = peer.now
                answer = yield from peer.ask(
                    partial(self._send_item, place),
                    partial(self._answers_item, place),
                    f"{NOUNS[self.kind]} item {self._index(place)}",
                )
                peer.note_item(peer.now - asked_at)
                self.on_item(place + 1, len(self.items))
        except LinkError:
            _acknowledge(peer, self.kind, mav.MAV_MISSION_OPERATION_CANCELLED)
            raise
        # If its ACK is lost, ArduPilot answers the repeat of the last item with a plain error.
        if self.items and answer.type == mav.MAV_MISSION_ERROR:
            self.doubt = _result(answer)
        elif answer.type != mav.MAV_MISSION_ACCEPTED:
            yield from self._refuse(answer, len(self.items) - 1, began)

    def _index(self, place: int) -> int:
        return (self.first or 0) + place

    def _open(self) -> Procedure[Message]:
        busy: list[Message] = []

        def is_answer(message: Message) -> bool:
            if not _is_ack(message, self.kind):
                return self._requests(message, 0)
            if message.type in _MAY_PASS:
                busy.append(message)
                return False
            if message.type == mav.MAV_MISSION_ACCEPTED:
                return not self.items
            return message.type != mav.MAV_MISSION_INVALID_SEQUENCE

        try:
            what = f"the {NOUNS[self.kind]}'s upload"
            return (yield from self.peer.ask(self._send_opening, is_answer, what))
        except LinkError:
            if not busy or not self.peer.is_heard:
                raise
        yield from self._refuse(busy[-1], -1, self.peer.now - PATIENCE)

    def _send_opening(self) -> None:
        if self.first is None:
            self.peer.send("MISSION_COUNT", count=len(self.items), mission_type=self.kind)
            return
        span = {"start_index": self.first, "end_index": self._index(len(self.items) - 1)}
        self.peer.send("MISSION_WRITE_PARTIAL_LIST", **span, mission_type=self.kind)

    def _send_item(self, place: int) -> None:
        index = self._index(place)
        self.before_item(index)
        self.peer.send(
            "MISSION_ITEM_INT",
            seq=index,
            current=int(index == self.current),
            mission_type=self.kind,
            **item_fields(self.items[place]),
        )

    def _requests(self, message: Message, place: int) -> bool:
        return (
            message.get_type() in _REQUESTS
            and message.mission_type == self.kind
            and message.seq == self._index(place)
            and place < len(self.items)
        )

    def _answers_item(self, place: int, message: Message) -> bool:
        if not _is_ack(message, self.kind):
            return self._requests(message, place + 1)
        if message.type == mav.MAV_MISSION_ACCEPTED:
            return place == len(self.items) - 1
        return message.type not in _TO_A_REPEAT

    def _refuse(self, ack: Message, place: int, since: float) -> Procedure[None]:
        noun = NOUNS[self.kind]
        if place < 0:
            what = f"a {noun} of {self._index(len(self.items))} items"
        else:
            what = f"{noun} item {self._index(place)} ({command_name(self.items[place])})"
        full = ", its store is too small" if ack.type == mav.MAV_MISSION_NO_SPACE else ""
        words = yield from self.peer.own_words(since)
        lasting = NotBegunError if place < 0 else RefusedError
        error = LinkError if ack.type in _MAY_PASS else lasting
        raise error(f"the autopilot refused {what}{full}: {_result(ack)}{words}")


def count_items(peer: Peer, kind: int = MISSION) -> Procedure[int]:
    answer = yield from peer.ask(
        partial(peer.send, "MISSION_REQUEST_LIST", mission_type=kind),
        lambda message: message.get_type() == "MISSION_COUNT" and message.mission_type == kind,
        f"the request for the {NOUNS[kind]}",
    )
    return int(answer.count)


def download(
    peer: Peer, kind: int = MISSION, on_item: OnItem = lambda done, count: None
) -> Procedure[list[Item]]:
    count = yield from count_items(peer, kind)
    found = yield from read_items(peer, range(count), kind, on_item)
    _acknowledge(peer, kind, mav.MAV_MISSION_ACCEPTED)
    return [found[index] for index in range(count)]


def read_items(
    peer: Peer,
    indices: Sequence[int],
    kind: int = MISSION,
    on_item: OnItem = lambda done, count: None,
) -> Procedure[dict[int, Item]]:
    """Read items by index. Only ArduPilot gives them in any order, and outside a download."""
    at_once = _READ_AT_ONCE if peer.telemetry.kind == "ardupilot" else 1
    found: dict[int, Item] = {}
    while wanted := [index for index in indices if index not in found][:at_once]:

        def request(wanted: list[int] = wanted) -> None:
            for index in (index for index in wanted if index not in found):
                peer.send("MISSION_REQUEST_INT", seq=index, mission_type=kind)

        def is_last(message: Message, wanted: list[int] = wanted) -> bool:
            if message.get_type() != "MISSION_ITEM_INT" or message.mission_type != kind:
                return False
            if message.seq in wanted:
                found[message.seq] = item_from(message)
            return message.seq == wanted[-1]

        yield from peer.ask(request, is_last, f"the request for {NOUNS[kind]} item {wanted[0]}")
        on_item(len(found), len(indices))
    return found


def first_difference(sent: Mapping[int, Item], read: Mapping[int, Item]) -> str | None:
    for index, item in sent.items():
        if how := difference(item, read[index]) if index in read else "it is missing":
            return f"item {index} differs: {how}"
    return None


def list_difference(sent: Sequence[Item], read: Sequence[Item], skipped: int = 0) -> str | None:
    """Compare whole lists, but for the first `skipped` items."""
    if len(sent) != len(read):
        return f"it has {len(read)} items, not {len(sent)}"
    return first_difference(dict(list(enumerate(sent))[skipped:]), dict(enumerate(read)))


def _acknowledge(peer: Peer, kind: int, result: int) -> None:
    for _ in range(_CLOSING_ACKS):
        peer.send("MISSION_ACK", type=result, mission_type=kind)


def _is_ack(message: Message, kind: int) -> bool:
    return message.get_type() == "MISSION_ACK" and message.mission_type == kind


def _result(ack: Message) -> str:
    return enum_name("MAV_MISSION_RESULT", ack.type)
