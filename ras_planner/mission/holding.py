"""What a planner and a link to an autopilot tell each other of one vehicle."""

from dataclasses import dataclass
from enum import Enum

from ras_planner.model import Scenario, Tour


class FlightStage(Enum):
    UNKNOWN = "unknown"  # It is not heard, or it is not yet known which mission it has.
    WAITING = "waiting"  # On the ground
    CLIMBING = "climbing"  # From its start until it is on its tour, at its height
    TOURING = "touring"
    HELD = "held"  # The link has it circle, short of a zone. Its tour is the way off the circle.
    LANDING = "landing"
    LANDED = "landed"  # It has flown its mission, and has no new one.
    ELSEWHERE = "elsewhere"  # A pilot or a failsafe has it, or it flies another's mission.

    @property
    def on_the_ground(self) -> bool:
        return self in (FlightStage.WAITING, FlightStage.LANDED)

    @property
    def on_a_mission(self) -> bool:
        return self.value in ("climbing", "touring", "held", "landing")


@dataclass(frozen=True)
class Orders:
    """One vehicle's part of a plan. `scenario` has the zones, the vehicle and the pieces."""

    plan_id: str
    scenario: Scenario
    tour: Tour | None  # None where the plan leaves the vehicle out
    escape: float = 0.0  # So many metres at the start of the tour may break zones.
    lands: bool = True  # If not, it has no way home, and is to circle where its tour ends.


@dataclass(frozen=True)
class Holding:
    """The plan that a vehicle really holds. Distances are along `tour`."""

    stage: FlightStage = FlightStage.UNKNOWN
    plan_id: str = ""
    tour: Tour | None = None
    distance: float = 0.0
    fork: float | None = None  # A new tour must be this one up to here. None if it is too late.
    answered: str = ""  # The last plan that the link has finished with, taken or not
    refusal: str = ""  # Why that was not taken
    lasting: bool = False  # A plan like it would be refused too.
    speed: float | None = None  # These two are from the autopilot's parameters.
    max_bank_deg: float | None = None
