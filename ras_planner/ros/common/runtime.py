"""The life of a node's process: start, spin, and a clean end on Ctrl-C."""

import signal
import sys
import threading
import traceback
from collections.abc import Callable
from typing import Any

import rclpy
from rclpy.callback_groups import CallbackGroup
from rclpy.clock import Clock, ClockType
from rclpy.exceptions import ParameterException
from rclpy.executors import SingleThreadedExecutor
from rclpy.logging import get_logger
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.timer import Timer

from ras_planner.errors import ErrorCode, PlanningError
from ras_planner.mission.control import Level

BAD_INPUT_STATUS = 2

# Python runs a signal's handler only between waits, so no wait may be longer than this.
_LONGEST_WAIT = 0.2


def run_node(make_node: Callable[[], Node]) -> int:
    """Spin a node on one thread until SIGINT or SIGTERM, and return the exit status."""
    stop = threading.Event()
    # rclpy's own handlers shut the context down under a running callback, which then fails.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except Exception as error:  # rclpy has no public type for malformed --ros-args.
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT_STATUS
    try:
        _spin(make_node(), stop)
    except (PlanningError, ParameterException) as error:
        get_logger("ras_planner").fatal(str(error))
        return BAD_INPUT_STATUS
    finally:
        # Launch sends a second Ctrl-C, which must not land after Python drops its handlers.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
        rclpy.try_shutdown()
    return 0


def _spin(node: Node, stop: threading.Event) -> None:
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    steady_timer(node, _LONGEST_WAIT, lambda: None)
    try:
        while not stop.is_set():
            executor.spin_once()
    finally:
        node.destroy_node()


def steady_timer(
    node: Node, period: float, callback: Callable[[], Any], group: CallbackGroup | None = None
) -> Timer:
    """Make a timer that runs in real time, even while simulated time stands still."""
    return node.create_timer(period, callback, group, clock=Clock(clock_type=ClockType.STEADY_TIME))


def seconds(node: Node) -> float:
    """Return the node's time, which is simulated under `use_sim_time`."""
    return node.get_clock().now().nanoseconds * 1e-9


def log_at(node: Node, level: Level, text: str) -> None:
    # rclpy ties a severity to each line of code that logs.
    if level is Level.ERROR:
        node.get_logger().error(text)
    elif level is Level.WARN:
        node.get_logger().warning(text)
    else:
        node.get_logger().info(text)


def refusal(node: Node, error: Exception, last: str = "") -> tuple[int, str]:
    """Return a failure as `error_code` and `error_msg`, and log it unless it repeats `last`."""
    if isinstance(error, PlanningError):
        if str(error) != last:
            node.get_logger().warning(f"refused: {error}")
        return int(error.code), str(error)
    node.get_logger().error("".join(traceback.format_exception(error)))
    return int(ErrorCode.INTERNAL), f"internal error: {error!r}"
