"""MAVLink's parameter protocol."""

import contextlib
import struct

from pymavlink.dialects.v20 import ardupilotmega as mav

from ras_planner.errors import InputError
from ras_planner.sim.autopilot.base import AutopilotModel
from ras_planner.sim.autopilot.mavlink.send_queue import Message, SendQueue

# PX4 sends the bytes of these integers in the place of a float's. ArduPilot converts its own.
PX4_INTEGERS = ("FW_LND_USETER", "FW_LND_ABORT", "MIS_TKO_LAND_REQ", "GF_ACTION")
# What ArduPlane called them before 4.5, and how many of the old units make a new one.
OLD_ARDUPLANE = {
    "AIRSPEED_CRUISE": ("TRIM_ARSPD_CM", 100),
    "AIRSPEED_MIN": ("ARSPD_FBW_MIN", 1),
    "AIRSPEED_MAX": ("ARSPD_FBW_MAX", 1),
    "ROLL_LIMIT_DEG": ("LIM_ROLL_CD", 100),
    "RTL_ALTITUDE": ("ALT_HOLD_RTL", 100),
}


class ParameterTable:
    """A name that is not known gets no answer. A value that is refused is answered by the old."""

    def __init__(self, model: AutopilotModel, queue: SendQueue, old_names: bool) -> None:
        self._model = model
        self._queue = queue
        self._known: dict[str, tuple[str, int]] = {}
        for name in model.parameters:
            shown, scale = OLD_ARDUPLANE.get(name, (name, 1)) if old_names else (name, 1)
            self._known[shown] = (name, scale)

    def receive(self, message: Message) -> None:
        names = list(self._known)
        kind = message.get_type()
        if kind == "PARAM_REQUEST_READ" and message.param_index >= 0:
            names = names[message.param_index : message.param_index + 1]
        elif kind in ("PARAM_REQUEST_READ", "PARAM_SET"):
            names = [name for name in names if name == message.param_id]
        elif kind != "PARAM_REQUEST_LIST":
            return
        for shown in names:
            if kind == "PARAM_SET":
                self._set(shown, message)
            self._send(shown)

    def _set(self, shown: str, message: Message) -> None:
        name, scale = self._known[shown]
        value = message.param_value
        if name in PX4_INTEGERS:
            if message.param_type != mav.MAV_PARAM_TYPE_INT32:
                return
            (value,) = struct.unpack("<i", struct.pack("<f", value))
        with contextlib.suppress(InputError):
            self._model.set_parameter(name, value / scale)

    def _send(self, shown: str) -> None:
        name, scale = self._known[shown]
        value = self._model.parameters[name] * scale
        kind = mav.MAV_PARAM_TYPE_REAL32
        if name in PX4_INTEGERS:
            kind = mav.MAV_PARAM_TYPE_INT32
            (value,) = struct.unpack("<f", struct.pack("<i", int(value)))
        place = (len(self._known), list(self._known).index(shown))
        self._queue.send(mav.MAVLink_param_value_message(shown.encode(), value, kind, *place))
