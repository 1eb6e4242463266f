"""How each autopilot numbers its modes, and obeys commands."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple

from pymavlink.dialects.v20 import ardupilotmega as mav

from ras_planner.errors import PlanningError
from ras_planner.formats.mavlink import FRAME_ABOVE_HOME, FRAME_GLOBAL, MavCommand
from ras_planner.formats.writers.mission import Item
from ras_planner.sim.autopilot.arduplane import ArduPlaneModel
from ras_planner.sim.autopilot.base import CRITICAL, AutopilotModel, FlightMode, Spot
from ras_planner.sim.autopilot.mavlink.send_queue import Message
from ras_planner.sim.autopilot.mavlink.transfers import PER_DEGREE
from ras_planner.sim.autopilot.px4 import Px4Model

ACCEPTED = mav.MAV_RESULT_ACCEPTED
DENIED = mav.MAV_RESULT_DENIED
UNSUPPORTED = mav.MAV_RESULT_UNSUPPORTED
DO_ORBIT = 34
NO_DEGREES = 0x7FFFFFFF


class GroundCommand(NamedTuple):
    """A COMMAND_LONG or a COMMAND_INT. The first has no frame."""

    first: float
    second: float
    third: float
    fourth: float
    lat: float
    lon: float
    altitude: float
    frame: int | None

    @classmethod
    def of(cls, message: Message) -> "GroundCommand":
        numbers = (message.param1, message.param2, message.param3, message.param4)
        if message.get_type() == "COMMAND_LONG":
            return cls(*numbers, message.param5, message.param6, message.param7, None)
        lat, lon = (math.nan if v == NO_DEGREES else v / PER_DEGREE for v in (message.x, message.y))
        return cls(*numbers, lat, lon, message.z, message.frame)


def whole(value: float) -> int:
    return int(value) if math.isfinite(value) else 0


class Commander(ABC):
    """Each handler returns a MAV_RESULT."""

    FIRMWARE: int
    REFUSED: int  # The result for what cannot be done now.

    def __init__(self, model: AutopilotModel) -> None:
        self._model = model
        self.handlers: dict[int, Callable[[GroundCommand], int]] = {
            mav.MAV_CMD_COMPONENT_ARM_DISARM: self._arm,
            mav.MAV_CMD_DO_SET_MODE: self._mode_command,
            mav.MAV_CMD_NAV_RETURN_TO_LAUNCH: lambda _: self._enter(FlightMode.RETURN),
            mav.MAV_CMD_MISSION_START: self._start,
            mav.MAV_CMD_DO_SET_MISSION_CURRENT: self._set_current,
            mav.MAV_CMD_DO_REPOSITION: self._reposition,
            MavCommand.CHANGE_SPEED: lambda c: self._result(model.change_speed(c.second)),
        }

    @abstractmethod
    def custom_mode(self) -> int:
        """Return the number that a heartbeat gives for the present mode."""

    @abstractmethod
    def set_mode(self, custom_mode: int) -> int: ...

    @abstractmethod
    def _mode_command(self, command: GroundCommand) -> int: ...

    @abstractmethod
    def _start(self, command: GroundCommand) -> int: ...

    @abstractmethod
    def _set_current(self, command: GroundCommand) -> int: ...

    @abstractmethod
    def _reposition(self, command: GroundCommand) -> int: ...

    def _result(self, done: bool) -> int:
        return ACCEPTED if done else self.REFUSED

    def _enter(self, mode: FlightMode) -> int:
        return self._result(self._model.set_mode(mode))

    def _arm(self, command: GroundCommand) -> int:
        if command.first not in (0, 1):
            return UNSUPPORTED
        return self._result(self._model.arm() if command.first else self._model.disarm())

    def _spot(self, command: GroundCommand, frame: int) -> Spot | None:
        """Return where a command points; what it leaves as NaN is where the aircraft is."""
        plane = self._model.plane
        lat, lon = command.lat, command.lon
        if math.isnan(lat + lon):
            lat, lon = self._model.lat_lon(plane.place)
        try:
            spot = self._model.spot(Item(0, position=(lat, lon, command.altitude), frame=frame))
        except PlanningError:
            return None
        return spot if math.isfinite(spot.height) else Spot(spot.place, plane.height)


class Px4Commander(Commander):
    FIRMWARE = mav.MAV_AUTOPILOT_PX4
    REFUSED = mav.MAV_RESULT_TEMPORARILY_REJECTED
    AUTO = 4
    SUB_MODES: ClassVar = {FlightMode.HOLD: 3, FlightMode.MISSION: 4, FlightMode.RETURN: 5}
    PILOT_MODES = (1, 2, 3, 5, 7)  # Manual, altitude, position, acro and stabilized.

    _model: Px4Model

    def __init__(self, model: Px4Model) -> None:
        super().__init__(model)
        self.handlers[DO_ORBIT] = self._orbit
        self._pilot_mode = 3

    def custom_mode(self) -> int:
        if self._model.mode is FlightMode.PILOT:
            return self._pilot_mode << 16
        return self.AUTO << 16 | self.SUB_MODES[self._model.mode] << 24

    def set_mode(self, custom_mode: int) -> int:
        main = custom_mode >> 16 & 0xFF
        if main in self.PILOT_MODES:
            self._pilot_mode = main
            return self._enter(FlightMode.PILOT)
        for mode, sub_mode in self.SUB_MODES.items():
            if (main, custom_mode >> 24) == (self.AUTO, sub_mode):
                return self._enter(mode)
        return self.REFUSED

    def _mode_command(self, command: GroundCommand) -> int:
        if not whole(command.first) & mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED:
            return self.REFUSED
        return self.set_mode(whole(command.second) << 16 | whole(command.third) << 24)

    def _start(self, command: GroundCommand) -> int:
        """It arms as well, and goes to the item that the command names: 0, if that is left out."""
        model = self._model
        if not model.feasible:
            model.say(CRITICAL, "Mission start denied! No valid mission")
            return DENIED
        if not -1 <= command.first < len(model.mission):
            return DENIED
        model.set_current(int(command.first))
        return self._result(model.start())

    def _set_current(self, command: GroundCommand) -> int:
        keeps = command.first == -1
        return ACCEPTED if keeps or self._model.set_current(whole(command.first)) else DENIED

    def _reposition(self, command: GroundCommand) -> int:
        """The altitude is above the sea whatever the frame, and the circle is the default one."""
        if whole(command.second) != mav.MAV_DO_REPOSITION_FLAGS_CHANGE_MODE:
            return UNSUPPORTED
        return self._hold(command, 0.0)

    def _orbit(self, command: GroundCommand) -> int:
        return self._hold(command, command.first if math.isfinite(command.first) else 0.0)

    def _hold(self, command: GroundCommand, radius: float) -> int:
        spot = self._spot(command, FRAME_GLOBAL)
        if spot is None:
            return DENIED
        if self._model.fence.allows(spot.place):
            self._model.hold_at(spot, radius)
        else:  # The mode changes, and is acknowledged, before the place is looked at.
            self._model.set_mode(FlightMode.HOLD)
            self._model.say(CRITICAL, "Reposition is outside geofence")
        return ACCEPTED


class ArduPlaneCommander(Commander):
    FIRMWARE = mav.MAV_AUTOPILOT_ARDUPILOTMEGA
    REFUSED = mav.MAV_RESULT_FAILED
    MODES: ClassVar = {
        FlightMode.MISSION: 10,
        FlightMode.RETURN: 11,
        FlightMode.HOLD: 12,
        FlightMode.GUIDED: 15,
    }
    PILOT_MODES = (0, 2, 3, 4, 5, 6, 7)  # From MANUAL to CRUISE.

    _model: ArduPlaneModel

    def __init__(self, model: ArduPlaneModel) -> None:
        super().__init__(model)
        self.handlers[MavCommand.LOITER_UNLIMITED] = lambda _: self._enter(FlightMode.HOLD)
        self._pilot_mode = 5

    def custom_mode(self) -> int:
        return self.MODES.get(self._model.mode, self._pilot_mode)

    def set_mode(self, custom_mode: int) -> int:
        if custom_mode in self.PILOT_MODES:
            self._pilot_mode = custom_mode
            return self._enter(FlightMode.PILOT)
        for mode, known in self.MODES.items():
            if known == custom_mode:
                return self._enter(mode)
        return self.REFUSED

    def _mode_command(self, command: GroundCommand) -> int:
        if not whole(command.first) & mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED:
            return DENIED
        return self.set_mode(whole(command.second))

    def _start(self, command: GroundCommand) -> int:
        """It only selects AUTO."""
        if whole(command.first) or whole(command.second):
            return DENIED
        return self._enter(FlightMode.MISSION)

    def _set_current(self, command: GroundCommand) -> int:
        """Unlike the message, the command starts the new leg at the old leg's end."""
        if command.first == -1:
            return ACCEPTED
        index = whole(command.first)
        return self._result(index >= 0 and self._model.set_current(index, direct=False))

    def _reposition(self, command: GroundCommand) -> int:
        model = self._model
        spot = self._spot(command, FRAME_ABOVE_HOME if command.frame is None else command.frame)
        if spot is None or (
            model.parameters["FENCE_ENABLE"] and not model.fence.allows(spot.place)
        ):
            return DENIED
        may_change = whole(command.second) & mav.MAV_DO_REPOSITION_FLAGS_CHANGE_MODE
        if not may_change and model.mode is not FlightMode.GUIDED:
            return self.REFUSED
        radius = max(whole(command.third), 1)  # A radius of 1 stands for the default.
        model.hold_at(spot, -radius if whole(command.fourth) else radius)
        return ACCEPTED
