"""The messages that tell how a model is doing."""

import math
from collections.abc import Callable

from pymavlink.dialects.v20 import ardupilotmega as mav

from ras_planner.sim.autopilot.base import AutopilotModel
from ras_planner.sim.autopilot.mavlink.send_queue import Message
from ras_planner.sim.autopilot.mavlink.transfers import PER_DEGREE
from ras_planner.sim.motion import clamp

UNKNOWN = 0xFFFF
FULL_MILLIVOLTS = 16_800
EMPTY_MILLIVOLTS = 14_000
SATELLITES = 12
SENSORS = (
    mav.MAV_SYS_STATUS_SENSOR_3D_GYRO
    | mav.MAV_SYS_STATUS_SENSOR_3D_ACCEL
    | mav.MAV_SYS_STATUS_SENSOR_3D_MAG
    | mav.MAV_SYS_STATUS_SENSOR_GPS
    | mav.MAV_SYS_STATUS_AHRS
    | mav.MAV_SYS_STATUS_PREARM_CHECK
)


def _compass(yaw: float) -> float:
    return (90 - math.degrees(yaw)) % 360


def _centimetres(speed: float) -> int:
    return round(clamp(speed * 100, 2**15 - 1))


def _millimetres(height: float) -> int:
    return round(clamp(height * 1000, 2**31 - 1))


class Instruments:
    """`readings` maps a message's id to what makes it. The battery lasts `endurance` seconds."""

    def __init__(self, model: AutopilotModel) -> None:
        self.endurance = 3600.0
        self._model = model
        self.readings: dict[int, Callable[[], Message]] = {
            mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: self._position,
            mav.MAVLINK_MSG_ID_GPS_RAW_INT: self._satellites,
            mav.MAVLINK_MSG_ID_ATTITUDE: self._attitude,
            mav.MAVLINK_MSG_ID_VFR_HUD: self._speeds,
            mav.MAVLINK_MSG_ID_HOME_POSITION: self._home,
            mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: self._landed_state,
            mav.MAVLINK_MSG_ID_SYS_STATUS: self._status,
            mav.MAVLINK_MSG_ID_BATTERY_STATUS: self._battery,
        }

    def wind_from(self) -> Message:
        """ArduPilot gives the compass direction that the wind comes from, within 180 degrees."""
        wind = self._model.plane.wind
        direction = math.degrees(math.atan2(-wind.real, -wind.imag))
        return mav.MAVLink_wind_message(direction, abs(wind), 0.0)

    def wind_to(self) -> Message:
        """PX4 gives the air's velocity, north and then east."""
        wind = self._model.plane.wind
        altitude = self._model.elevation + self._model.plane.height
        stamp = self._microseconds()
        return mav.MAVLink_wind_cov_message(stamp, wind.imag, wind.real, 0, 0, 0, altitude, 0, 0)

    def _microseconds(self) -> int:
        return round(self._model.time * 1e6)

    def _milliseconds(self) -> int:
        return round(self._model.time * 1e3) % 2**32

    def _fix(self, place: complex, height: float) -> tuple[int, int, int]:
        lat, lon = self._model.lat_lon(place)
        millimetres = _millimetres(self._model.elevation + height)
        return round(lat * PER_DEGREE), round(lon * PER_DEGREE), millimetres

    def _position(self) -> Message:
        plane = self._model.plane
        north_east_down = (plane.velocity.imag, plane.velocity.real, -plane.climb_rate)
        return mav.MAVLink_global_position_int_message(
            self._milliseconds(),
            *self._fix(plane.place, plane.height),
            _millimetres(plane.height),
            *(_centimetres(speed) for speed in north_east_down),
            round(_compass(plane.yaw) * 100) % 36000,
        )

    def _satellites(self) -> Message:
        plane = self._model.plane
        return mav.MAVLink_gps_raw_int_message(
            self._microseconds(),
            mav.GPS_FIX_TYPE_3D_FIX,
            *self._fix(plane.place, plane.height),
            UNKNOWN,
            UNKNOWN,
            _centimetres(abs(plane.velocity)),
            round(_compass(plane.motion.course) * 100) % 36000,
            SATELLITES,
        )

    def _attitude(self) -> Message:
        plane = self._model.plane
        pitch = math.atan2(plane.climb_rate, plane.airspeed)
        yaw = math.remainder(math.pi / 2 - plane.yaw, math.tau)
        stamp = self._milliseconds()
        return mav.MAVLink_attitude_message(stamp, -plane.bank, pitch, yaw, 0, 0, -plane.turn_rate)

    def _speeds(self) -> Message:
        model = self._model
        plane = model.plane
        return mav.MAVLink_vfr_hud_message(
            airspeed=plane.airspeed / model.thin_air(0.0),
            groundspeed=abs(plane.velocity),
            heading=round(_compass(plane.yaw)) % 360,
            throttle=0 if plane.on_ground else 50,
            alt=model.elevation + plane.height,
            climb=plane.climb_rate,
        )

    def _home(self) -> Message:
        fix = self._fix(self._model.home, 0.0)
        level = [1, 0, 0, 0]
        return mav.MAVLink_home_position_message(
            *fix, 0, 0, 0, level, 0, 0, 0, self._microseconds()
        )

    def _landed_state(self) -> Message:
        on_ground = self._model.plane.on_ground
        state = mav.MAV_LANDED_STATE_ON_GROUND if on_ground else mav.MAV_LANDED_STATE_IN_AIR
        return mav.MAVLink_extended_sys_state_message(mav.MAV_VTOL_STATE_UNDEFINED, state)

    def _charge(self) -> tuple[int, int]:
        """Return the battery's millivolts and percentage."""
        share = max(1 - self._model.seconds_flown / self.endurance, 0.0)
        millivolts = EMPTY_MILLIVOLTS + share * (FULL_MILLIVOLTS - EMPTY_MILLIVOLTS)
        return round(millivolts), round(share * 100)

    def _status(self) -> Message:
        millivolts, percent = self._charge()
        errors = [0] * 6
        return mav.MAVLink_sys_status_message(
            SENSORS, SENSORS, SENSORS, 0, millivolts, -1, percent, *errors
        )

    def _battery(self) -> Message:
        millivolts, percent = self._charge()
        return mav.MAVLink_battery_status_message(
            id=0,
            battery_function=mav.MAV_BATTERY_FUNCTION_ALL,
            type=mav.MAV_BATTERY_TYPE_LIPO,
            temperature=0x7FFF,
            voltages=[millivolts, *[UNKNOWN] * 9],
            current_battery=-1,
            current_consumed=-1,
            energy_consumed=-1,
            battery_remaining=percent,
        )
