"""What a round cannot honour. The tree alone shares out the targets, and it sees only distance."""

from ras_planner.errors import TooLargeError, UnsupportedError
from ras_planner.model import Target, Vehicle

# An agent sends no beacon while it merges, and a longer merge would pass for silence.
MAX_TARGETS = 50_000


def unsupported(what: str) -> UnsupportedError:
    return UnsupportedError(f"a decentralized round cannot honour {what}")


def refuse_vehicle(vehicle: Vehicle) -> None:
    if vehicle.max_range is not None:
        raise unsupported(f"the max_range of vehicle {vehicle.id!r}")


def refuse_target(target: Target) -> None:
    if target.yaw is not None:
        raise unsupported(f"the required heading (yaw) of target {target.id!r}")
    if target.vehicles is not None:
        raise unsupported(f"the allowed vehicles of target {target.id!r}")


def require_size(count: int) -> None:
    if count > MAX_TARGETS:
        raise TooLargeError(
            f"there are {count:,} targets; the limit of a decentralized round is {MAX_TARGETS:,}"
        )
