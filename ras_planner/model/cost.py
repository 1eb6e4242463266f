"""What a leg and a plan cost. The search, the router, the bound and the trajectory all ask here.

These are plain functions, so that numba can also compile them. Lengths may be arrays.
"""

from typing import Any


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
