"""How each autopilot steers between waypoints, with its default tuning.

Both turn towards a course that meets the present leg, and know nothing of the legs to come.
Lengths grow with the speed over the ground, so they are given in seconds of flight.
"""

import math
from collections.abc import Callable
from typing import NamedTuple


class Law(NamedTuple):
    # The curvature asked for is the sine of the error in course, over this length.
    turn_seconds: float
    # Close to a leg, the course meets it this far ahead.
    look_ahead_seconds: float
    # The angle at which it meets a leg, from its distance to it in look-aheads
    capture: Callable[[float], float]
    # Each second, this share of a small capture angle is added to the course for good.
    trim_gain: float
    # It goes on to the next leg this far short of a waypoint, unless the waypoint says how far.
    switch_seconds: float
    takes_radius: bool
    roll_lag: float
    max_bank: float
    # In wind it turns towards the heading that gives a course, or else towards the course itself.
    steers_heading: bool
    # It means to have a waypoint's height this many metres before it gets there.
    level_before: float = 0.0
    # It makes a smaller change of height than this at once, and not along the leg.
    least_ramp: float = 0.0


def _npfg_capture(off: float) -> float:
    farness = abs(off) / math.pi
    nearness = 1 - farness if farness < 1 else 0.0
    return math.copysign(math.pi / 2 * (1 - nearness * nearness), off)


def _l1_capture(off: float) -> float:
    return math.asin(off) if abs(off) < math.sqrt(0.5) else math.copysign(math.pi / 4, off)


_NPFG_PERIOD = 10.0
_NPFG_DAMPING = 0.7
NPFG = Law(
    turn_seconds=_NPFG_PERIOD / (4 * math.pi * _NPFG_DAMPING),
    look_ahead_seconds=_NPFG_PERIOD * _NPFG_DAMPING / math.pi,
    capture=_npfg_capture,
    trim_gain=0.0,
    switch_seconds=0.32 * _NPFG_PERIOD * _NPFG_DAMPING,
    takes_radius=False,
    roll_lag=0.4,
    max_bank=math.radians(50),
    steers_heading=True,
    level_before=80.0,  # NAV_LOITER_RAD
)

_L1_PERIOD = 17.0
_L1_DAMPING = 0.75
L1 = Law(
    turn_seconds=_L1_PERIOD / (4 * math.pi * _L1_DAMPING),
    look_ahead_seconds=_L1_PERIOD * _L1_DAMPING / math.pi,
    capture=_l1_capture,
    trim_gain=0.02,
    switch_seconds=2.25,  # Ours to choose: about what holds the aircraft on an arc.
    takes_radius=True,
    roll_lag=0.5,
    max_bank=math.radians(45),
    steers_heading=False,
    least_ramp=18.0,  # GLIDE_SLOPE_MIN is 15 m, and a planned change may yet be lessened.
)
