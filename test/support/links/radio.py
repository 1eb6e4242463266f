"""A link and an autopilot model, with a radio between them that loses and delays messages."""

import math
import random
from collections import deque

from ras_planner.link.dialect import Codec, mav
from ras_planner.link.vehicle import VehicleLink
from ras_planner.sim.autopilot.mavlink.endpoint import VehicleEndpoint
from support.missions.world import STEP


class LinkedVehicle:
    """`cut_when` is shown each message that the link sends; if it says so, that is the last."""

    def __init__(self, model, loss=0.0, round_trip=0.2, seed=0, **options):
        self.model = model
        self.endpoint = VehicleEndpoint(model, **options)
        self.log = []  # (time, level, text)
        self.link = VehicleLink(lambda level, text: self.log.append((self.time, level, text)))
        self.time = 0.0
        self.loss = loss
        self.down_until = -math.inf
        self.cut_when = None
        self.cut_for = 0.0
        self.cuts = 0
        self.outages = []  # (from, until)
        self.sent = []
        self.delay = round_trip / 2
        self._random = random.Random(seed)
        self._codec = Codec()
        self._up = deque()
        self._down = deque()

    def step(self):
        self.time = round(self.time + STEP, 6)
        for message in self._arrived(self._up):
            self.endpoint.receive(message)
        for message in self.endpoint.step(STEP):
            # Positions hold whole numbers only, and are too many to decode for nothing.
            is_position = message.get_type() == "GLOBAL_POSITION_INT"
            self._carry(self._down, message if is_position else self._decoded(message.get_msgbuf()))
        for message in self.link.step(self.time, self._arrived(self._down)):
            self.sent.append(message)
            self._carry(self._up, self._decoded(self._codec.encode(message)))
            if self.cut_when and self.cut_when(message):
                self.cut_when = None
                self.down_until = self.time + self.cut_for
                self.cuts += 1
                self.outages.append((self.time, self.down_until))

    def run(self, seconds, until=lambda: False):
        for _ in range(round(seconds / STEP)):
            self.step()
            if until():
                return True
        return False

    def ahead(self):
        """Return the places that the model is truly going to fly to, read as it would read them."""
        places = []
        index = self.model.current
        for _ in range(2 * len(self.model.mission)):
            if index >= len(self.model.mission):
                break
            item = self.model.mission[index]
            if index == self.model.current and item.command == mav.MAV_CMD_DO_JUMP:
                item = self.model.active  # Written over after it was read
            if item.command == mav.MAV_CMD_DO_JUMP:
                index = int(item.parameters[0])
                continue
            places.append(place_of(item))
            if item.command == mav.MAV_CMD_NAV_LAND:
                break
            index += 1
        return places

    def _decoded(self, data):
        (message,) = self._codec.decode(bytes(data))
        return message

    def _carry(self, queue, message):
        if self.time >= self.down_until and self._random.random() >= self.loss:
            queue.append((self.time + self.delay - 1e-9, message))

    def _arrived(self, queue):
        messages = []
        while queue and queue[0][0] <= self.time:
            messages.append(queue.popleft()[1])
        return messages


def place_of(item):
    return int(item.command), round(item.position[0] * 1e7), round(item.position[1] * 1e7)


def nth(count, *names):
    """Return a `cut_when` for the `count`-th message of some kinds."""
    seen = []

    def is_it(message):
        seen.extend([message] * (message.get_type() in names))
        return len(seen) >= count

    return is_it
