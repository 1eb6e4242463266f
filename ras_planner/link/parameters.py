"""What the link reads of an autopilot's parameters."""

import math
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from ras_planner.link.dialect import LinkError, Message, RefusedError
from ras_planner.link.peer import Peer, Procedure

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


def require_resumable(peer: Peer) -> Procedure[None]:
    """ArduPlane can be set to begin its mission anew whenever AUTO is selected."""
    if peer.telemetry.kind == "ardupilot":
        names = {"MIS_RESTART": 1.0}
        request = partial(_request_parameters, peer, names)
        answer = yield from peer.ask(request, partial(_is_value_of, names), "MIS_RESTART")
        if answer.param_value:
            raise RefusedError("with MIS_RESTART set it cannot leave its hold. Take it over.")
