"""Starting one vehicle on the mission that it holds."""

from collections.abc import Callable

from ras_planner.errors import PlanningError
from ras_planner.link import commands, loading
from ras_planner.link.dialect import RefusedError
from ras_planner.link.peer import Procedure
from ras_planner.link.tracking import STARTING, LinkState, PlanAnswer
from ras_planner.link.uploads import flies
from ras_planner.mission.control import Level


class Starter:
    def __init__(self, state: LinkState) -> None:
        self.wanted: Callable[[], bool] | None = None  # Says whether it is time
        self.started_at: float | None = None
        self._state = state

    @property
    def has_tour_to_start(self) -> bool:
        """Whether the last plan wants it to take off, whatever has become of that."""
        state = self._state
        tour = state.orders and state.orders.tour
        flown = (
            state.has_flown and state.orders and state.answer == PlanAnswer(state.orders.plan_id)
        )
        return bool(tour and flies(tour) and not flown and not state.telemetry.under_way)

    def why_not_ready(self) -> str:
        """Say why it cannot be started now, if so."""
        state = self._state
        if not state.peer.is_heard:
            return "its autopilot is not heard"
        if state.telemetry.under_way:
            return f"it is under way already, in {state.telemetry.mode_name}"
        if state.orders is None or not self.has_tour_to_start:
            return "it has no tour to fly"
        if state.held is None or state.held.plan_id != state.orders.plan_id:
            return state.fault or "its mission is still being sent"
        return ""

    def start(self) -> Procedure[None]:
        state = self._state
        orders = state.orders
        mode = state.telemetry.mode
        state.doing = "waiting to start"
        try:
            if reason := self.why_not_ready():
                raise RefusedError(f"not started: {reason}")
            assert state.held is not None
            assert state.kind is not None
            yield from loading.check_mission(state.peer, state.stored(state.held), state.kind)
            while self.wanted is not None and not self.wanted():
                yield
                if state.orders is not orders:
                    return  # The start stands, for the new plan.
                if state.telemetry.mode != mode or self.why_not_ready():
                    changed = f"its mode was changed to {state.telemetry.mode_name}"
                    raise RefusedError(f"not started: {self.why_not_ready() or changed}")
            if self.wanted is None or state.orders is not orders:
                return
            state.doing = STARTING
            yield from commands.start_mission(state.peer, state.kind)
        except PlanningError:
            self.wanted = None
            raise
        self.wanted = None
        self.started_at = state.peer.now
        state.fault = ""
        state.log(Level.OK, "is started")
        yield from state.peer.next_current()
