"""pymavlink's MAVLink 2 messages, and the link's errors."""

from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

from ras_planner.errors import PlanningError

__all__ = ["Codec", "LinkError", "Message", "RefusedError", "enum_name", "mav"]

Message = Any

# Not 255: ArduPilot would take the link for the pilot's own station, and miss the loss of that.
OWN_SYSTEM = 254
OWN_COMPONENT = mav.MAV_COMP_ID_MISSIONPLANNER


class LinkError(PlanningError):
    """An exchange with an autopilot failed. Another try may succeed."""


class RefusedError(LinkError):
    """The autopilot said no, and would again."""


def enum_name(enum: str, value: int) -> str:
    entry = mav.enums[enum].get(value)
    return entry.name if entry else f"{enum} {value}"


class Codec:
    """Messages to bytes and back, for one stream."""

    def __init__(self) -> None:
        self._mavlink = mav.MAVLink(None, OWN_SYSTEM, OWN_COMPONENT)
        self._mavlink.robust_parsing = True

    def encode(self, message: Message) -> bytes:
        data = message.pack(self._mavlink)
        self._mavlink.seq = (self._mavlink.seq + 1) % 256
        return bytes(data)

    def decode(self, data: bytes) -> list[Message]:
        messages = self._mavlink.parse_buffer(data) or []
        return [message for message in messages if message.get_msgId() >= 0]
