"""PX4's mission protocol, which fills a spare slot and swaps it in at the end."""

import math
from dataclasses import dataclass

from pymavlink.dialects.v20 import ardupilotmega as mav

from ras_planner.errors import PlanningError
from ras_planner.formats.mavlink import FRAME_ABOVE_HOME, FRAME_GLOBAL, FRAME_MISSION, MavCommand
from ras_planner.formats.writers.mission import Item
from ras_planner.sim.autopilot.base import CRITICAL, INFO, RETURN_TO_LAUNCH, FlightMode, number
from ras_planner.sim.autopilot.fence import CIRCLES, VERTICES
from ras_planner.sim.autopilot.mavlink.send_queue import Message, Sender, SendQueue, sender_of
from ras_planner.sim.autopilot.mavlink.transfers import (
    FENCE,
    MISSION,
    RALLY,
    IncomingList,
    Transfers,
    item_of,
)
from ras_planner.sim.autopilot.px4 import Px4Model

ASKS_AGAIN = 0.25
GIVES_UP = 5.0
CAPACITY = {MISSION: 500, FENCE: 64, RALLY: 32}
# Which of its four parameters each command may set. The others must be 0 or NaN.
USED: dict[int, tuple[int, ...]] = {
    MavCommand.WAYPOINT: (1, 2, 4),
    MavCommand.LOITER_UNLIMITED: (3, 4),
    MavCommand.LOITER_TIME: (1, 2, 3, 4),
    MavCommand.LAND: (1, 2, 4),
    MavCommand.TAKEOFF: (1, 4),
    MavCommand.LOITER_TO_ALTITUDE: (1, 2, 4),
    MavCommand.CHANGE_SPEED: (1, 2, 3),
    MavCommand.SET_TRIGGER_DISTANCE: (1, 2, 3, 4),
    MavCommand.LAND_START: (),
    RETURN_TO_LAUNCH: (),
    mav.MAV_CMD_NAV_RALLY_POINT: (),
    **dict.fromkeys(VERTICES + CIRCLES, (1,)),
}
WITHOUT_PLACE = (
    MavCommand.CHANGE_SPEED,
    MavCommand.SET_TRIGGER_DISTANCE,
    MavCommand.LAND_START,
    RETURN_TO_LAUNCH,
)
STORED_FRAMES = {
    FRAME_MISSION: FRAME_MISSION,
    FRAME_GLOBAL: mav.MAV_FRAME_GLOBAL_INT,
    mav.MAV_FRAME_GLOBAL_INT: mav.MAV_FRAME_GLOBAL_INT,
    FRAME_ABOVE_HOME: mav.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT,
    mav.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT: mav.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT,
}


@dataclass
class OutgoingList:
    """A download under way."""

    kind: int
    sender: Sender
    heard_at: float
    expected: int = 0


class Px4Transfers(Transfers):
    """One transfer at a time, in either direction. There is no partial write."""

    _model: Px4Model

    def __init__(self, model: Px4Model, queue: SendQueue) -> None:
        super().__init__(model, queue, dict(CAPACITY))
        self._transfer: IncomingList | OutgoingList | None = None
        self._last: IncomingList | OutgoingList | None = None
        self._taken: dict[int, str] = {}  # Stands for the checksum of each kind's last upload.

    @property
    def receiving(self) -> bool:
        return isinstance(self._transfer, IncomingList)

    def current_message(self) -> Message:
        model = self._model
        flying = model.mode is FlightMode.MISSION
        state = mav.MISSION_STATE_UNKNOWN
        if model.feasible and model.finished:
            state = mav.MISSION_STATE_COMPLETE
        elif model.feasible and not model.has_progressed:
            state = mav.MISSION_STATE_NOT_STARTED
        elif model.feasible and flying:
            state = mav.MISSION_STATE_ACTIVE
        elif model.feasible and model.mode is FlightMode.HOLD:
            state = mav.MISSION_STATE_PAUSED
        total = len(model.mission) or 0xFFFF
        return mav.MAVLink_mission_current_message(model.current, total, state)

    def receive(self, message: Message) -> None:
        handler = {
            "MISSION_COUNT": self._count,
            "MISSION_ITEM": self._item,
            "MISSION_ITEM_INT": self._item,
            "MISSION_REQUEST_LIST": self._list,
            "MISSION_REQUEST": self._request,
            "MISSION_REQUEST_INT": self._request,
            "MISSION_ACK": self._ack,
            "MISSION_CLEAR_ALL": self._clear,
            "MISSION_SET_CURRENT": self._set_current,
        }.get(message.get_type())
        if handler and (result := handler(message)) is not None:
            self._acknowledge(sender_of(message), message.mission_type, result)

    def _complain(self, text: str) -> int:
        self._model.say(CRITICAL, text)
        return mav.MAV_MISSION_ERROR

    def _count(self, message: Message) -> int | None:
        kind = message.mission_type
        transfer = self._transfer
        if isinstance(transfer, OutgoingList):
            return self._complain("WPM: IGN MISSION_COUNT: Busy")
        if transfer is not None:
            transfer.heard_at = self._now
            if transfer.sender != sender_of(message):
                return mav.MAV_MISSION_ERROR
            if transfer.expected:
                return self._complain("WPM: REJ. CMD: Busy")
            # Taken for a repeat of the first count, whatever it says.
            return self._ask_or_finish(transfer)
        if kind not in self.capacity:
            return mav.MAV_MISSION_INVALID
        if message.count > self.capacity[kind]:
            return mav.MAV_MISSION_NO_SPACE
        upload = IncomingList(kind, sender_of(message), 0, message.count, self._now)
        self._transfer = upload
        self._last = upload
        return self._ask_or_finish(upload)

    def _item(self, message: Message) -> int | None:
        last = self._last
        if last is None or last.sender != sender_of(message):
            self._complain("REJ. MIS ITEM: partner id mismatch")
            return None
        if last.kind != message.mission_type:
            return mav.MAV_MISSION_ERROR
        upload = self._transfer
        if upload is None:
            if message.seq + 1 == last.expected:  # Even after an upload that was given up.
                return mav.MAV_MISSION_ACCEPTED
            return self._complain("IGN MISSION_ITEM: No transfer")
        if isinstance(upload, OutgoingList):
            return self._complain("IGN MISSION_ITEM: Busy")
        upload.heard_at = self._now
        if message.seq != upload.expected:
            return None
        item = item_of(message)
        if refusal := self._refusal(upload.kind, message.seq, item):
            self._transfer = None
            self._complain("IGN MISSION_ITEM: Invalid item")
            return refusal
        upload.items.append(_as_stored(item))
        upload.expected += 1
        if message.current:
            upload.current = message.seq
        return self._ask_or_finish(upload)

    def _refusal(self, kind: int, index: int, item: Item) -> int:
        if kind == MISSION and index in self.rejections:
            return self.rejections[index]
        if item.frame not in STORED_FRAMES:
            return mav.MAV_MISSION_UNSUPPORTED_FRAME
        placeless = item.command in WITHOUT_PLACE
        if item.command not in USED or placeless != (item.frame == FRAME_MISSION):
            return mav.MAV_MISSION_UNSUPPORTED
        for each in range(1, 5):
            if number(item, each) and each not in USED[item.command]:
                return mav.MAV_MISSION_INVALID_PARAM1 + each - 1
        if not placeless and self._off_map(item):
            return mav.MAV_MISSION_INVALID_PARAM5_X
        if not placeless and not math.isfinite(item.position[2]):
            return mav.MAV_MISSION_INVALID_PARAM7
        misplaced = (item.command in VERTICES + CIRCLES) != (kind == FENCE)
        if misplaced or (item.command in VERTICES and number(item, 1) < 3):
            return mav.MAV_MISSION_ERROR
        return mav.MAV_MISSION_ACCEPTED

    def _ask_or_finish(self, upload: IncomingList) -> int | None:
        if upload.expected < upload.end:
            upload.asked_at = self._now
            request = (*upload.sender, upload.expected, upload.kind)
            self._queue.send(mav.MAVLink_mission_request_int_message(*request))
            return None
        self._transfer = None
        return self._swap_in(upload.kind, upload.items, upload.current)

    def _swap_in(self, kind: int, items: list[Item], current: int | None) -> int:
        """A list that is the same as the last changes nothing, not even the current item."""
        if self._taken.get(kind) == repr(items):
            return mav.MAV_MISSION_ACCEPTED
        if kind == MISSION:
            self._model.replace(items, current)
        elif kind == RALLY:
            self._rally = items
        else:
            try:
                self._model.set_fence(items)
            except PlanningError:
                return mav.MAV_MISSION_ERROR
        self._taken[kind] = repr(items)
        return mav.MAV_MISSION_ACCEPTED

    def _list(self, message: Message) -> None:
        transfer = self._transfer
        download = OutgoingList(message.mission_type, sender_of(message), self._now)
        if isinstance(transfer, OutgoingList):
            again = (transfer.kind, transfer.sender) == (download.kind, download.sender)
            if again or transfer.expected == len(self._stored(transfer.kind)):
                transfer = None
        if transfer is not None:
            self._model.say(INFO, "Mission download request ignored, already active")
            return
        self._transfer = download
        self._last = download
        self._send_count(download.sender, download.kind)

    def _request(self, message: Message) -> int | None:
        download = self._transfer
        if download is None or download.sender != sender_of(message):
            return None
        if isinstance(download, IncomingList):
            self._complain("WPM: REJ. CMD: Busy")
            return None
        if download.kind != message.mission_type:
            return None
        download.heard_at = self._now
        stored = self._stored(download.kind)
        in_order = message.seq in (download.expected - 1, download.expected)
        if not in_order or message.seq >= len(stored):
            self._transfer = None
            return self._complain("WPM: REJ. CMD: Req. WP was unexpected")
        download.expected = message.seq + 1
        current = download.kind == MISSION and message.seq == self._model.current
        self._send_item(message, download.sender, stored[message.seq], current)
        return None

    def _ack(self, message: Message) -> None:
        transfer = self._transfer
        if transfer is None or transfer.sender != sender_of(message):
            return
        if isinstance(transfer, IncomingList):
            if message.type == mav.MAV_MISSION_OPERATION_CANCELLED:
                self._transfer = None
        elif transfer.kind == message.mission_type:
            self._transfer = None

    def _clear(self, message: Message) -> int | None:
        if self._transfer is not None:
            self._complain("WPM: IGN CLEAR CMD: Busy")
            return None
        for kind in self.capacity:
            if message.mission_type in (kind, mav.MAV_MISSION_TYPE_ALL):
                self._swap_in(kind, [], 0)
        return mav.MAV_MISSION_ACCEPTED

    def _set_current(self, message: Message) -> None:
        if self._transfer is not None:
            self._complain("WPM: IGN WP CURR CMD: Busy")
        elif not self._model.set_current(message.seq):
            self._complain("WPM: WP CURR CMD: Not in list")

    def _watch_clock(self) -> None:
        transfer = self._transfer
        if transfer is not None and self._now - transfer.heard_at > GIVES_UP:
            self._transfer = None
            self._complain("Operation timeout")
        elif isinstance(transfer, IncomingList) and self._now - transfer.asked_at > ASKS_AGAIN:
            self._ask_or_finish(transfer)


def _as_stored(item: Item) -> Item:
    """Return what PX4 keeps of an item, which is also what a download shows."""
    parameters = list(item.parameters)
    if item.frame != FRAME_MISSION:
        parameters = [v if i in USED[item.command] else 0 for i, v in enumerate(parameters, 1)]
    if item.command in (MavCommand.TAKEOFF, MavCommand.LAND):
        parameters[0] = 0  # Allowed, and thrown away.
    if item.command == MavCommand.LOITER_TO_ALTITUDE:
        parameters = [int(number(item, 1) > 0), parameters[1], 0, int(number(item, 4) > 0)]
    return Item(item.command, tuple(parameters), item.position, STORED_FRAMES[item.frame])
