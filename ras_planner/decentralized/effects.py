"""What the state machine asks its driver to do."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ras_planner.decentralized.messages import Failure, Message, Request, Round, RoundId
from ras_planner.decentralized.targets import PackedTargets
from ras_planner.model import Tour, Unassigned, Vehicle


@dataclass(frozen=True)
class Outcome:
    """A finished round. Vehicles and tours are those that took part, in roster order."""

    round: RoundId
    request: Request
    vehicles: tuple[Vehicle, ...]
    targets: PackedTargets
    tree_length: float
    tours: tuple[Tour, ...]
    unassigned: tuple[Unassigned, ...]
    warnings: tuple[str, ...]
    # For each vehicle whose tour has a lead-in: how many first segments may break zones
    under_way: Mapping[str, int]


class Send(NamedTuple):
    """Send a message to one agent, or with no `to` to all in range. It may be lost."""

    message: Message
    to: str | None = None


class Build(NamedTuple):
    """Plan this one vehicle's tour, however long that takes, then call `Agent.built`."""

    round: RoundId
    request: Request
    vehicle: Vehicle
    targets: PackedTargets
    under_way: bool = False  # Some member is in the air, or passes on targets of an earlier round.
    declined_by_all: frozenset[int] = frozenset()  # The marks of targets that no member could take


class Publish(NamedTuple):
    """Give the vehicle its new path."""

    round: RoundId
    tour: Tour
    frozen: Round
    targets: PackedTargets  # The whole fleet's


class Answer(NamedTuple):
    """Answer the callers that hold these tickets."""

    tickets: tuple[int, ...]
    result: Outcome | Failure
    requests: tuple[Request, ...] = ()  # What they asked for


class Warn(NamedTuple):
    text: str


Effect = Send | Build | Publish | Answer | Warn
