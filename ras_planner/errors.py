"""One error family. Each code is also a named constant of the PlanTours response."""

from enum import IntEnum


class ErrorCode(IntEnum):
    SUCCESS = 0
    INVALID_INPUT = 1
    UNSUPPORTED = 2
    TOO_LARGE = 3
    INFEASIBLE = 4
    NO_ODOMETRY = 5
    WRONG_FRAME = 6
    CANCELLED = 7
    ROUND_FAILED = 8
    INTERNAL = 9


class PlanningError(Exception):
    """A refusal. Its message names the cause and is fit to show to an operator."""

    code = ErrorCode.INTERNAL


class InputError(PlanningError, ValueError):
    """A value, key or file is malformed."""

    code = ErrorCode.INVALID_INPUT


class UnsupportedError(InputError):
    """The chosen algorithm or mode cannot honour an option or a constraint."""

    code = ErrorCode.UNSUPPORTED


class TooLargeError(InputError):
    """The input is past a stated limit."""

    code = ErrorCode.TOO_LARGE


class InfeasibleError(PlanningError):
    """A vehicle has no legal way home, even with no target to visit."""

    code = ErrorCode.INFEASIBLE

    def __init__(self, message: str, vehicle: str = "") -> None:
        super().__init__(message)
        self.vehicle = vehicle


class NoOdometryError(PlanningError):
    """A vehicle's position is not known."""

    code = ErrorCode.NO_ODOMETRY


class FrameError(InputError):
    """Positions came in a frame other than the planner's."""

    code = ErrorCode.WRONG_FRAME


class CancelledError(PlanningError):
    """The caller withdrew the request."""

    code = ErrorCode.CANCELLED


class RoundError(PlanningError):
    """A decentralized round could not finish."""

    code = ErrorCode.ROUND_FAILED
