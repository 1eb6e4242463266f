"""Real nodes in their own processes, and a probe node that talks to them over DDS."""

import signal
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import rclpy
import yaml
from ament_index_python import get_package_prefix
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.exceptions import InvalidHandle
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter

from ras_planner.ros.common import qos
from ras_planner.ros.common.isolation import private_domain

# Only a failing test waits this long, so it can be generous to a loaded machine.
PATIENCE = 90.0


def wait_until(condition, what="a condition", timeout=PATIENCE):
    """Return the first true value of `condition()`."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout:g} s for {what}")
        time.sleep(0.02)
    return value


class NodeProcess:
    """One of the package's executables, with its output kept in a file."""

    def __init__(self, executable, parameters, ros_args, stem):
        program = Path(get_package_prefix("ras_planner"), "lib", "ras_planner", executable)
        command = [program, "--ros-args", "--disable-external-lib-logs", *ros_args]
        if parameters:
            file = stem.with_suffix(".yaml")
            file.write_text(yaml.dump({"/**": {"ros__parameters": parameters}}, Dumper=_NoAliases))
            command += ["--params-file", file]
        self._log = stem.with_suffix(".log")
        with self._log.open("w") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log, cwd=stem.parent)

    @property
    def output(self):
        return self._log.read_text(errors="replace")

    def wait(self):
        return self.process.wait(PATIENCE)

    def interrupt(self):
        """Press Ctrl-C, and return the exit status."""
        self.process.send_signal(signal.SIGINT)
        return self.wait()

    def kill(self):
        self.process.kill()
        self.wait()


class _NoAliases(yaml.SafeDumper):
    """ROS's parameter parser does not read YAML aliases."""

    def ignore_aliases(self, data):
        return True


class Graph:
    """Starts nodes and talks to them. Make it inside `private_domain()`, and close it."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.processes = []
        self._clients = {}
        self._context = rclpy.Context()
        rclpy.init(args=["--ros-args", "--disable-external-lib-logs"], context=self._context)
        self.node = rclpy.create_node("probe", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def _spin(self):
        while not self._closing.is_set():
            with suppress(InvalidHandle):  # A subscription was destroyed after it became ready.
                self._executor.spin_once(0.1)

    def start(self, executable, parameters=None, ros_args=()):
        stem = self.folder / f"{executable}-{len(self.processes)}"
        self.processes.append(NodeProcess(executable, parameters, ros_args, stem))
        return self.processes[-1]

    def listen(self, kind, topic, profile=qos.LATCHED):
        """Return a list that grows by each message on a topic."""
        messages = []
        self.node.create_subscription(kind, topic, lambda m: messages.append(m), profile)
        return messages

    def latched(self, kind, topic):
        """Return what a subscriber that comes now is given."""
        messages = []
        subscription = self.node.create_subscription(
            kind, topic, lambda m: messages.append(m), qos.LATCHED
        )
        wait_until(messages.copy, f"a message on {topic}")
        result_of(self._executor.create_task(self.node.destroy_subscription, subscription))
        return messages[0]

    def publisher(self, kind, topic, profile=qos.RELIABLE):
        return self.node.create_publisher(kind, topic, profile)

    def client(self, kind, name):
        """Return a client whose service is ready."""
        if name not in self._clients:
            self._clients[name] = self.node.create_client(kind, name, qos_profile=qos.SERVICE)
        wait_until(self._clients[name].service_is_ready, f"the service {name}")
        return self._clients[name]

    def call(self, kind, name, request=None):
        return result_of(self.client(kind, name).call_async(request or kind.Request()), name)

    def set_parameters(self, node_name, values):
        """Set parameters all at once, and return the result with `successful` and `reason`."""
        changes = [Parameter(k, value=v).to_parameter_msg() for k, v in values.items()]
        request = SetParametersAtomically.Request(parameters=changes)
        service = f"{node_name}/set_parameters_atomically"
        return self.call(SetParametersAtomically, service, request).result

    def close(self):
        self._closing.set()
        running = [node for node in self.processes if node.process.poll() is None]
        for node in running:  # A killed node would leave its shared memory behind.
            node.process.terminate()
        for node in running:
            try:
                node.process.wait(10)
            except subprocess.TimeoutExpired:
                node.kill()
        self._thread.join()
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.try_shutdown()


def result_of(future, what="an answer"):
    done = threading.Event()
    future.add_done_callback(lambda _: done.set())
    if not done.wait(PATIENCE):
        raise TimeoutError(f"waited {PATIENCE:g} s for {what}")
    return future.result()


@contextmanager
def private_graph(folder):
    with private_domain():
        graph = Graph(folder)
        try:
            yield graph
        finally:
            graph.close()
            for node in graph.processes:  # pytest shows this when a test has failed.
                print(node.output[-4000:])


def time_of(message):
    return message.header.stamp.sec + message.header.stamp.nanosec * 1e-9
