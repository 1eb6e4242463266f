"""The bytes to and from an autopilot, by UDP, TCP or a serial port. Nothing here blocks."""

import os
import re
import socket
import threading
import time
from collections.abc import Iterable
from concurrent.futures import Future
from typing import Any, NamedTuple

from ras_planner.errors import InputError, UnsupportedError
from ras_planner.link.dialect import Codec, Message

_EXAMPLES = "udpin:127.0.0.1:14540, udpout:HOST:PORT, tcp:127.0.0.1:5760 or /dev/ttyUSB0,57600"
_NETWORK = re.compile(r"(udp|udpin|udpout|tcp|tcpin):([\w.-]+):([0-9]{1,5})", re.ASCII)
_SERIAL = re.compile(r"(/[^,]+|COM[0-9]+)(?:,([1-9][0-9]{0,7}))?")
_DEFAULT_BAUD = 115200
_CONNECT_SECONDS = 4.0
_REOPEN_SECONDS = 1.0
_STALE_SECONDS = 10.0  # A TCP peer that is silent for so long may be gone without a word.
_READS_AT_ONCE = 200
_CHUNK = 65536


class LinkAddress(NamedTuple):
    scheme: str
    place: str  # A host or a device
    number: int  # A port or a baud rate


def parse_address(text: str) -> LinkAddress:
    """Read a pymavlink connection string."""
    if (match := _NETWORK.fullmatch(text)) and 0 < int(match[3]) < 2**16:
        return LinkAddress("udpin" if match[1] == "udp" else match[1], match[2], int(match[3]))
    if match := _SERIAL.fullmatch(text):
        return LinkAddress("serial", match[1], int(match[2] or _DEFAULT_BAUD))
    raise InputError(f"{text!r} is not a link address: write it as {_EXAMPLES}")


class LinkPort:
    """Opens itself, and again whenever it breaks. `fault` says why it is not open."""

    def __init__(self, text: str) -> None:
        self.fault = ""
        self._address = parse_address(text)
        self._serial = _serial_module() if self._address.scheme == "serial" else None
        self._codec = Codec()
        self._port: Any = None
        self._opening: Future[Any] | None = None
        self._next_try = 0.0
        self._heard_at = 0.0
        self._senders: dict[Any, float] = {}  # Those who write to a listening UDP port, and when
        self._closed = False

    def receive(self) -> list[Message]:
        self._keep_open()
        messages = []
        try:
            for _ in range(_READS_AT_ONCE if self._port else 0):
                if not (data := self._read()):
                    break
                self._heard_at = time.monotonic()
                self.fault = ""
                messages += self._codec.decode(data)
        except BlockingIOError:
            pass
        except OSError as error:
            self._break(error)
        return messages

    def send(self, messages: Iterable[Message]) -> None:
        """What cannot go now is dropped, as a radio would: late, it could do harm."""
        try:
            for message in messages if self._port else ():
                self._write(self._codec.encode(message))
        except BlockingIOError:
            pass
        except OSError as error:
            self._break(error)

    def close(self) -> None:
        self._closed = True
        if self._opening is not None:
            self._opening.add_done_callback(lambda done: done.exception() or done.result().close())
        if self._port is not None:
            self._port.close()
            self._port = None

    def _keep_open(self) -> None:
        now = time.monotonic()
        if self._closed:
            return
        if self._port is not None:
            if self._address.scheme.startswith("tcp") and now - self._heard_at > _STALE_SECONDS:
                self._break(OSError("the connection is silent"))
        elif self._opening is None and now >= self._next_try:
            # Looking up a name, and connecting, can take seconds.
            self._opening = Future()
            threading.Thread(target=self._open_for, args=(self._opening,), daemon=True).start()
        elif self._opening is not None and self._opening.done():
            opening = self._opening
            self._opening = None
            try:
                self._port = opening.result()
                self._heard_at = now
            except (OSError, ValueError) as error:
                self._break(error)

    def _open_for(self, future: "Future[Any]") -> None:
        try:
            future.set_result(self._open())
        except (OSError, ValueError) as error:
            future.set_exception(error)

    def _open(self) -> Any:
        scheme, place, number = self._address
        if self._serial is not None:
            return self._serial.Serial(place, number, timeout=0, write_timeout=0, exclusive=True)
        if scheme == "tcp":
            port = socket.create_connection((place, number), _CONNECT_SECONDS)
        elif scheme == "tcpin":
            port = self._accept()
        else:
            port = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
            try:
                (port.bind if scheme == "udpin" else port.connect)((place, number))
            except OSError:
                port.close()
                raise
        if port.type == socket.SOCK_STREAM:
            port.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port.setblocking(False)
        return port

    def _accept(self) -> socket.socket:
        with socket.create_server(self._address[1:]) as server:
            server.settimeout(_REOPEN_SECONDS)
            while not self._closed:
                try:
                    return server.accept()[0]
                except TimeoutError:
                    continue
        raise OSError("the link is closed")

    def _read(self) -> bytes:
        if self._serial is not None:
            return bytes(self._port.read(_CHUNK))
        data, sender = self._port.recvfrom(_CHUNK)
        if self._address.scheme == "udpin":
            now = time.monotonic()
            recent = {each: at for each, at in self._senders.items() if now - at < _STALE_SECONDS}
            self._senders = recent | {sender: now}
        elif not data and self._address.scheme != "udpout":
            raise OSError("the other end has closed the connection")
        return bytes(data)

    def _write(self, data: bytes) -> None:
        if self._serial is not None:
            os.write(self._port.fileno(), data)  # pyserial would spin on a full buffer.
        elif self._address.scheme == "udpin":
            for sender in self._senders:
                self._port.sendto(data, sender)
        else:
            self._port.send(data)

    def _break(self, error: Exception) -> None:
        self.fault = getattr(error, "strerror", None) or str(error)
        if self._port is not None:
            self._port.close()
        self._port = None
        self._next_try = time.monotonic() + _REOPEN_SECONDS


def _serial_module() -> Any:
    try:
        import serial
    except ImportError:
        raise UnsupportedError(
            "a serial link needs pyserial: apt install python3-serial, or pip install pyserial"
        ) from None
    return serial
