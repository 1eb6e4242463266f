"""What agents say to each other. Each message states facts, so a repeat changes nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from ras_planner.decentralized.claims import Claims, Declines
from ras_planner.decentralized.tree import Tree
from ras_planner.errors import ErrorCode, InputError, PlanningError
from ras_planner.model import Algorithm, Plan, Point, Tour, Unassigned, Vehicle, Wind, Zone, checks


class RoundId(NamedTuple):
    """Of two rounds the greater wins. The incarnation keeps a restarted agent's ids new."""

    number: int
    starter: str
    incarnation: int

    def __str__(self) -> str:
        return f"{self.number}-{self.starter}-{self.incarnation:x}"


NO_ROUND = RoundId(0, "", 0)


class Phase(IntEnum):
    """How far an agent has come in its latest round. It only ever moves forward."""

    IDLE = 0
    CALLED = 1  # It has frozen its position, and waits to hear who takes part
    WORKING = 2
    READY = 3  # It has its tour, and waits for the starter to publish first
    PUBLISHED = 4  # It waits to hear that the others have published too
    DONE = 5
    FAILED = 6
    LEFT_OUT = 7

    @property
    def active(self) -> bool:
        return Phase.CALLED <= self <= Phase.PUBLISHED


class Handover(IntEnum):
    """The four things that pass between neighbours."""

    TARGETS_RIGHT = 0
    TARGETS_LEFT = 1
    TREE_RIGHT = 2
    TREE_LEFT = 3  # The finished tree

    @property
    def step(self) -> int:
        return 1 if self in (Handover.TARGETS_RIGHT, Handover.TREE_RIGHT) else -1


class Failure(NamedTuple):
    code: ErrorCode
    text: str

    @classmethod
    def of(cls, error: PlanningError) -> "Failure":
        return cls(error.code, str(error))


@dataclass(frozen=True)
class Request:
    """What a round is to do. `targets` is the digest of any that stand in for the topics."""

    algorithm: str = Algorithm.MVA.value
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    dry_run: bool = False
    targets: str = ""
    keep_out: tuple[Zone, ...] = ()
    geofences: tuple[Zone, ...] = ()
    clearance: float = 0.0
    automatic: bool = False  # Nobody asked for it.
    wind: Wind | None = None  # As the agent that was asked has it


@dataclass(frozen=True)
class Member:
    """What an agent brings to a round."""

    vehicle: Vehicle
    incarnation: int
    shared: str = ""  # Digest of the shared targets that it holds; empty if it has heard none
    shared_age: float = 0.0
    knows_own: bool = False  # It has heard its own target topic
    airborne: bool = False
    plan: int = 0  # The number of the last round in which it published


@dataclass(frozen=True)
class Beacon:
    """To everyone, all the time: a sign of life, a position, and every acknowledgement."""

    sender: str
    fleet: str
    incarnation: int
    sequence: int
    member: Member | None
    excuse: str = ""  # Why it has no position
    round: RoundId = NO_ROUND
    phase: Phase = Phase.IDLE
    legs: tuple[Handover, ...] = ()  # Parcels that it has accepted
    wants_reports: bool = False
    reports: tuple[str, ...] = ()  # Agents whose reports it has
    failure: Failure | None = None
    unheard: tuple[int, ...] = ()  # Roster indices of the agents that it does not hear directly
    carrying: tuple[int, ...] = ()  # Keys of the parcels and reports that it holds for others
    log_size: int = 0  # Entries in all the logbooks that it holds
    log_digest: int = 0


@dataclass(frozen=True)
class Relayed:
    """To all that hear the sender: other agents' beacons, whole and unchanged."""

    sender: str
    beacons: tuple[Beacon, ...]


@dataclass(frozen=True)
class Round:
    """From the starter to everyone: first a roll call with no members, then the frozen fleet."""

    id: RoundId
    fleet: str
    request: Request
    restarts: int = 0
    members: tuple[Member, ...] = ()
    source: str = ""  # The member whose shared targets count
    warnings: tuple[str, ...] = ()

    def check(self, roster: Sequence[str]) -> None:
        """Raise InputError unless this round, which came over a link, is well formed."""
        names = [member.vehicle.id for member in self.members]
        checks.distinct(names, "vehicle")
        if not {self.id.starter, *names} <= set(roster):
            raise InputError("it names a vehicle that is not on the roster")
        if names and not {self.source, self.id.starter} <= set(names):
            raise InputError("its starter, or the source of its targets, is not a member")


@dataclass(frozen=True)
class Parcel:
    """To a neighbour in x: a tree, or targets on the way to their slab, as a tree with no edges."""

    round: RoundId
    sender: str
    leg: Handover
    tree: Tree
    recipient: str = ""  # Empty for whichever agent it comes to
    claims: Claims = field(default_factory=dict)
    declines: Declines = frozenset()


@dataclass(frozen=True)
class Report:
    """To an agent that has a caller to answer: the sender's own tour."""

    round: RoundId
    tour: Tour
    unassigned: tuple[Unassigned, ...] = ()
    warnings: tuple[str, ...] = ()
    recipient: str = ""  # As in a parcel
    visited: tuple[str, ...] = ()  # Targets of its share that need no visit any more
    under_way: bool = False  # The tour begins with a lead-in, from where the vehicle was by then
    escape_segments: int = 0  # So many first segments cannot keep clear of the zones

    @property
    def sender(self) -> str:
        return self.tour.vehicle

    @classmethod
    def of(cls, round: RoundId, plan: Plan) -> "Report":
        """Make the report of a plan for one vehicle."""
        return cls(round, plan.tours[0], plan.unassigned)


class Checkpoint(NamedTuple):
    """What an agent would need, after a restart, to go on with its vehicle's flight."""

    vehicle: str
    home: Point | None
    flown: float
    time: float  # By the stamps of the vehicle's own reports
    flying: bool


class Excerpt(NamedTuple):
    """Entries of one logbook, from the place `first` on, and that logbook's latest checkpoint."""

    author: int
    first: int
    entries: tuple[int, ...]
    checkpoint: Checkpoint


@dataclass(frozen=True)
class LogNews:
    """To all that hear the sender: how much it holds of each logbook, and what others lack."""

    sender: str
    fleet: str
    resets: int
    counts: tuple[tuple[int, int], ...]  # Pairs of an author and a number of entries
    excerpts: tuple[Excerpt, ...] = ()


Message = Beacon | Relayed | Round | Parcel | Report | LogNews
