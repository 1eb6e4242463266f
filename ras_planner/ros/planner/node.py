"""The node itself: it puts the parts together and keeps them in step."""

import os
import sys
import threading
import time
from functools import partial

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node

from ras_planner.mission.dispatch import automatic_request
from ras_planner.msg import MissionProgress
from ras_planner.ros.common import qos
from ras_planner.ros.common.runtime import refusal, run_node, steady_timer
from ras_planner.ros.planner.dispatcher import Dispatcher
from ras_planner.ros.planner.outputs import Outputs
from ras_planner.ros.planner.servers import Servers
from ras_planner.ros.planner.session import Session
from ras_planner.ros.planner.start_up import StartUp
from ras_planner.ros.planner.status import diagnostics_message, progress_message
from ras_planner.ros.planner.target_inputs import TargetInputs
from ras_planner.ros.planner.workers import Workers

_TICK = 0.1
_REPORT_PERIOD = 1.0
_REPORT_SHARE = 0.2  # of the node's time at most, which a very large mission would exceed
# The executor gives up the GIL for every message. While a worker plans, it gets it back only
# after this long, and Python's default of 5 ms would starve the odometry.
_SWITCH_INTERVAL = 0.0005


class PlannerNode(Node):
    def __init__(self) -> None:
        super().__init__("ras_planner", allow_undeclared_parameters=True)
        self._session = session = Session(self)
        self._outputs = Outputs(session)
        self._progress = self.create_publisher(MissionProgress, "ras_planner/progress", qos.LATCHED)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", qos.RELIABLE)
        self._drawn_origin = session.geo_origin
        self._next_report = self._earliest_report = 0.0
        if session.mission.published is not None:
            self._outputs.publish(*self._outputs.render(session.mission.published))
        else:
            self._outputs.draw()
        self._workers = Workers(self)
        self._start_up = StartUp(session)
        self._dispatcher = Dispatcher(session, self._outputs, self._start_up)
        self._targets = TargetInputs(session)
        steady_timer(self, _TICK, self._plan_if_due, MutuallyExclusiveCallbackGroup())
        steady_timer(self, _TICK, self._tick)
        # Last, so that a client that finds the services finds everything else too.
        self._servers = Servers(session, self._dispatcher, self._workers)
        self.get_logger().info(f"ready, with the vehicles {session.fleet.ids}")

    def destroy_node(self) -> None:
        if hasattr(self, "_session"):  # rclpy also destroys a node whose parameters were refused.
            self._session.close()
        super().destroy_node()

    def _tick(self) -> None:
        session = self._session
        now = time.monotonic()
        self._targets.retry()
        with session.lock:
            session.control.tick()
            news = session.control.changed or session.control.progress_due
            if now >= self._earliest_report and (news or now >= self._next_report):
                self._report()
                self._next_report = now + _REPORT_PERIOD
                self._earliest_report = now + (time.monotonic() - now) / _REPORT_SHARE
            self._outputs.draw_vehicles()

    async def _plan_if_due(self) -> None:
        """Its timer does not call it again until it has returned."""
        control = self._session.control
        with control.lock:
            if not control.plan_is_due():
                return
            request = automatic_request(control)
        try:
            await self._workers.run("automatic", partial(self._dispatcher.run, request))
        except Exception as error:
            refusal(self, error, control.replan_error)
            control.tried(error)
        else:
            control.tried()

    def _report(self) -> None:
        session = self._session
        header = self._outputs.header()
        if session.control.changed or session.mission.flights:
            session.save()  # First, so that a restart never takes back a reported visit.
        if session.control.changed or session.geo_origin != self._drawn_origin:
            self._outputs.draw()
        session.control.changed = False
        session.control.progress_due = False
        self._drawn_origin = session.geo_origin
        self._progress.publish(progress_message(session, header))
        ready = self._start_up.search_ready
        waiting = self._workers.waiting
        self._diagnostics.publish(diagnostics_message(session, header, ready, waiting))


def main() -> int:
    sys.setswitchinterval(_SWITCH_INTERVAL)
    status = run_node(PlannerNode)
    if threading.active_count() > 1:  # A compile cannot be interrupted, and need not finish.
        sys.stdout.flush()
        os._exit(status)
    return status
