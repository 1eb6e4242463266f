"""What a leg and a plan cost. The search, the router, the bound and the trajectory all ask here.

These are plain functions, so that numba can also compile them. Lengths may be arrays.

In a wind of `share` times the airspeed, the range that a path uses has two parts. Its *effort* is
the same in both directions. Its *drift* depends only on its ends. In still air the effort is the
length, and the drift is 0.
"""

import math
from typing import Any

NO_FLIGHT = 1e-6  # Seconds. Running sums leave an emptied sortie less than this.


def leg_seconds(length: Any, speed: Any) -> Any:
    """Return the seconds that it takes to fly `length` metres at the airspeed `speed`."""
    return length / speed


def range_used(seconds: Any, speed: Any) -> Any:
    """Return the metres of `max_range` that so many seconds in the air use up."""
    return seconds * speed


def objective_value(makespan: bool, seconds: Any, speeds: Any) -> float:
    """Return what is minimised, given each vehicle's seconds in the air and its speed.

    That is the seconds of the longest flight, or else the metres of range that all use together.
    """
    value = 0.0
    for vehicle in range(len(seconds)):
        if makespan:
            value = max(value, seconds[vehicle])
        else:
            value += range_used(seconds[vehicle], speeds[vehicle])
    return value


def straight_effort(length: Any, across: Any, share: Any) -> Any:
    """Return the effort of a straight line, `across` metres of which lie across the wind."""
    return abs(length * length - (share * across) ** 2) ** 0.5 / (1 - share * share)


def drift(along: Any, share: Any) -> Any:
    """Return the drift of a path that ends `along` metres downwind of its start."""
    return -share * along / (1 - share * share)


def effort_series(share: float) -> tuple[float, float]:
    """Return a and b: a metre at an angle d to the wind takes an effort of about a + b cos 2d.

    That is within 0.2% in a wind of half the airspeed, and is quick to sum along an arc.
    """
    along = straight_effort(1.0, 0.0, share)
    oblique = straight_effort(1.0, math.sqrt(0.5), share)
    across = straight_effort(1.0, 1.0, share)
    return (along + 2 * oblique + across) / 4, (along - across) / 2


def part_effort(off_wind: float, turn: int, length: float, mean: float, ripple: float) -> float:
    """Return the effort of a line, or of an arc of unit radius, by `effort_series`."""
    if turn == 0:
        return length * (mean + ripple * math.cos(2 * off_wind))
    return length * mean + ripple * math.sin(length) * math.cos(2 * off_wind + turn * length)


def finish_time(seconds: Any, pauses: Any, first: int, stop: int) -> float:
    """Return when an aircraft is done that flies the sorties `first` to `stop`, less the empty."""
    finish = seconds[first]
    for sortie in range(first + 1, stop):
        if seconds[sortie] > NO_FLIGHT:
            finish += pauses[sortie] + seconds[sortie]
    return finish


def sorties_value(makespan: bool, seconds: Any, speeds: Any, pauses: Any, firsts: Any) -> float:
    """As `objective_value`, by sortie. Each aircraft's begin at one of `firsts`."""
    if not makespan:
        return objective_value(makespan, seconds, speeds)
    value = 0.0
    for aircraft in range(len(firsts) - 1):
        value = max(value, finish_time(seconds, pauses, firsts[aircraft], firsts[aircraft + 1]))
    return value
