"""A model on a loopback socket, as its autopilot's own simulator would be."""

import contextlib
import math
import select
import socket
import threading
import time
from collections.abc import Iterator

from pymavlink.dialects.v20 import ardupilotmega as mav

from ras_planner.errors import InputError
from ras_planner.sim.autopilot.base import STEP
from ras_planner.sim.autopilot.mavlink.endpoint import VehicleEndpoint
from ras_planner.sim.autopilot.mavlink.send_queue import Message
from ras_planner.sim.autopilot.px4 import Px4Model

LOOPBACK = "127.0.0.1"
LARGEST_READ = 65_536
MOST_READS = 200  # In one call, so that a flood cannot stop the clock.
LONGEST_SLEEP = 0.01


def _parser() -> mav.MAVLink:
    parser = mav.MAVLink(None)
    parser.robust_parsing = True
    return parser


class DatagramPort:
    """Sends to a UDP port, as PX4 does, and hears whoever answers."""

    def __init__(self, port: int) -> None:
        self.url = f"udpin:{LOOPBACK}:{port}"
        self._station = (LOOPBACK, port)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind((LOOPBACK, 0))
        self._socket.setblocking(False)

    def sockets(self) -> list[socket.socket]:
        return [self._socket]

    def read(self) -> list[Message]:
        messages: list[Message] = []
        with contextlib.suppress(BlockingIOError, ConnectionError):
            for _ in range(MOST_READS):
                messages += _parser().parse_buffer(self._socket.recv(LARGEST_READ)) or []
        return messages

    def write(self, messages: list[Message]) -> None:
        with contextlib.suppress(BlockingIOError, ConnectionError):
            for message in messages:
                self._socket.sendto(message.get_msgbuf(), self._station)


class StreamPort:
    """Listens on a TCP port, as ArduPilot does. A second client waits until the first leaves."""

    def __init__(self, port: int) -> None:
        try:
            self._listener = socket.create_server((LOOPBACK, port))
        except OSError as error:
            raise InputError(f"cannot listen on TCP port {port}: {error.strerror}") from error
        self._listener.setblocking(False)
        self.url = f"tcp:{LOOPBACK}:{self._listener.getsockname()[1]}"
        self._client: socket.socket | None = None
        self._parser = _parser()

    def sockets(self) -> list[socket.socket]:
        """The first is the one to wait on."""
        return [self._client, self._listener] if self._client else [self._listener]

    def read(self) -> list[Message]:
        try:
            if self._client is None:
                self._client = self._listener.accept()[0]
                self._client.setblocking(False)
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._parser = _parser()
            if data := self._client.recv(LARGEST_READ):
                return self._parser.parse_buffer(data) or []
        except BlockingIOError:
            return []
        except ConnectionError:
            pass
        self._hang_up()
        return []

    def write(self, messages: list[Message]) -> None:
        if self._client and messages:
            try:
                self._client.send(b"".join(message.get_msgbuf() for message in messages))
            except BlockingIOError:
                pass  # What a client does not read is lost, as on a serial line.
            except ConnectionError:
                self._hang_up()

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
            self._client = None


class ModelServer:
    """`url` is what a ground station gives pymavlink. A `port` of 0 picks a free one."""

    def __init__(self, endpoint: VehicleEndpoint, port: int = 0) -> None:
        self.endpoint = endpoint
        self._port: DatagramPort | StreamPort
        if isinstance(endpoint.model, Px4Model):
            self._port = DatagramPort(port or _free_udp_port())
        else:
            self._port = StreamPort(port)
        self.url = self._port.url
        self._last_step = time.monotonic()

    def step(self, seconds: float, *, silent: bool = False) -> None:
        """Answer what has come, and fly for `seconds`. A `silent` link loses all, both ways."""
        now = time.monotonic()
        # A stall of this process must not time out a ground station that has answered.
        sent = self.endpoint.step(0.0, min(now - self._last_step, STEP))
        count = math.ceil(seconds / STEP - 1e-9)
        for _ in range(count):
            sent += self.endpoint.step(seconds / count, 0.0)
        self._last_step = now
        heard = self._port.read()
        if not silent:
            for message in heard:
                self.endpoint.receive(message)
            self._port.write(sent + self.endpoint.step(0.0) if heard else sent)

    def wait(self, seconds: float) -> None:
        """Sleep until something comes, for at most so long."""
        select.select(self._port.sockets()[:1], [], [], seconds)

    def close(self) -> None:
        for each in self._port.sockets():
            each.close()


def _free_udp_port() -> int:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def serve(endpoint: VehicleEndpoint, port: int = 0, time_scale: float = 1.0) -> Iterator[str]:
    """Run one model on a thread, with no ROS, and give its pymavlink connection string."""
    server = ModelServer(endpoint, port)
    stop = threading.Event()

    def run() -> None:
        last = time.monotonic()
        while not stop.is_set():
            server.wait(min(STEP / max(time_scale, 1.0), LONGEST_SLEEP))
            now = time.monotonic()
            # A busy machine slows the flight, and skips none of its telemetry.
            server.step(min((now - last) * time_scale, STEP))
            last = now

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        yield server.url
    finally:
        stop.set()
        thread.join()
        server.close()
