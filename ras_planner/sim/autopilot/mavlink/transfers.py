"""What the two autopilots' mission protocols have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np
from pymavlink.dialects.v20 import ardupilotmega as mav

from ras_planner.errors import PlanningError
from ras_planner.formats.mavlink import FRAME_MISSION
from ras_planner.formats.writers.mission import Item
from ras_planner.sim.autopilot.base import AutopilotModel
from ras_planner.sim.autopilot.mavlink.send_queue import Message, Sender, SendQueue

MISSION = mav.MAV_MISSION_TYPE_MISSION
FENCE = mav.MAV_MISSION_TYPE_FENCE
RALLY = mav.MAV_MISSION_TYPE_RALLY
PER_DEGREE = 1e7


@dataclass
class IncomingList:
    """An upload under way. `expected` is the index that has been asked for."""

    kind: int
    sender: Sender
    expected: int
    end: int
    heard_at: float
    asked_at: float = 0.0
    items: list[Item] = field(default_factory=list)
    current: int | None = None


class Transfers(ABC):
    """Takes and gives missions, fences and rally points.

    `capacity` holds the size of each kind's store. `rejections` maps the index of a mission item
    to the MAV_MISSION_RESULT that refuses it. Tests may change both.
    """

    def __init__(self, model: AutopilotModel, queue: SendQueue, capacity: dict[int, int]) -> None:
        self.capacity = capacity
        self.rejections: dict[int, int] = {}
        self._model = model
        self._queue = queue
        self._rally: list[Item] = []
        self._now = 0.0

    @property
    @abstractmethod
    def receiving(self) -> bool:
        """Whether an upload is under way."""

    @abstractmethod
    def receive(self, message: Message) -> None:
        """Act on a message whose name begins with MISSION_."""

    @abstractmethod
    def current_message(self) -> Message:
        """Return MISSION_CURRENT."""

    @abstractmethod
    def _watch_clock(self) -> None: ...

    def step(self, seconds: float) -> None:
        self._now += seconds
        self._watch_clock()

    def _stored(self, kind: int) -> list[Item]:
        return {MISSION: self._model.mission, FENCE: self._model.fence.items}.get(kind, self._rally)

    def _acknowledge(self, to: Sender, kind: int, result: int) -> None:
        self._queue.send(mav.MAVLink_mission_ack_message(*to, result, kind))

    def _send_count(self, to: Sender, kind: int) -> None:
        self._queue.send(mav.MAVLink_mission_count_message(*to, len(self._stored(kind)), kind))

    def _send_item(self, request: Message, to: Sender, item: Item, current: bool) -> None:
        """Answer in the form that was asked for. The older one rounds degrees to 32 bits."""
        x, y, z = item.position
        form = mav.MAVLink_mission_item_message
        if request.get_type() == "MISSION_REQUEST_INT":
            form = mav.MAVLink_mission_item_int_message
            scale = 1 if item.frame == FRAME_MISSION else PER_DEGREE
            x = round(x * scale)
            y = round(y * scale)
        numbers = [float("nan") if value is None else value for value in item.parameters]
        head = (request.seq, item.frame, item.command, int(current), 1)
        self._queue.send(form(*to, *head, *numbers, x, y, z, request.mission_type))

    def _off_map(self, item: Item) -> bool:
        """The model's own limit: its Earth is flat, and so only some hundreds of km wide."""
        try:
            self._model.spot(item)
        except PlanningError:
            return True
        return False


def item_of(message: Message) -> Item:
    """Return a MISSION_ITEM or MISSION_ITEM_INT as it would be after crossing a wire."""
    fields = [message.param1, message.param2, message.param3, message.param4, message.z]
    *parameters, z = np.array(fields, dtype=np.float32).tolist()
    x = message.x
    y = message.y
    if message.get_type() == "MISSION_ITEM":
        x, y = np.array([x, y], dtype=np.float32).tolist()
    elif message.frame != FRAME_MISSION:
        x /= PER_DEGREE
        y /= PER_DEGREE
    return Item(message.command, tuple(parameters), (x, y, z), message.frame)
