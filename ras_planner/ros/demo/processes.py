"""The demo's nodes, each in a process of its own."""

import signal
import subprocess
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack, closing
from pathlib import Path

import rclpy
import yaml
from ament_index_python import get_package_prefix
from rclpy.signals import SignalHandlerOptions

from ras_planner.errors import PlanningError
from ras_planner.ros.common.isolation import private_domain

LOG_LINES_SHOWN = 20
SECONDS_TO_END = 10


class Processes:
    """Starts nodes with their output in `folder`. Close it to end them."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._running: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, executable: str, name: str, parameters: Mapping[str, object]) -> None:
        program = Path(get_package_prefix("ras_planner"), "lib", "ras_planner", executable)
        file = self._folder / f"{name}.yaml"
        file.write_text(yaml.safe_dump({"/**": {"ros__parameters": dict(parameters)}}))
        options = ["--disable-external-lib-logs", "-r", f"__node:={name}", "--params-file"]
        with (self._folder / f"{name}.log").open("w") as log:
            self._running[name] = subprocess.Popen(
                [program, "--ros-args", *options, file], stdout=log, stderr=log
            )

    def log(self, name: str) -> str:
        return (self._folder / f"{name}.log").read_text(errors="replace")

    def check(self) -> None:
        """Raise, with its last words, if a node has ended."""
        for name, process in self._running.items():
            if process.poll() is not None:
                tail = "\n".join(self.log(name).splitlines()[-LOG_LINES_SHOWN:])
                raise PlanningError(f"{name} ended with status {process.returncode}:\n{tail}")

    def close(self) -> None:
        for process in self._running.values():
            process.send_signal(signal.SIGTERM)
        for process in self._running.values():
            try:
                process.wait(SECONDS_TO_END)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def private_graph(stack: ExitStack) -> Processes:
    domain = stack.enter_context(private_domain())
    print(f"ROS domain {domain}, on this machine only")
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    processes = stack.enter_context(closing(Processes(folder)))
    quiet = ["--ros-args", "--disable-external-lib-logs"]
    rclpy.init(args=quiet, signal_handler_options=SignalHandlerOptions.NO)
    stack.callback(rclpy.try_shutdown)
    return processes
