"""A request's way through `mission.dispatch` and out to the topics, on the workers' threads."""

from typing import Any

from ras_planner import msg
from ras_planner.errors import CancelledError
from ras_planner.mission import dispatch
from ras_planner.mission.dispatch import Attempt, PlanRequest
from ras_planner.mission.published import Instructions
from ras_planner.model import Code
from ras_planner.planning.warm_up import (
    footprints_are_ready,
    needs_compiled_code,
    needs_footprint_search,
)
from ras_planner.ros.common.convert import plan_message
from ras_planner.ros.common.requests import read_contents
from ras_planner.ros.common.runtime import seconds
from ras_planner.ros.planner.outputs import Outputs
from ras_planner.ros.planner.session import Session
from ras_planner.ros.planner.start_up import StartUp

_OPTIONS = ("algorithm", "objective", "time_limit", "iterations", "seed")


class WithdrawnError(CancelledError):
    """A cancelled request, with the best plan that it had reached."""

    def __init__(self, plan: msg.Plan | None = None) -> None:
        super().__init__("cancelled: nothing was published")
        self.plan = plan or msg.Plan()


class Dispatcher:
    def __init__(self, session: Session, outputs: Outputs, start_up: StartUp) -> None:
        self._session = session
        self._outputs = outputs
        self._start_up = start_up

    def read(self, message: Any, number: int) -> PlanRequest:
        """Read a PlanTours request or a PlanMission goal."""
        options = {name: getattr(message, name) for name in _OPTIONS if getattr(message, name)}
        given = read_contents(message, self._session.fleet, self._session.geo_origin)
        instructions = Instructions(
            options, given.keep_out, given.geofence, given.clearance, given.wind
        )
        vehicles = given.vehicles or None
        targets = given.targets or None
        return PlanRequest(
            number, instructions, vehicles, targets, given.geo_origin, message.dry_run
        )

    def run(self, request: PlanRequest) -> msg.Plan:
        outcome: Attempt | msg.Plan = self._first_attempt(request)
        while isinstance(outcome, Attempt):
            if request.cancel.is_set():
                raise WithdrawnError
            outcome = self._try(outcome)
        return outcome

    def next_sortie(self, name: str) -> msg.Plan:
        session = self._session
        with session.lock:
            outcome = dispatch.next_sortie(session.control, name, seconds(session.node))
            session.save()
            session.node.get_logger().info(f"{name} is ready for its next sortie")
            if not isinstance(outcome, PlanRequest):
                message, paths = self._outputs.render(outcome)
                self._outputs.publish(message, paths)
                return message
        return self.run(outcome)

    def _first_attempt(self, request: PlanRequest) -> Attempt:
        session = self._session
        if not request.automatic:  # That has waited for what it needs, and may be urgent.
            self._start_up.await_topics(positions=not request.vehicles, targets=not request.targets)
        if not (request.vehicles or request.automatic):
            self._start_up.await_settled_positions()
        with session.lock:
            attempt = dispatch.attempt(session.control, request)  # Bad input need not wait.
        needed = needs_compiled_code(attempt.options.algorithm, attempt.scenario.has_zones)
        # A replan in flight cannot wait for that compile, and flies over the centres meanwhile.
        footprints = not (request.automatic or footprints_are_ready()) and needs_footprint_search(
            attempt.options.algorithm, attempt.scenario
        )
        if (self._start_up.search_ready or not needed) and not footprints:
            return attempt
        # Wait here for the compile: in the attempt, the vehicles' poses would grow old meanwhile.
        self._start_up.await_search(request.cancel)
        if footprints and not request.cancel.is_set():
            self._start_up.await_footprint_search(request.cancel)
        with session.lock:
            return dispatch.attempt(session.control, request)

    def _try(self, attempt: Attempt) -> Attempt | msg.Plan:
        session = self._session
        request = attempt.request
        draft = attempt.solve()
        record = attempt.record(session.control, draft, seconds(session.node))
        if request.dry_run or request.cancel.is_set():
            message = plan_message(record.plan, self._outputs.header(), "", record.geo_origin)
            if request.cancel.is_set():
                raise WithdrawnError(message)
            return message
        message, paths = self._outputs.render(record)
        with session.lock:
            if request.number < session.control.published_number:
                message.id = ""
                message.warnings.append("not published: a later request's plan is out already")
                message.warning_codes.append(Code.NOT_PUBLISHED.value)
                return message
            outcome = dispatch.accept(session.control, attempt, draft, record)
            if isinstance(outcome, Attempt):
                return outcome
            if outcome is not record:
                message, paths = self._outputs.render(outcome)
            session.save()  # First, so that no vehicle flies a plan that a restart would lose.
            self._outputs.publish(message, paths)
        return message
