"""One vehicle's link: it takes orders, and does one job at a time."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor

from ras_planner.errors import PlanningError
from ras_planner.link import commands
from ras_planner.link.dialect import Message
from ras_planner.link.parameters import read_limits
from ras_planner.link.peer import SILENCE, Procedure
from ras_planner.link.starting import Starter
from ras_planner.link.tracking import LinkState
from ras_planner.link.uploads import Uploader
from ras_planner.mission.control import Level
from ras_planner.mission.holding import Holding, Orders

_COOLING = 8.5  # seconds, after which both autopilots have dropped a transfer that broke off


class VehicleLink:
    """Call `step` many times a second. Slow sums go to `worker`, if there is one."""

    def __init__(
        self,
        log: Callable[[Level, str], None],
        kind: str | None = None,
        sends_fence: bool = True,
        worker: Executor | None = None,
    ) -> None:
        self.state = LinkState(log, kind)
        self.peer = self.state.peer
        self.telemetry = self.state.telemetry
        self.guard = self.state.guard
        self.starter = Starter(self.state)
        self._uploader = Uploader(self.state, sends_fence, worker)
        self._failed_at = ""
        self._next_streams = 0.0
        self._procedure = self._run()
        next(self._procedure)

    def step(self, now: float, messages: Iterable[Message]) -> list[Message]:
        state = self.state
        outbox = self.peer.step(self._procedure, now, messages)
        if state.held is not None and self.telemetry.is_aloft:
            state.has_flown = True
        held = state.swap.held if state.swap else state.held
        if self.guard.step(held, state.swap, state.limits, state.round_trips):
            self._break_off()
        return outbox + self.peer.take_outbox()

    def order(self, orders: Orders) -> None:
        """Orders for a plan that it has already bring only the zones up to date."""
        self.guard.learn(orders.scenario)
        if self.state.orders is None or orders.plan_id != self.state.orders.plan_id:
            self.state.orders = orders
            self._uploader.retries = False

    def holding(self) -> Holding:
        return self.state.holding()

    def _break_off(self) -> None:
        """Drop the work in hand, as a cut of the link would."""
        self._procedure.close()
        if self.state.doing:
            self.state.pacing.busy_until = self.peer.now + _COOLING
        self.state.doing = ""
        self._procedure = self._run()
        next(self._procedure)

    def _run(self) -> Procedure[None]:
        state = self.state
        while True:
            yield
            if not self.peer.is_heard or self.peer.now < state.pacing.busy_until:
                continue
            try:
                yield from self._next_job()
            except PlanningError as error:
                state.fail(str(error))
                self._failed_at = state.doing
                state.doing = ""
                state.pacing.busy_until = self.peer.now + _COOLING
            if state.doing and state.doing == self._failed_at:
                state.fault = self._failed_at = ""
            state.doing = ""

    def _next_job(self) -> Procedure[None]:
        state = self.state
        peer = self.peer
        fix = self.telemetry.fix
        orders = state.orders
        hold = self.guard.hold
        state.notice_changes()
        if (not state.has_limits or not fix or peer.now - fix.heard_at > SILENCE) and (
            peer.now >= self._next_streams
        ):
            yield from self._introduce()
        elif hold is not None and not hold.is_taken:
            return
        elif state.swap is not None:
            state.doing = "finding out which mission it has"
            yield from self._uploader.settle(state.swap)
        elif orders and fix and (state.answer.plan_id != orders.plan_id or self._uploader.retries):
            yield from self._uploader.obey(orders)
        elif self.starter.wanted is not None:
            yield from self.starter.start()
        elif orders and state.held and not hold and peer.now >= self._uploader.next_fence:
            yield from self._uploader.update_fence(orders, state.held)

    def _introduce(self) -> Procedure[None]:
        state = self.state
        state.doing = "asking for telemetry and parameters"
        yield from commands.request_streams(self.peer)
        if not state.has_limits:
            state.limits = yield from read_limits(self.peer)
        state.has_limits = self.peer.is_heard
        self._next_streams = self.peer.now + SILENCE
