"""The services and the action that ask for a plan."""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from std_srvs.srv import Trigger

from ras_planner import msg
from ras_planner.action import PlanMission
from ras_planner.errors import ErrorCode
from ras_planner.model import Progress, algorithms
from ras_planner.ros.common import qos
from ras_planner.ros.common.runtime import refusal
from ras_planner.ros.planner.dispatcher import Dispatcher, WithdrawnError
from ras_planner.ros.planner.session import Session
from ras_planner.ros.planner.workers import Workers
from ras_planner.srv import NextSortie, PlanTours

_RESULT_KEPT = 60  # seconds that a finished goal's plan stays in memory for a slow client


class Servers:
    def __init__(self, session: Session, dispatcher: Dispatcher, workers: Workers) -> None:
        self._session = session
        self._dispatcher = dispatcher
        self._workers = workers
        self._cancels: dict[bytes, threading.Event] = {}
        node = session.node
        group = ReentrantCallbackGroup()
        self._action = ActionServer(
            node,
            PlanMission,
            "ras_planner/plan_mission",
            self._execute,
            cancel_callback=self._cancel,
            callback_group=group,
            goal_service_qos_profile=qos.SERVICE,
            result_service_qos_profile=qos.SERVICE,
            result_timeout=_RESULT_KEPT,
        )
        for kind, name, serve in (
            (Trigger, "ras_planner/reset", self._reset),
            (Trigger, "ras_planner/trigger", self._trigger),
            (NextSortie, "ras_planner/next_sortie", self._next_sortie),
            (PlanTours, "ras_planner/plan", self._answer),
        ):
            node.create_service(kind, name, serve, qos_profile=qos.SERVICE, callback_group=group)

    async def _answer(
        self,
        request: Any,
        response: Any,
        cancel: threading.Event | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> Any:
        number = next(self._session.control.request_numbers)

        def work() -> msg.Plan:
            asked = self._dispatcher.read(request, number)
            asked.cancel = cancel or asked.cancel
            asked.progress = progress
            return self._dispatcher.run(asked)

        # A search, or its compile, holds up neither the quick algorithms nor another kind of call.
        searches = algorithms.searches(request.algorithm or self._session.fleet.values["algorithm"])
        detours = bool(request.keep_out) or request.geofence != msg.Zone()
        lane = (searches or detours, request.dry_run, cancel is None)
        self._session.control.plans_requested += not request.dry_run
        # A burst of like requests would otherwise take a whole time limit each.
        likeness = request if searches and cancel is None else None
        try:
            response.plan = await self._workers.run(lane, work, likeness)
        except Exception as error:
            response.error_code, response.error_msg = refusal(
                self._session.node, error, self._session.last_refusal
            )
            if isinstance(error, WithdrawnError):
                response.plan = error.plan
        self._session.control.plans_requested -= not request.dry_run
        self._session.last_refusal = response.error_msg or self._session.last_refusal
        return response

    async def _trigger(self, _: Any, response: Any) -> Any:
        answer = await self._answer(PlanTours.Request(), PlanTours.Response())
        plan = answer.plan
        summary = (
            f"plan {plan.id}: {sum(len(tour.target_ids) for tour in plan.tours):,} targets, "
            f"{len(plan.unassigned):,} unassigned, {plan.total_length:,.0f} m"
        )
        response.success = answer.error_code == ErrorCode.SUCCESS
        response.message = answer.error_msg or "; ".join([summary, *plan.warnings])
        return response

    async def _next_sortie(self, request: Any, response: Any) -> Any:
        work = partial(self._dispatcher.next_sortie, request.vehicle_id)
        self._session.control.plans_requested += 1
        try:
            response.plan = await self._workers.run("automatic", work)
        except Exception as error:
            response.error_code, response.error_msg = refusal(self._session.node, error)
        self._session.control.plans_requested -= 1
        return response

    def _reset(self, _: Any, response: Any) -> Any:
        session = self._session
        with session.lock:
            in_the_air = session.control.reset()
            session.damage = session.lost_zones = ""
            response.success = session.save()
        response.message = session.save_error or "visits, homes and distances are forgotten"
        if in_the_air:
            warning = (
                f"{', '.join(in_the_air)}: in the air, where the next plan will put their homes"
            )
            session.node.get_logger().warning(warning)
            response.message += f"; {warning}"
        return response

    def _event(self, goal: Any) -> threading.Event:
        return self._cancels.setdefault(bytes(goal.goal_id.uuid), threading.Event())

    def _cancel(self, goal: Any) -> CancelResponse:
        self._event(goal).set()
        return CancelResponse.ACCEPT

    async def _execute(self, goal: Any) -> Any:
        def report(progress: Progress) -> None:
            elapsed, length, makespan = map(float, progress)
            goal.publish_feedback(
                PlanMission.Feedback(elapsed=elapsed, best_length=length, best_makespan=makespan)
            )

        result = await self._answer(goal.request, PlanMission.Result(), self._event(goal), report)
        del self._cancels[bytes(goal.goal_id.uuid)]
        if result.error_code == ErrorCode.SUCCESS:
            plan = result.plan
            report(Progress(plan.planning_time, plan.total_length, plan.makespan))
            goal.succeed()
        elif goal.is_cancel_requested:
            goal.canceled()
        else:
            goal.abort()
        return result
