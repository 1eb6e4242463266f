"""What an autopilot has last said of itself."""

import math
from collections import deque
from typing import NamedTuple

from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.wording import printable
from ras_planner.link.dialect import Message, mav
from ras_planner.mission.telemetry.locator import AIRBORNE_HEIGHT
from ras_planner.model import Point

ARDUPLANE_AUTO = 10
_ARDUPLANE_GUIDED = 15
PX4_MISSION = (4, 4)  # Main mode and sub-mode
_PX4_HOLD = (4, 3)
_PX4_MODES = {1: "manual", 2: "altitude", 3: "position", 5: "acro", 6: "offboard", 7: "stabilized"}
_PX4_AUTO_MODES = {1: "ready", 2: "takeoff", 3: "hold", 4: "mission", 5: "return", 6: "land"}
_KINDS = {autopilot.firmware_type: kind for kind, autopilot in AUTOPILOTS.items()}
_UNKNOWN_HEADING = 65535
_TEXTS_KEPT = 50
_REBOOT = 5.0  # seconds by which its clock must go back: messages may overtake each other.
_STANDING = 3.0  # m/s


class GlobalFix(NamedTuple):
    heard_at: float
    stamp: float  # Seconds since the autopilot booted
    place: Point  # Latitude and longitude
    height: float  # Above home
    velocity: tuple[float, float, float]  # East, north and up
    heading_deg: float

    @property
    def speed(self) -> float:
        return math.hypot(*self.velocity[:2])


class CurrentItem(NamedTuple):
    heard_at: float
    number: int
    total: int  # 0 from an autopilot that does not say
    state: int  # MISSION_STATE
    fix: GlobalFix | None  # The last one before it


class AutopilotText(NamedTuple):
    heard_at: float
    severity: int
    text: str

    @property
    def is_complaint(self) -> bool:
        return self.severity <= mav.MAV_SEVERITY_WARNING


class Telemetry:
    def __init__(self) -> None:
        self.heard_at = -math.inf
        self.kind: str | None = None  # A key of AUTOPILOTS
        self.armed = False
        self.mode = 0
        self.mode_heard_at = -math.inf
        self.landed: bool | None = None
        self.fix: GlobalFix | None = None
        self.home: Point | None = None
        self.current: CurrentItem | None = None
        self.tells_mission_state = False  # Older releases leave it at "unknown".
        self.battery: float | None = None  # The share that is left
        self.voltage: float | None = None
        self.wind: Point | None = None  # East and north, where it blows to
        self.wind_heard_at = -math.inf
        self.texts: deque[AutopilotText] = deque(maxlen=_TEXTS_KEPT)
        self.boots = 0
        self._text_id = 0

    @property
    def in_mission_mode(self) -> bool:
        if self.kind == "px4":
            return self._px4_mode() == PX4_MISSION
        return self.mode == ARDUPLANE_AUTO

    @property
    def in_hold_mode(self) -> bool:
        """Say whether it has the mode in which it circles a place that it was given."""
        if self.kind == "px4":
            return self._px4_mode() == _PX4_HOLD
        return self.mode == _ARDUPLANE_GUIDED

    @property
    def mode_name(self) -> str:
        if self.kind == "px4":
            main, sub = self._px4_mode()
            name = _PX4_AUTO_MODES.get(sub) if main == PX4_MISSION[0] else _PX4_MODES.get(main)
            return name or f"mode {main}.{sub}"
        entry = mav.enums["PLANE_MODE"].get(self.mode) if self.kind else None
        return entry.name.removeprefix("PLANE_MODE_") if entry else f"mode {self.mode}"

    @property
    def under_way(self) -> bool:
        """Say whether it is flying, or could be at any moment. In doubt, it is."""
        if not self.armed:
            return False
        rolling = self.fix is not None and self.fix.speed > _STANDING
        return self.in_mission_mode or rolling or not self.landed

    @property
    def is_aloft(self) -> bool:
        high = self.fix is not None and self.fix.height > AIRBORNE_HEIGHT
        return self.armed and (self.landed is False or high)

    def complaints_since(self, time: float) -> list[str]:
        texts = (each.text for each in self.texts if each.heard_at >= time and each.is_complaint)
        return list(dict.fromkeys(texts))

    def hear(self, message: Message, now: float) -> None:
        self.heard_at = now
        match message.get_type():
            case "HEARTBEAT":
                self.kind = _KINDS.get(message.autopilot)
                self.armed = bool(message.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED)
                self.mode = message.custom_mode
                self.mode_heard_at = now
            case "GLOBAL_POSITION_INT" if message.lat or message.lon:
                self._hear_position(message, now)
            case "MISSION_CURRENT":
                state = message.mission_state
                self.current = CurrentItem(now, message.seq, message.total, state, self.fix)
                self.tells_mission_state |= state != mav.MISSION_STATE_UNKNOWN
            case "EXTENDED_SYS_STATE" if message.landed_state:
                self.landed = message.landed_state == mav.MAV_LANDED_STATE_ON_GROUND
            case "HOME_POSITION":
                self.home = (message.latitude * 1e-7, message.longitude * 1e-7)
            case "SYS_STATUS":
                left = message.battery_remaining
                self.battery = left / 100 if left >= 0 else None
                known = message.voltage_battery not in (0, 65535)
                self.voltage = message.voltage_battery / 1000 if known else None
            case "WIND" if math.isfinite(message.direction + message.speed):
                source = math.radians(message.direction)  # That it comes from
                self.wind = (-message.speed * math.sin(source), -message.speed * math.cos(source))
                self.wind_heard_at = now
            case "WIND_COV" if math.isfinite(message.wind_x + message.wind_y):
                self.wind = (message.wind_y, message.wind_x)
                self.wind_heard_at = now
            case "STATUSTEXT":
                self._hear_text(message, now)

    def _px4_mode(self) -> tuple[int, int]:
        return (self.mode >> 16) & 0xFF, (self.mode >> 24) & 0xFF

    def _hear_position(self, message: Message, now: float) -> None:
        stamp = message.time_boot_ms / 1000
        if abs(message.lat) > 90e7 or abs(message.lon) > 180e7:
            return
        if self.fix is not None and stamp < self.fix.stamp:
            if stamp > self.fix.stamp - _REBOOT:
                return
            self.boots += 1
        course = math.degrees(math.atan2(message.vy, message.vx))
        self.fix = GlobalFix(
            now,
            stamp,
            (message.lat * 1e-7, message.lon * 1e-7),
            message.relative_alt / 1000,
            (message.vy / 100, message.vx / 100, -message.vz / 100),
            course if message.hdg == _UNKNOWN_HEADING else message.hdg / 100,
        )

    def _hear_text(self, message: Message, now: float) -> None:
        text = printable(message.text.rstrip("\t\0"))
        if message.chunk_seq and message.id == self._text_id and self.texts:
            text = self.texts.pop().text + text
        self._text_id = message.id
        self.texts.append(AutopilotText(now, message.severity, text))
