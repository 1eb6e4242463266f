"""ArduPilot's mission protocol, which writes a mission over the one that is being flown."""

import math

from pymavlink.dialects.v20 import ardupilotmega as mav

from ras_planner.errors import PlanningError
from ras_planner.formats.mavlink import FRAME_ABOVE_HOME, FRAME_GLOBAL, FRAME_MISSION, MavCommand
from ras_planner.formats.writers.mission import Item
from ras_planner.sim.autopilot.arduplane import JUMP, LOITERS, ArduPlaneModel
from ras_planner.sim.autopilot.base import INFO, RETURN_TO_LAUNCH, WARNING, FlightMode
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

ASKS_AGAIN = 1.0
GIVES_UP = 8.0
CAPACITY = {MISSION: 655, FENCE: 70, RALLY: 10}
NAMES = {MISSION: "Mission", FENCE: "Fence", RALLY: "Rally"}
NAN_YAW_ALLOWED = (MavCommand.WAYPOINT, MavCommand.TAKEOFF, MavCommand.LAND)
WITH_LOCATION = (*NAN_YAW_ALLOWED, *LOITERS, MavCommand.LAND_START)
MODELLED = (
    *WITH_LOCATION,
    MavCommand.CHANGE_SPEED,
    MavCommand.SET_TRIGGER_DISTANCE,
    RETURN_TO_LAUNCH,
    JUMP,
)
STORED_FRAMES = {
    FRAME_GLOBAL: FRAME_GLOBAL,
    FRAME_MISSION: FRAME_GLOBAL,
    mav.MAV_FRAME_GLOBAL_INT: FRAME_GLOBAL,
    FRAME_ABOVE_HOME: FRAME_ABOVE_HOME,
    mav.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT: FRAME_ABOVE_HOME,
}


class ArduPilotTransfers(Transfers):
    """Each kind of list has a transfer of its own. A download keeps no state at all."""

    _model: ArduPlaneModel

    def __init__(self, model: ArduPlaneModel, queue: SendQueue) -> None:
        super().__init__(model, queue, dict(CAPACITY))
        self._uploads: dict[int, IncomingList] = {}

    @property
    def receiving(self) -> bool:
        return bool(self._uploads)

    def current_message(self) -> Message:
        model = self._model
        flying = model.mode is FlightMode.MISSION
        state = mav.MISSION_STATE_ACTIVE if flying else mav.MISSION_STATE_NOT_STARTED
        if model.finished:
            state = mav.MISSION_STATE_COMPLETE
        if len(model.mission) <= 1:
            state = mav.MISSION_STATE_NO_MISSION
        total = max(len(model.mission) - 1, 0)  # Home is not counted.
        return mav.MAVLink_mission_current_message(model.current, total, state, int(flying))

    def receive(self, message: Message) -> None:
        name = message.get_type()
        if name == "MISSION_SET_CURRENT":
            if self._model.set_current(message.seq):
                self._queue.send(self.current_message())
            return
        handler = {
            "MISSION_COUNT": self._count,
            "MISSION_WRITE_PARTIAL_LIST": self._write_part,
            "MISSION_ITEM": self._item,
            "MISSION_ITEM_INT": self._item,
            "MISSION_REQUEST_LIST": self._list,
            "MISSION_REQUEST": self._request,
            "MISSION_REQUEST_INT": self._request,
            "MISSION_CLEAR_ALL": self._clear,
        }.get(name)
        if handler:
            kind = message.mission_type
            known = kind in self.capacity
            result = handler(message, kind) if known else mav.MAV_MISSION_UNSUPPORTED
            if result is not None:
                self._acknowledge(sender_of(message), kind, result)

    def _count(self, message: Message, kind: int) -> int | None:
        sender = sender_of(message)
        if kind in self._uploads and self._uploads[kind].sender != sender:
            return mav.MAV_MISSION_DENIED
        if message.count > self.capacity[kind]:
            self._model.say(WARNING, f"Only {self.capacity[kind]} items are supported")
            return mav.MAV_MISSION_NO_SPACE
        if kind == MISSION:
            del self._model.mission[message.count :]  # At once, even under a flying aircraft.
        return self._begin(IncomingList(kind, sender, 0, message.count, self._now))

    def _write_part(self, message: Message, kind: int) -> int | None:
        stored = self._stored(kind)
        if kind in self._uploads:  # Older releases would start afresh.
            return mav.MAV_MISSION_DENIED
        if not 0 <= message.start_index <= message.end_index <= len(stored):
            self._model.say(WARNING, "Flight plan update rejected")
            return mav.MAV_MISSION_ERROR
        end = message.end_index + 1
        upload = IncomingList(kind, sender_of(message), message.start_index, end, self._now)
        upload.items = list(stored)
        return self._begin(upload)

    def _begin(self, upload: IncomingList) -> int | None:
        self._uploads[upload.kind] = upload
        return self._ask_or_finish(upload)

    def _item(self, message: Message, kind: int) -> int | None:
        upload = self._uploads.get(kind)
        if upload is None:  # Also a last item that is sent again because its answer was lost.
            return mav.MAV_MISSION_ERROR
        if message.seq != upload.expected:
            return mav.MAV_MISSION_INVALID_SEQUENCE
        if sender_of(message) != upload.sender:
            return mav.MAV_MISSION_DENIED
        item = item_of(message)
        if refusal := self._refusal(kind, message.seq, item):
            del self._uploads[kind]
            return refusal
        if kind == MISSION:
            kept = _as_stored(item) if message.seq else self._model.home_item()
            self._model.mission[message.seq : message.seq + 1] = [kept]
        else:
            place = (*item.position[:2], item.position[2] * (kind == RALLY))
            kept = Item(item.command, (item.parameters[0], 0, 0, 0), place, FRAME_GLOBAL)
            upload.items[message.seq : message.seq + 1] = [kept]
        upload.expected += 1
        upload.heard_at = self._now
        return self._ask_or_finish(upload)

    def _refusal(self, kind: int, index: int, item: Item) -> int:
        if kind == MISSION and index in self.rejections:
            return self.rejections[index]
        if index >= self.capacity[kind]:
            return mav.MAV_MISSION_ERROR
        for number, value in enumerate(item.parameters):
            may_be_nan = kind != MISSION or (number == 3 and item.command in NAN_YAW_ALLOWED)
            if value is None or math.isinf(value) or (math.isnan(value) and not may_be_nan):
                return mav.MAV_MISSION_INVALID_PARAM1 + number
        allowed = {MISSION: MODELLED, FENCE: VERTICES + CIRCLES}
        if item.command not in allowed.get(kind, [mav.MAV_CMD_NAV_RALLY_POINT]):
            return mav.MAV_MISSION_UNSUPPORTED
        reach = max(len(self._model.mission), self._uploads[kind].end)
        if item.command == JUMP and not 1 <= (item.parameters[0] or 0) < reach:
            return mav.MAV_MISSION_ERROR
        if kind != MISSION or item.command in WITH_LOCATION:
            if item.frame not in STORED_FRAMES:
                return mav.MAV_MISSION_UNSUPPORTED_FRAME
            if not math.isfinite(item.position[2]):
                return mav.MAV_MISSION_INVALID_PARAM7
            if (kind != MISSION or (index and any(item.position[:2]))) and self._off_map(item):
                return mav.MAV_MISSION_INVALID_PARAM5_X
        return mav.MAV_MISSION_ACCEPTED

    def _ask_or_finish(self, upload: IncomingList) -> int | None:
        if upload.expected < upload.end:
            self._ask(upload)
            return None
        del self._uploads[upload.kind]
        if upload.kind == MISSION:
            self._model.say(INFO, "Flight plan received")
        elif upload.kind == RALLY:
            self._rally = upload.items
        else:
            try:
                self._model.set_fence(upload.items)
            except (PlanningError, ValueError) as error:
                self._model.say(WARNING, str(error))
                return mav.MAV_MISSION_ERROR
        return mav.MAV_MISSION_ACCEPTED

    def _ask(self, upload: IncomingList) -> None:
        upload.asked_at = self._now
        request = mav.MAVLink_mission_request_message(*upload.sender, upload.expected, upload.kind)
        self._queue.send(request)

    def _list(self, message: Message, kind: int) -> int | None:
        if kind in self._uploads:
            return mav.MAV_MISSION_DENIED
        self._send_count(sender_of(message), kind)
        return None

    def _request(self, message: Message, kind: int) -> int | None:
        sender: Sender = sender_of(message)
        stored = self._stored(kind)
        if kind in self._uploads:
            return mav.MAV_MISSION_DENIED
        if kind == MISSION and not message.seq:
            item = self._model.home_item()
        elif message.seq < len(stored):
            item = stored[message.seq]
        else:
            self._send_count(sender, kind)
            return mav.MAV_MISSION_ERROR
        self._send_item(message, sender, item, current=False)
        return None

    def _clear(self, message: Message, kind: int) -> int | None:
        running = kind == MISSION and self._model.armed and self._model.mode is FlightMode.MISSION
        if kind in self._uploads or running:
            return mav.MAV_MISSION_ERROR
        if kind == MISSION:
            self._model.mission.clear()
            self._model.current = 0
        elif kind == FENCE:
            self._model.set_fence([])
        else:
            self._rally = []
        return mav.MAV_MISSION_ACCEPTED

    def _watch_clock(self) -> None:
        for kind, upload in list(self._uploads.items()):
            if self._now - upload.heard_at > GIVES_UP:
                del self._uploads[kind]
                self._model.say(WARNING, f"{NAMES[kind]} upload timeout")
                self._acknowledge(upload.sender, kind, mav.MAV_MISSION_OPERATION_CANCELLED)
            elif self._now - upload.asked_at > ASKS_AGAIN:
                self._ask(upload)


def _as_stored(item: Item) -> Item:
    """Return what is left of an item in 15 bytes, which is also what a download shows."""
    first, second, third, fourth = (value or 0.0 for value in item.parameters)
    tangent = int(fourth > 0)
    kept: dict[int, tuple[float, ...]] = {
        MavCommand.WAYPOINT: (0, min(int(second), 255), min(int(third), 255), 0),
        MavCommand.LOITER_UNLIMITED: (0, 0, int(third), 0),
        MavCommand.LOITER_TURNS: (int(first), 0, int(third), tangent),
        MavCommand.LOITER_TIME: (int(first), 0, -1 if third < 0 else 1, tangent),
        MavCommand.LOITER_TO_ALTITUDE: (0, int(second), 0, tangent),
        MavCommand.TAKEOFF: (int(first), 0, 0, 0),
        MavCommand.LAND: (int(first), 0, 0, -1 if fourth < 0 else 1),
        MavCommand.CHANGE_SPEED: (int(first), second, third, 0),
        MavCommand.SET_TRIGGER_DISTANCE: (first, 0, int(third), 0),
        JUMP: (int(first), int(second), 0, 0),
    }
    parameters = kept.get(item.command, (0, 0, 0, 0))
    if item.command not in WITH_LOCATION:
        return Item(item.command, parameters, frame=FRAME_GLOBAL)
    lat, lon, altitude = item.position
    position = (lat, lon, int(altitude * 100) / 100)
    return Item(item.command, parameters, position, STORED_FRAMES[item.frame])
