"""One vehicle's flight as it outlives each plan: its home, and the range that it has used."""

import math
from dataclasses import dataclass, replace

from ras_planner.mission.passes import PieceInHand
from ras_planner.mission.telemetry.locator import VehicleState
from ras_planner.model import Point, Pose

# The odometer counts steps of this many turn radii, so that jitter uses no range.
ODOMETER_STEP = 0.1
_MOSTLY_FLOWN = 0.9


@dataclass
class Flight:
    """`flown` is the range that this sortie has used: its metres through the air."""

    home: Point | None = None
    flown: float = 0.0
    last: VehicleState | None = None
    counted_to: Point | None = None  # Where the odometer last counted
    flown_before_tour: float = 0.0
    along_tour: float = 0.0
    may_lack_tour: bool = False  # It has been silent since its tour was sent.
    finished: bool = False
    altitude: float | None = None  # Of its last tour
    launch: Pose | None = None  # Where it took off, from which its heights count
    landed: bool = False  # It has ended a tour at home, and has been given none since.
    earlier_sorties: int = 0
    flown_earlier: float = 0.0
    in_hand: PieceInHand | None = None

    @property
    def range_used(self) -> float:
        """What the odometer has counted, and in flight the step that it has yet to."""
        if self.last is None or self.counted_to is None or not self.last.moving:
            return self.flown
        return self.flown + math.dist(self.counted_to, self.last[1:3])

    def count(self, state: VehicleState, turn_radius: float) -> None:
        """Advance the odometer to a state that follows on from the last, in still air."""
        here = (state.x, state.y)
        step = math.dist(self.counted_to or here, here)
        if self.counted_to is None or step >= ODOMETER_STEP * turn_radius:
            self.flown += step
            self.counted_to = here
        self.last = state

    def charge(self, state: VehicleState, metres: float) -> None:
        """Add what was flown since the last state, where the straight line does not show that."""
        self.flown = self.range_used + metres
        self.counted_to = (state.x, state.y)
        self.last = state

    def afresh(self) -> "Flight":
        """Return the same flight, for a new mission."""
        self.renew(has_flown=False)
        return replace(self, home=None, earlier_sorties=0, flown_earlier=0.0, in_hand=None)

    def renew(self, has_flown: bool) -> None:
        """Begin a sortie."""
        self.earlier_sorties += has_flown
        self.flown_earlier += self.flown
        self.flown = 0.0
        self.flown_before_tour = 0.0
        self.landed = False

    def has_used_most_of(self, tour_range: float) -> bool:
        return self.flown - self.flown_before_tour >= _MOSTLY_FLOWN * tour_range
