"""The node itself: it puts the parts together and keeps them in step."""

import os
import statistics
import sys
import threading
import time
from collections import deque
from itertools import pairwise

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node

from ras_planner.msg import MissionProgress
from ras_planner.ros.common import qos
from ras_planner.ros.common.runtime import run_node, seconds, steady_timer
from ras_planner.ros.planner.auto_replan import AutoReplan
from ras_planner.ros.planner.dispatcher import Dispatcher
from ras_planner.ros.planner.outputs import Outputs
from ras_planner.ros.planner.servers import Servers
from ras_planner.ros.planner.session import Session
from ras_planner.ros.planner.start_up import StartUp
from ras_planner.ros.planner.status import diagnostics_message, progress_message
from ras_planner.ros.planner.target_inputs import TargetInputs
from ras_planner.ros.planner.workers import Workers

_TICK = 0.1
_CLOCK_READINGS = 6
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
        self._silent: set[str] = set()
        self._readings: deque[tuple[float, float]] = deque(maxlen=_CLOCK_READINGS)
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
        replan = AutoReplan(session, self._dispatcher, self._workers)
        steady_timer(self, _TICK, replan.check, MutuallyExclusiveCallbackGroup())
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
        self._time_the_clock(now)
        with session.lock:
            self._watch_silence()
            news = session.changed or session.progress_due
            if now >= self._earliest_report and (news or now >= self._next_report):
                self._report()
                self._next_report = now + _REPORT_PERIOD
                self._earliest_report = now + (time.monotonic() - now) / _REPORT_SHARE
            self._outputs.draw_vehicles()

    def _time_the_clock(self, now: float) -> None:
        self._readings.append((now, seconds(self)))
        rates = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(self._readings)]
        # The median ignores a leap, and a clock that ticks seldom still gets a real second.
        # The last three show a speed-up at once, which would otherwise make lead-ins too short.
        medians = (statistics.median(some or [1.0]) for some in (rates, rates[-3:]))
        self._session.clock_rate = max(1.0, *medians)

    def _watch_silence(self) -> None:
        session = self._session
        positions = self._session.positions
        silent = {name for name in session.fleet.ids if positions.silent(name)}
        for name in silent - self._silent:
            session.mission.lose_touch(name)
            self.get_logger().warning(f"vehicle {name!r} is silent on {positions.topic(name)}")
        for name in (self._silent - silent).intersection(session.fleet.ids):
            self.get_logger().info(f"vehicle {name!r} is heard")
        session.progress_due |= silent != self._silent
        self._silent = silent

    def _report(self) -> None:
        session = self._session
        header = self._outputs.header()
        if session.changed or session.mission.flights:
            session.save()  # First, so that a restart never takes back a reported visit.
        if session.changed or session.geo_origin != self._drawn_origin:
            self._outputs.draw()
        session.changed = session.progress_due = False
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
