"""Missions in metres for the autopilot models, and a bare ground station to talk to them."""

import math

import numpy as np
from pymavlink.dialects.v20 import ardupilotmega as mav

from ras_planner.formats.geodesy import Projection
from ras_planner.formats.mavlink import FRAME_ABOVE_HOME, MavCommand
from ras_planner.formats.writers.mission import Item
from ras_planner.model import Pose
from ras_planner.sim.autopilot.flying import make_model
from ras_planner.sim.autopilot.mavlink.endpoint import VehicleEndpoint

ORIGIN = (47.4, 8.54)
MAP = Projection(*ORIGIN)
BOTH = ["px4", "ardupilot"]


def at(command, x, y, height, parameters=(0, 0, 0, 0)):
    lat, lon = MAP.to_lat_lon((x, y))[0].round(7).tolist()
    return Item(command, parameters, (lat, lon, height), FRAME_ABOVE_HOME)


def waypoint(x, y, height=50, radius=0):
    return at(MavCommand.WAYPOINT, x, y, height, (0, radius, 0, 0))


def takeoff(x=300, y=0, height=50):
    return at(MavCommand.TAKEOFF, x, y, height, (15, 0, 0, 0))


LANDING = [
    at(MavCommand.LOITER_TO_ALTITUDE, -400, -80, 30, (1, 80, 0, 1)),
    at(MavCommand.LAND, 0, 0, 0),
]


def eastwards(count, y=0):
    """A mission with waypoints 200 m apart, from 600 m east."""
    return [takeoff(), *(waypoint(600 + 200 * i, y) for i in range(count)), *LANDING]


def box(left, bottom, right, top, command=MavCommand.FENCE_VERTEX_EXCLUSION):
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    return [at(command, x, y, 0, (4, 0, 0, 0)) for x, y in corners]


def model_of(autopilot, yaw=0.0, **options):
    return make_model(autopilot, ORIGIN, Pose(0, 0, yaw), **options)


def track_of(model):
    """Rows of (x, y, height)."""
    return np.array(model.track)[:, 1:]


class Station:
    """Sends one message at a time, through real packing, and returns the answers."""

    def __init__(self, autopilot, old_names=False, **options):
        self.model = model_of(autopilot, **options)
        self.vehicle = VehicleEndpoint(self.model, old_names=old_names)
        self.home_rows = [waypoint(0, 0, 0)] if autopilot == "ardupilot" else []
        self.heard = []
        self._link = mav.MAVLink(None, 255, 190)

    def wait(self, seconds):
        return [message for _ in range(round(seconds * 10)) for message in self._step(0.1)]

    def send(self, name, *fields):
        message = getattr(self._link, f"{name}_encode")(1, 1, *fields)
        self.vehicle.receive(self._link.decode(bytearray(message.pack(self._link))))
        return self._step(0.0)

    def command(self, number, *parameters):
        answers = self.send("command_long", number, 0, *parameters, *[0] * (7 - len(parameters)))
        return only(answers, "COMMAND_ACK").result

    def item(self, index, item, kind=0, current=False):
        numbers = [math.nan if value is None else value for value in item.parameters]
        lat, lon, height = item.position
        place = (round(lat * 1e7), round(lon * 1e7), height)
        head = (index, item.frame, item.command, current, 1)
        return self.send("mission_item_int", *head, *numbers, *place, kind)

    def upload(self, items, kind=0, current=None, stop_at=None):
        """Return the result, or None if it was broken off before the index `stop_at`."""
        rows = items if kind else self.home_rows + items
        answers = self.send("mission_count", len(rows), kind)
        while not named(answers, "MISSION_ACK"):
            index = only(answers, "MISSION_REQUEST", "MISSION_REQUEST_INT").seq
            if index == stop_at:
                return None
            answers = self.item(index, rows[index], kind, index == current)
        return only(answers, "MISSION_ACK").type

    def download(self, kind=0):
        count = only(self.send("mission_request_list", kind), "MISSION_COUNT").count
        answers = [self.send("mission_request_int", index, kind) for index in range(count)]
        self.send("mission_ack", 0, kind)
        return [only(each, "MISSION_ITEM_INT") for each in answers]

    def fly(self, items, seconds):
        assert self.upload(items) == mav.MAV_MISSION_ACCEPTED
        assert self.model.start()
        self.wait(seconds)

    @property
    def said(self):
        return "".join(message.text for message in named(self.heard, "STATUSTEXT"))

    def _step(self, seconds):
        messages = [self._link.decode(m.get_msgbuf()) for m in self.vehicle.step(seconds)]
        self.heard += messages
        return messages


def named(messages, *names):
    return [message for message in messages if message.get_type() in names]


def only(messages, *names):
    (message,) = named(messages, *names)
    return message
