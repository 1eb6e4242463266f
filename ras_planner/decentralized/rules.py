"""What stays fixed for an agent's life: the roster, and the protocol's timing."""

import math
from dataclasses import dataclass
from functools import cached_property

from ras_planner.decentralized.targets import digest
from ras_planner.errors import InputError
from ras_planner.model import checks

DEFAULT_PEER_TIMEOUT = 3.0
DEFAULT_ROUND_TIMEOUT = 30.0

# At 30% loss, all the beacons of one timeout are lost about once in 70 million times.
BEACONS_PER_TIMEOUT = 15
# In beacon periods: long enough for the beacon that acknowledges a message to come back.
RESEND_AFTER = 1.5
# How often a round may start again, so that a flapping link cannot keep it going for ever.
MAX_RESTARTS = 8


@dataclass(frozen=True)
class Rules:
    """`terms` is whatever else agents must agree on to plan together, such as their frame."""

    roster: tuple[str, ...]
    terms: str = ""
    peer_timeout: float = DEFAULT_PEER_TIMEOUT
    round_timeout: float = DEFAULT_ROUND_TIMEOUT
    quorum: int = 0  # The fewest agents that may plan; 0 for half of the roster

    def __post_init__(self) -> None:
        checks.distinct([checks.vehicle_id(name) for name in self.roster], "vehicle")
        checks.positive(self.peer_timeout, "peer_timeout")
        checks.within(self.quorum, "quorum", 0, len(self.roster))
        if checks.number(self.round_timeout, "round_timeout") < 2 * self.peer_timeout:
            raise InputError("round_timeout must be at least twice peer_timeout")

    @cached_property
    def digest(self) -> str:
        return digest(repr((self.roster, self.terms)).encode())

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.roster)}

    @property
    def fewest(self) -> int:
        return self.quorum or math.ceil(len(self.roster) / 2)

    @property
    def beat(self) -> float:
        """Seconds between beacons during a round."""
        return self.peer_timeout / BEACONS_PER_TIMEOUT
