"""What a link knows of its vehicle: the mission that it really holds, and where it is in that."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ras_planner.formats.autopilots import AUTOPILOTS, Autopilot
from ras_planner.formats.writers.mission import Item
from ras_planner.link import loading
from ras_planner.link.dialect import RefusedError, mav
from ras_planner.link.fences import FenceKeeper
from ras_planner.link.guard import ZoneGuard
from ras_planner.link.held import HeldMission
from ras_planner.link.pacing import Pacing, Whereabouts
from ras_planner.link.parameters import FlightLimits
from ras_planner.link.peer import SILENCE, Peer
from ras_planner.link.swaps import Swap, swap_for
from ras_planner.mission.control import Level
from ras_planner.mission.holding import FlightStage, Holding, Orders

STARTING = "starting"
_STRAYS_WITHIN = 4.0  # turn radii


class PlanAnswer(NamedTuple):
    """The last plan that the link has finished with, and why that was not taken, if so."""

    plan_id: str = ""
    refusal: str = ""
    lasting: bool = False


class LinkState:
    """Loading, replacing and starting all read it, and say here what they are `doing`."""

    def __init__(self, log: Callable[[Level, str], None], kind: str | None) -> None:
        self.log = log
        self.peer = Peer()
        self.telemetry = self.peer.telemetry
        self.limits = FlightLimits()
        self.has_limits = False  # Its parameters have been asked for.
        self.pacing = Pacing(self.peer)
        self.fence = FenceKeeper(self.peer)
        self.guard = ZoneGuard(self.peer, self.pacing, self.fence, log)
        self.peer.on_message = self.guard.hear
        self.doing = ""
        self.fault = ""  # The last failure, until that work succeeds
        self.orders: Orders | None = None
        self.answer = PlanAnswer()
        self.held: HeldMission | None = None
        self.plan_id = ""  # Of a plan in which it has nothing to fly
        self.swap: Swap | None = None
        self.has_flown = False
        self._kind = kind
        self._boots = 0
        self._total: int | None = None
        self._written_at = 0.0

    @property
    def kind(self) -> str | None:
        return self.telemetry.kind or self._kind

    @property
    def autopilot(self) -> Autopilot:
        if self.kind is None:
            raise RefusedError("it is neither PX4 nor ArduPilot: set the parameter autopilot")
        return AUTOPILOTS[self.kind]

    @property
    def is_introduced(self) -> bool:
        """Its parameters have been asked for, and its position is known."""
        return self.has_limits and self.telemetry.fix is not None

    def holding(self) -> Holding:
        held = self.swap.held if self.swap else self.held
        stage = self.stage(held)
        here = self.whereabouts(held) if stage.on_a_mission else None
        answered, refusal, lasting = self.answer
        holding = Holding(
            stage,
            held.plan_id if held else self.plan_id,
            held.tour if held else None,
            held.distance(here.step, here.place) if held and here else 0.0,
            self._next_fork(held, here) if held and here else None,
            answered,
            refusal,
            lasting,
            self.limits.speed,
            self.limits.max_bank_deg,
        )
        hold = self.guard.hold
        if hold is None or not hold.is_taken:
            return holding
        way = hold.way_off
        return replace(
            holding, plan_id=hold.id, tour=way, distance=0.0, fork=way.length if way else None
        )

    def stage(self, held: HeldMission | None) -> FlightStage:
        telemetry = self.telemetry
        unsettled = self.swap is not None and self.swap.in_doubt and bool(self.fault)
        if not (self.peer.is_heard and self.is_introduced) or unsettled:
            return FlightStage.UNKNOWN
        if not telemetry.under_way:
            return FlightStage.LANDED if self.has_flown else FlightStage.WAITING
        if self.guard.hold is not None and self.guard.hold.is_taken:
            return FlightStage.HELD
        here = self.whereabouts(held)
        if self.doing == STARTING and held is not None:
            return FlightStage.CLIMBING
        if held is None or here is None or not telemetry.in_mission_mode:
            return FlightStage.ELSEWHERE
        astray = held.stray(here.step, here.place) > _STRAYS_WITHIN * held.tour.turn_radius
        if astray and here.lag < SILENCE:
            return FlightStage.ELSEWHERE
        return held.stage(here.step)

    def whereabouts(self, held: HeldMission | None) -> Whereabouts | None:
        return self.pacing.whereabouts(held, starting=self.doing == STARTING)

    def round_trips(self, held: HeldMission, step: int) -> int:
        return swap_for(self.autopilot).round_trips(held, step)

    def stored(self, held: HeldMission) -> list[Item]:
        assert self.kind is not None
        items = [each.item for each in held.items]
        return loading.stored_list(items, self.kind, self.telemetry.home)

    def fail(self, text: str) -> None:
        if text != self.fault:
            self.log(Level.ERROR, text)
        self.fault = text

    def notice_changes(self) -> None:
        """Notice a reboot, and a mission of another length from another station."""
        if self.telemetry.boots != self._boots:
            self._boots = self.telemetry.boots
            self.has_limits = False
            self.fence.forget()
        current = self.telemetry.current
        if self.swap or not self.held or not current or current.heard_at < self._written_at + 1:
            return
        if current.state == mav.MISSION_STATE_NO_MISSION and self.telemetry.under_way:
            self.held = None
            self.fail("the autopilot has no valid mission")
        elif self._total not in (None, current.total):
            self.held = None
            self.fail("another station has changed its mission")
        self._total = current.total

    def note_write(self) -> None:
        """The link has written to the autopilot, so a change of length is its own."""
        self._total = None
        self._written_at = self.peer.now

    def conclude(self, swap: Swap) -> None:
        self.held = swap.held
        self.note_write()
        if not swap.in_doubt:
            self.swap = None

    def _next_fork(self, held: HeldMission, here: Whereabouts) -> float | None:
        trips = self.round_trips(held, here.step)
        return self.pacing.next_fork(held, here, 2 * trips if self.swap else trips)
