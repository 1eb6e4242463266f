"""A model as a ground station sees it: messages in, messages out, on a clock that is stepped."""

from pymavlink.dialects.v20 import ardupilotmega as mav

from ras_planner.sim.autopilot.arduplane import ArduPlaneModel
from ras_planner.sim.autopilot.base import AutopilotModel, FlightMode, StatusText
from ras_planner.sim.autopilot.mavlink.ardupilot_transfers import ArduPilotTransfers
from ras_planner.sim.autopilot.mavlink.commands import (
    ACCEPTED,
    UNSUPPORTED,
    ArduPlaneCommander,
    Commander,
    GroundCommand,
    Px4Commander,
    whole,
)
from ras_planner.sim.autopilot.mavlink.parameters import ParameterTable
from ras_planner.sim.autopilot.mavlink.px4_transfers import Px4Transfers
from ras_planner.sim.autopilot.mavlink.send_queue import Message, SendQueue, sender_of
from ras_planner.sim.autopilot.mavlink.telemetry import Instruments
from ras_planner.sim.autopilot.mavlink.transfers import Transfers
from ras_planner.sim.autopilot.px4 import Px4Model

HEARTBEAT = mav.MAVLINK_MSG_ID_HEARTBEAT
CURRENT = mav.MAVLINK_MSG_ID_MISSION_CURRENT
HOME = mav.MAVLINK_MSG_ID_HOME_POSITION
LANDED = mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE
VERSION = mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION
TEXT_BYTES = 50
SLOWER_IN_UPLOADS = 4
EARLY = 1e-6  # Seconds. Keeps rounding from putting a message off by a whole step.
CAPABILITIES = (
    mav.MAV_PROTOCOL_CAPABILITY_MISSION_INT
    | mav.MAV_PROTOCOL_CAPABILITY_COMMAND_INT
    | mav.MAV_PROTOCOL_CAPABILITY_MAVLINK2
    | mav.MAV_PROTOCOL_CAPABILITY_MISSION_FENCE
    | mav.MAV_PROTOCOL_CAPABILITY_MISSION_RALLY
)


class VehicleEndpoint:
    """Answers are returned by the next `step`, which may be one of no time.

    `old_names` gives ArduPlane the parameters that it had before 4.5.
    """

    def __init__(self, model: AutopilotModel, system: int = 1, *, old_names: bool = False) -> None:
        self.model = model
        self.system = system
        self.instruments = Instruments(model)
        self._queue = SendQueue(system)
        self._parameters = ParameterTable(model, self._queue, old_names)
        self._readings = {**self.instruments.readings, HEARTBEAT: self._heartbeat}
        self._px4 = isinstance(model, Px4Model)
        self.transfers: Transfers
        self._commander: Commander
        if isinstance(model, Px4Model):
            self.transfers = Px4Transfers(model, self._queue)
            self._commander = Px4Commander(model)
            self._readings[mav.MAVLINK_MSG_ID_WIND_COV] = self.instruments.wind_to
            special = {mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 0.2, HOME: 2.0}
        else:
            assert isinstance(model, ArduPlaneModel)
            self.transfers = ArduPilotTransfers(model, self._queue)
            self._commander = ArduPlaneCommander(model)
            self._readings[mav.MAVLINK_MSG_ID_WIND] = self.instruments.wind_from
            special = {HOME: 0.0, LANDED: 0.0}
        self._readings[CURRENT] = self.transfers.current_message
        self._readings[VERSION] = self._version
        # Seconds between messages; 0 for one that is sent only on request.
        self._defaults = dict.fromkeys(self._readings, 1.0) | special | {VERSION: 0.0}
        self._intervals = dict(self._defaults)
        self._sent_at: dict[int, float] = {}
        self._since_heartbeat = 0.0
        self._shown: dict[int, object] = {}
        self._texts_sent = 0
        self._reached_sent = 0
        self._long_texts = 0
        self._commands = {
            **self._commander.handlers,
            mav.MAV_CMD_SET_MESSAGE_INTERVAL: self._set_interval,
            mav.MAV_CMD_REQUEST_MESSAGE: lambda command: self._send_once(whole(command.first)),
            mav.MAV_CMD_GET_HOME_POSITION: lambda _: self._send_once(HOME),
            mav.MAV_CMD_REQUEST_AUTOPILOT_CAPABILITIES: lambda _: self._send_once(VERSION),
        }

    def receive(self, message: Message) -> None:
        for_system = getattr(message, "target_system", None) in (0, self.system)
        components = (0, mav.MAV_COMP_ID_AUTOPILOT1, mav.MAV_COMP_ID_MISSIONPLANNER)
        if not for_system or getattr(message, "target_component", 0) not in components:
            return
        name = message.get_type()
        if name.startswith("MISSION_"):
            self.transfers.receive(message)
        elif name.startswith("PARAM_"):
            self._parameters.receive(message)
        elif name == "SET_MODE":
            self._commander.set_mode(message.custom_mode)
        elif name in ("COMMAND_LONG", "COMMAND_INT"):
            handler = self._commands.get(message.command)
            result = handler(GroundCommand.of(message)) if handler else UNSUPPORTED
            to = sender_of(message)
            self._queue.send(mav.MAVLink_command_ack_message(message.command, result, 0, 0, *to))

    def step(self, seconds: float, real_seconds: float | None = None) -> list[Message]:
        """Fly for `seconds`, and return what is sent meanwhile.

        Where time is sped up or paused, give the `real_seconds` that have passed. Transfers
        time out on those, since a ground station answers no faster for it, and heartbeats keep
        to whichever clock is faster. Telemetry keeps to the flight.
        """
        real_seconds = seconds if real_seconds is None else real_seconds
        self.model.step(seconds)
        self.transfers.step(real_seconds)
        self._since_heartbeat += real_seconds
        self._send_events()
        self._send_streams()
        return self._queue.take()

    def forget(self) -> None:
        """Empty the model's record, which would otherwise grow for as long as it runs."""
        self._send_events()
        del self.model.track[:-1]
        self.model.texts.clear()
        self.model.reached.clear()
        self._texts_sent = 0
        self._reached_sent = 0

    def _send_events(self) -> None:
        model = self.model
        for said in model.texts[self._texts_sent :]:
            self._send_text(said)
        for _, index in model.reached[self._reached_sent :]:
            self._queue.send(mav.MAVLink_mission_item_reached_message(index))
        self._texts_sent = len(model.texts)
        self._reached_sent = len(model.reached)

        self._send_if_changed(HEARTBEAT, (model.mode, model.armed))
        self._send_if_changed(HOME, model.armed)
        if self._px4:  # ArduPilot tells of a new index only in its stream.
            self._send_if_changed(CURRENT, model.current)

    def _send_if_changed(self, message_id: int, state: object) -> None:
        if self._shown.setdefault(message_id, state) != state:
            self._shown[message_id] = state
            self._send_once(message_id)

    def _send_streams(self) -> None:
        slowed = self.transfers.receiving and not self._px4
        for message_id, interval in self._intervals.items():
            if not interval:
                continue
            last = self._sent_at.get(message_id)
            waited = SLOWER_IN_UPLOADS * interval if last is None else self.model.time - last
            if message_id == HEARTBEAT:
                waited = max(waited, self._since_heartbeat)
            elif slowed:
                waited /= SLOWER_IN_UPLOADS
            if waited > interval - EARLY:
                self._send_once(message_id)

    def _send_once(self, message_id: int) -> int:
        if message_id not in self._readings:
            return mav.MAV_RESULT_DENIED if self._px4 else mav.MAV_RESULT_FAILED
        self._sent_at[message_id] = self.model.time
        if message_id == HEARTBEAT:
            self._since_heartbeat = 0.0
        self._queue.send(self._readings[message_id]())
        return ACCEPTED

    def _set_interval(self, command: GroundCommand) -> int:
        message_id = whole(command.first)
        # PX4 sends MISSION_CURRENT at a rate of its own, and not as a stream.
        if message_id not in self._readings or (self._px4 and message_id == CURRENT):
            return mav.MAV_RESULT_FAILED if self._px4 else mav.MAV_RESULT_DENIED
        microseconds = whole(command.second)
        interval = max(microseconds, 0) / 1e6 if microseconds else self._defaults[message_id]
        self._intervals[message_id] = interval
        return ACCEPTED

    def _send_text(self, said: StatusText) -> None:
        """A long text goes in pieces that share an id, and the last of them is not full."""
        text = said.text.encode() + b"\t" * self._px4  # PX4 marks what it also sends as an event.
        if len(text) <= TEXT_BYTES:
            self._queue.send(mav.MAVLink_statustext_message(said.severity, text))
            return
        self._long_texts = self._long_texts % 0xFFFF + 1
        for index, start in enumerate(range(0, len(text) + 1, TEXT_BYTES)):
            piece = (text[start : start + TEXT_BYTES], self._long_texts, index)
            self._queue.send(mav.MAVLink_statustext_message(said.severity, *piece))

    def _heartbeat(self) -> Message:
        model = self.model
        flags = mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | mav.MAV_MODE_FLAG_STABILIZE_ENABLED
        if model.mode is FlightMode.PILOT:
            flags |= mav.MAV_MODE_FLAG_MANUAL_INPUT_ENABLED
        else:
            flags |= mav.MAV_MODE_FLAG_GUIDED_ENABLED
        if model.armed:
            flags |= mav.MAV_MODE_FLAG_SAFETY_ARMED
        # ArduPlane counts as active only in the air.
        active = model.armed if self._px4 else not model.plane.on_ground
        return mav.MAVLink_heartbeat_message(
            type=mav.MAV_TYPE_FIXED_WING,
            autopilot=self._commander.FIRMWARE,
            base_mode=flags,
            custom_mode=self._commander.custom_mode(),
            system_status=mav.MAV_STATE_ACTIVE if active else mav.MAV_STATE_STANDBY,
            mavlink_version=3,
        )

    def _version(self) -> Message:
        major, minor = (1, 16) if self._px4 else (4, 5)
        release = major << 24 | minor << 16
        hashes = [[0] * 8] * 3
        return mav.MAVLink_autopilot_version_message(
            CAPABILITIES, release, 0, 0, 0, *hashes, 0, 0, self.system
        )
