"""What a model has to send."""

from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

Message = Any  # One of pymavlink's classes, which have no common fields.
Sender = tuple[int, int]  # A system and a component.


def sender_of(message: Message) -> Sender:
    return message.get_srcSystem(), message.get_srcComponent()


class SendQueue:
    """Packs each message, so that it has a sender, a sequence number and its bytes."""

    def __init__(self, system: int) -> None:
        self._link = mav.MAVLink(None, system, mav.MAV_COMP_ID_AUTOPILOT1)
        self._messages: list[Message] = []

    def send(self, message: Message) -> None:
        message.pack(self._link)
        self._link.seq = (self._link.seq + 1) % 256
        self._messages.append(message)

    def take(self) -> list[Message]:
        messages = self._messages
        self._messages = []
        return messages
