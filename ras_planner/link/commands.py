"""Commands to an autopilot."""

import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from ras_planner.link.dialect import LinkError, Message, RefusedError, enum_name, mav
from ras_planner.link.peer import PATIENCE, Peer, Procedure
from ras_planner.link.telemetry import ARDUPLANE_AUTO, PX4_MISSION
from ras_planner.model import Point

_DO_ORBIT = 34  # PX4 ignores the radius of a DO_REPOSITION.
HOLD_COMMANDS = (_DO_ORBIT, mav.MAV_CMD_DO_REPOSITION)
_NEW_MODE = 0.1  # seconds for which a heartbeat counts as just heard

# In Hz. ArduPilot sends a quarter of this during a transfer.
_STREAMS = {
    mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 10,
    mav.MAVLINK_MSG_ID_MISSION_CURRENT: 4,
    mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 1,
    mav.MAVLINK_MSG_ID_SYS_STATUS: 0.5,
    mav.MAVLINK_MSG_ID_HOME_POSITION: 0.2,
}
_WIND_STREAMS = {"px4": mav.MAVLINK_MSG_ID_WIND_COV, "ardupilot": mav.MAVLINK_MSG_ID_WIND}
_WIND_RATE = 0.5
_CUSTOM_MODE = mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
_BRIEFLY = 3.0  # seconds, for what an autopilot may not have


def command(
    peer: Peer,
    number: int,
    *parameters: float,
    before_each: Callable[[], None] = lambda: None,
    patience: float = PATIENCE,
) -> Procedure[None]:
    """Send a command until it is accepted. `before_each` raises to stop the repeats."""
    began = peer.now
    name = enum_name("MAV_CMD", number)
    tries = itertools.count()

    def send() -> None:
        before_each()
        _send_command(peer, number, parameters, next(tries))

    def is_answer(message: Message) -> bool:
        ours = message.get_type() == "COMMAND_ACK" and message.command == number
        return ours and message.result != mav.MAV_RESULT_IN_PROGRESS

    ack = yield from peer.ask(send, is_answer, name, patience)
    if ack.result != mav.MAV_RESULT_ACCEPTED:
        words = yield from peer.own_words(began)
        raise RefusedError(
            f"the autopilot refused {name}: {enum_name('MAV_RESULT', ack.result)}{words}"
        )


def _send_command(peer: Peer, number: int, parameters: tuple[float, ...], tries: int = 0) -> None:
    values = (*parameters, *[0.0] * (7 - len(parameters)))
    fields = {f"param{place}": float(value) for place, value in enumerate(values, 1)}
    peer.send("COMMAND_LONG", command=number, confirmation=min(tries, 255), **fields)


def request_streams(peer: Peer) -> Procedure[None]:
    """Ask for the telemetry that the link uses. One that is refused may come all the same."""
    wind = _WIND_STREAMS.get(peer.telemetry.kind or "")
    for stream, rate in (_STREAMS | ({wind: _WIND_RATE} if wind else {})).items():
        with suppress(LinkError):
            interval = mav.MAV_CMD_SET_MESSAGE_INTERVAL
            yield from command(peer, interval, stream, 1e6 / rate, patience=_BRIEFLY)


def start_mission(peer: Peer, kind: str) -> Procedure[None]:
    """Arm a vehicle that stands on the ground, and fly its mission from the first item."""
    telemetry = peer.telemetry
    if telemetry.under_way:
        raise RefusedError(f"it is under way already, in {telemetry.mode_name}")
    mode = telemetry.mode

    def unless_taken_over() -> None:
        if telemetry.mode != mode and not telemetry.in_mission_mode:
            raise RefusedError(f"its mode was changed to {telemetry.mode_name} meanwhile")

    send = partial(command, peer, before_each=unless_taken_over)
    if kind == "px4":
        yield from send(mav.MAV_CMD_MISSION_START)  # Which arms it too
    else:
        yield from set_current(peer, 1)  # It would go on from the index of its last flight.
        yield from send(mav.MAV_CMD_COMPONENT_ARM_DISARM, 1)
        yield from send(mav.MAV_CMD_DO_SET_MODE, _CUSTOM_MODE, ARDUPLANE_AUTO)
    began = peer.now
    started = yield from peer.wait_until(
        lambda: telemetry.armed and telemetry.in_mission_mode, PATIENCE
    )
    if not started:
        state = f"{'armed' if telemetry.armed else 'disarmed'} in {telemetry.mode_name}"
        words = yield from peer.own_words(began)
        raise LinkError(f"the autopilot took the start, but is {state}{words}")


def send_hold(peer: Peer, centre: Point, clockwise_radius: float, height: float) -> None:
    """Tell a vehicle, once, to circle a latitude and longitude at the height that it has."""
    if peer.telemetry.kind == "px4":
        number, frame, altitude = _DO_ORBIT, mav.MAV_FRAME_GLOBAL, math.nan
        values = (clockwise_radius, math.nan, 0.0, math.nan)
    else:
        number, frame = mav.MAV_CMD_DO_REPOSITION, mav.MAV_FRAME_GLOBAL_RELATIVE_ALT
        altitude = height
        may_change_mode = peer.telemetry.in_mission_mode
        values = (-1.0, may_change_mode, abs(clockwise_radius), clockwise_radius < 0)
    peer.send(
        "COMMAND_INT",
        frame=frame,
        command=number,
        current=0,
        autocontinue=0,
        **{f"param{place}": float(value) for place, value in enumerate(values, 1)},
        x=round(centre[0] * 1e7),
        y=round(centre[1] * 1e7),
        z=altitude,
    )


def resume_mission(peer: Peer, require_hold: Callable[[], None]) -> Procedure[None]:
    """Select the mission, which arms nothing. Each try follows a heartbeat that shows the hold."""
    telemetry = peer.telemetry
    mode = PX4_MISSION if telemetry.kind == "px4" else (ARDUPLANE_AUTO,)
    began = peer.now
    while peer.now - began < 2 * PATIENCE:
        yield from peer.pause(max(peer.retry_wait, _NEW_MODE))
        heard = yield from peer.wait_until(
            lambda: peer.now - telemetry.mode_heard_at < _NEW_MODE, PATIENCE
        )
        if telemetry.in_mission_mode:
            return
        if heard:
            require_hold()
            _send_command(peer, mav.MAV_CMD_DO_SET_MODE, (_CUSTOM_MODE, *mode))
    words = yield from peer.own_words(began)
    raise LinkError(f"it has not gone back to its mission, and is in {telemetry.mode_name}{words}")


def set_current(
    peer: Peer, index: int, check: Callable[[], None] = lambda: None
) -> Procedure[None]:
    """`check` raises to stop the repeats."""

    def send_message() -> None:
        check()
        peer.send("MISSION_SET_CURRENT", seq=index)

    try:
        yield from command(peer, mav.MAV_CMD_DO_SET_MISSION_CURRENT, index, before_each=check)
    except RefusedError:  # Older releases know only the message.
        yield from peer.ask(
            send_message,
            lambda message: message.get_type() == "MISSION_CURRENT" and message.seq == index,
            "MISSION_SET_CURRENT",
        )
