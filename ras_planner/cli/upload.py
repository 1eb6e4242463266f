"""`ras-planner upload`: one mission file and its fence to one autopilot."""

import math
import sys
import time
from argparse import Namespace
from collections.abc import Callable
from contextlib import closing

from ras_planner.cli.progress import CLEAR_LINE
from ras_planner.errors import InputError, PlanningError
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.geodesy import Projection
from ras_planner.formats.mavlink import MavCommand
from ras_planner.formats.readers.mission_file import MissionFile, read_mission_file, with_jumps_from
from ras_planner.formats.wording import counted, printable
from ras_planner.link import commands, loading
from ras_planner.link.connection import LinkPort
from ras_planner.link.dialect import LinkError, RefusedError
from ras_planner.link.peer import Peer, Procedure
from ras_planner.link.transfer import NotBegunError

VERIFIED = 0
FAILED = 1
HEARTBEAT_WAIT = 5.0  # seconds
_POLL = 0.002
_LOG_SECONDS = 2.0  # Between lines of progress, where they cannot overwrite one another


def upload(
    arguments: Namespace, say: Callable[[str], None], complain: Callable[[PlanningError], None]
) -> int:
    file = read_mission_file(arguments.mission)
    with closing(LinkPort(arguments.link)) as port:
        for note in file.notes:
            say(printable(note))
        peer = Peer()
        try:
            _drive(peer, port, _Uploader(peer, port, file, arguments, say).run())
        except LinkError as error:
            _clear_progress()
            complain(error)
            return FAILED
    return VERIFIED


def _drive(peer: Peer, port: LinkPort, procedure: Procedure[None]) -> None:
    peer.now = time.monotonic()
    next(procedure)
    try:
        while True:
            port.send(peer.step(procedure, time.monotonic(), port.receive()))
            time.sleep(_POLL)
    except StopIteration:
        pass
    finally:
        port.send(peer.take_outbox())


class _Uploader:
    def __init__(
        self,
        peer: Peer,
        port: LinkPort,
        file: MissionFile,
        arguments: Namespace,
        say: Callable[[str], None],
    ) -> None:
        self._peer = peer
        self._port = port
        self._file = file
        self._arguments = arguments
        self._say = say
        self._shown_at = -math.inf

    def run(self) -> Procedure[None]:
        peer = self._peer
        file = self._file
        kind = yield from self._connect()
        autopilot = AUTOPILOTS[kind]
        if self._arguments.start and file.home:
            yield from self._require_at(file.home)
        if file.fence:  # First, as PX4 checks a mission against the fence that it has.
            yield from loading.load_fence(peer, file.fence, self._show)
            self._done(f"Fence: {counted(len(file.fence), 'item')} sent and read back.")
        items = with_jumps_from(int(autopilot.stores_home), file.items)
        stored = loading.stored_list(items, kind, peer.telemetry.home)
        try:
            yield from loading.load_mission(peer, stored, kind, self._show)
        except LinkError as error:
            if not autopilot.stores_home or isinstance(error, NotBegunError):
                raise
            mixed = "it may now hold parts of two missions: do not fly it"
            raise LinkError(f"{error}; {mixed}") from None
        self._done(f"Mission: {counted(len(items), 'item')} sent and read back.")
        if not file.fence:
            self._say("The file has no fence: any that the vehicle has is left as it is.")
        lands = any(item.command == MavCommand.LAND for item in items)
        for caution in autopilot.cautions(fenced=bool(file.fence), lands=lands):
            self._say(f"Caution: {caution}")
        if self._arguments.start:
            yield from commands.start_mission(peer, kind)
            self._say("Armed and started.")

    def _connect(self) -> Procedure[str]:
        peer = self._peer
        telemetry = peer.telemetry
        if not (yield from peer.wait_until(lambda: peer.address, HEARTBEAT_WAIT)):
            why = self._port.fault or f"no autopilot's heartbeat came in {HEARTBEAT_WAIT:g} s"
            raise LinkError(f"cannot reach an autopilot at {self._arguments.link}: {why}")
        kind = self._kind()
        assert peer.address is not None
        self._say(f"{AUTOPILOTS[kind].name}, system {peer.address[0]}, at {self._arguments.link}")
        if telemetry.armed:
            yield from commands.request_streams(peer)
            yield from peer.wait_until(lambda: telemetry.landed is not None, HEARTBEAT_WAIT)
        if telemetry.under_way:
            raise RefusedError(
                f"the vehicle is under way, in {telemetry.mode_name}, and nothing was sent: its "
                "way onto this mission cannot be checked. autopilot_link changes missions in flight"
            )
        return kind

    def _require_at(self, home: tuple[float, float]) -> Procedure[None]:
        """From anywhere else, the way to the first waypoint has not been checked."""
        peer = self._peer
        if peer.telemetry.fix is None:
            yield from commands.request_streams(peer)
            yield from peer.wait_until(lambda: peer.telemetry.fix, HEARTBEAT_WAIT)
        if (fix := peer.telemetry.fix) is None:
            raise RefusedError("the vehicle reports no position, and nothing was sent")
        apart = math.hypot(*Projection(*home).to_xy(fix.place)[0])
        if apart > loading.STARTS_WITHIN:
            raise RefusedError(
                f"the vehicle stands {apart:,.0f} m from the file's home, and nothing was sent: "
                "plan again from where it is, or leave out --start"
            )

    def _kind(self) -> str:
        said = {
            "the vehicle is": self._peer.telemetry.kind,
            "--autopilot says": self._arguments.autopilot,
        }
        if not self._arguments.autopilot:
            said["the file was made for"] = self._file.made_for
        known = {source: kind for source, kind in said.items() if kind}
        if not known:
            raise InputError("the vehicle is neither PX4 nor ArduPilot: give --autopilot")
        if len(set(known.values())) > 1:
            first, second = (f"{source} {AUTOPILOTS[kind].name}" for source, kind in known.items())
            raise InputError(
                f"{first}, but {second}. Plan again for this autopilot, or name it with "
                "--autopilot to send the file all the same"
            )
        return next(iter(known.values()))

    def _show(self, what: str, done: int, count: int) -> None:
        line = f"{what}: {done} of {count}"
        if sys.stderr.isatty():
            print(CLEAR_LINE + line, end="", file=sys.stderr, flush=True)
        elif done == count or self._peer.now - self._shown_at >= _LOG_SECONDS:
            self._shown_at = self._peer.now
            print(line, file=sys.stderr, flush=True)

    def _done(self, text: str) -> None:
        _clear_progress()
        self._say(text)


def _clear_progress() -> None:
    if sys.stderr.isatty():
        print(CLEAR_LINE, end="", file=sys.stderr, flush=True)
