"""What one agent knows of the world between rounds."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ras_planner.decentralized.messages import Failure
from ras_planner.decentralized.targets import NO_TARGETS, SHARED, PackedTargets
from ras_planner.errors import ErrorCode
from ras_planner.model import Vehicle


@dataclass
class Knowledge:
    """A Failure stands where the latest input was bad; None where there has been none."""

    vehicle: Vehicle | Failure
    shared: PackedTargets | Failure | None = None
    shared_at: float = 0.0
    own: PackedTargets | Failure | None = None
    # Other vehicles' own targets, kept in case their finder dies.
    copies: PackedTargets = NO_TARGETS
    airborne: bool = False
    # The marks of targets: those of its tour in flight, all visited ones, and the latest of those.
    keeps: Collection[int] = ()
    visited: Collection[int] = ()
    just_visited: Collection[int] = ()
    declined: Collection[int] = ()  # The marks of those that its vehicle could not take

    def fault(self) -> Failure | None:
        """Return what must stop a round. Lack of a position only leaves this agent out of it."""
        if isinstance(self.vehicle, Failure) and self.vehicle.code is ErrorCode.UNSUPPORTED:
            return self.vehicle
        return next((held for held in (self.shared, self.own) if isinstance(held, Failure)), None)

    def remember(self, targets: PackedTargets, *, complete: bool) -> None:
        """Keep copies of the targets that only one vehicle knows. A complete set replaces all."""
        found = targets.take(targets.finders != SHARED)
        renewed = set(found.ids)
        kept = np.array([not complete and i not in renewed for i in self.copies.ids], dtype=bool)
        self.copies = PackedTargets.join([self.copies.take(kept), found])
