"""Commands that are acknowledged, and parameters."""

import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from ras_planner.link.dialect import LinkError, Message, RefusedError, enum_name, mav
from ras_planner.link.peer import PATIENCE, Peer, Procedure
from ras_planner.link.telemetry import ARDUPLANE_AUTO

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
_BRIEFLY = 3.0  # seconds, for what an autopilot may not have

# For each figure, the parameters that may hold it, newest first, each with its unit.
_PARAMETERS = {
    "px4": {
        "speed": {"FW_AIRSPD_TRIM": 1.0},
        "max_bank_deg": {"FW_R_LIM": 1.0},
        "least_speed": {"FW_AIRSPD_MIN": 1.0},
        "most_speed": {"FW_AIRSPD_MAX": 1.0},
    },
    "ardupilot": {
        "speed": {"AIRSPEED_CRUISE": 1.0, "TRIM_ARSPD_CM": 0.01},
        "max_bank_deg": {"ROLL_LIMIT_DEG": 1.0, "LIM_ROLL_CD": 0.01},
        "least_speed": {"AIRSPEED_MIN": 1.0, "ARSPD_FBW_MIN": 1.0},
        "most_speed": {"AIRSPEED_MAX": 1.0, "ARSPD_FBW_MAX": 1.0},
    },
}


class FlightLimits(NamedTuple):
    """From the autopilot's parameters. None is one that it did not give."""

    speed: float | None = None
    max_bank_deg: float | None = None
    least_speed: float | None = None
    most_speed: float | None = None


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
    values = (*parameters, *[0.0] * (7 - len(parameters)))
    fields = {f"param{place}": float(value) for place, value in enumerate(values, 1)}
    tries = itertools.count()

    def send() -> None:
        before_each()
        peer.send("COMMAND_LONG", command=number, confirmation=min(next(tries), 255), **fields)

    def is_answer(message: Message) -> bool:
        ours = message.get_type() == "COMMAND_ACK" and message.command == number
        return ours and message.result != mav.MAV_RESULT_IN_PROGRESS

    ack = yield from peer.ask(send, is_answer, name, patience)
    if ack.result != mav.MAV_RESULT_ACCEPTED:
        words = yield from peer.own_words(began)
        raise RefusedError(
            f"the autopilot refused {name}: {enum_name('MAV_RESULT', ack.result)}{words}"
        )


def request_streams(peer: Peer) -> Procedure[None]:
    """Ask for the telemetry that the link uses. One that is refused may come all the same."""
    wind = _WIND_STREAMS.get(peer.telemetry.kind or "")
    for stream, rate in (_STREAMS | ({wind: _WIND_RATE} if wind else {})).items():
        with suppress(LinkError):
            interval = mav.MAV_CMD_SET_MESSAGE_INTERVAL
            yield from command(peer, interval, stream, 1e6 / rate, patience=_BRIEFLY)


def read_limits(peer: Peer) -> Procedure[FlightLimits]:
    found = {}
    for figure, units in _PARAMETERS.get(peer.telemetry.kind or "", {}).items():
        with suppress(LinkError):
            answer = yield from peer.ask(
                partial(_request_parameters, peer, units), partial(_is_value_of, units), figure
            )
            if 0 < answer.param_value < math.inf:
                found[figure] = answer.param_value * units[answer.param_id]
    return FlightLimits(**found)


def _request_parameters(peer: Peer, units: dict[str, float]) -> None:
    for name in units:
        peer.send("PARAM_REQUEST_READ", param_id=name.encode(), param_index=-1)


def _is_value_of(units: dict[str, float], message: Message) -> bool:
    return message.get_type() == "PARAM_VALUE" and message.param_id in units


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
        yield from _rewind(peer)
        yield from send(mav.MAV_CMD_COMPONENT_ARM_DISARM, 1)
        custom = mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
        yield from send(mav.MAV_CMD_DO_SET_MODE, custom, ARDUPLANE_AUTO)
    began = peer.now
    started = yield from peer.wait_until(
        lambda: telemetry.armed and telemetry.in_mission_mode, PATIENCE
    )
    if not started:
        state = f"{'armed' if telemetry.armed else 'disarmed'} in {telemetry.mode_name}"
        words = yield from peer.own_words(began)
        raise LinkError(f"the autopilot took the start, but is {state}{words}")


def _rewind(peer: Peer) -> Procedure[None]:
    """ArduPlane would go on from the index of its last flight."""
    try:
        yield from command(peer, mav.MAV_CMD_DO_SET_MISSION_CURRENT, 1)
    except RefusedError:  # Older releases know only the message.
        yield from peer.ask(
            partial(peer.send, "MISSION_SET_CURRENT", seq=1),
            lambda message: message.get_type() == "MISSION_CURRENT" and message.seq == 1,
            "MISSION_SET_CURRENT",
        )
