"""A planner node with vehicles that stay wherever a test puts them."""

import itertools
import math

from nav_msgs.msg import Odometry, Path
from rclpy.duration import Duration
from std_msgs.msg import Header

from ras_planner import msg
from ras_planner.ros.common import qos
from ras_planner.ros.common.convert import point_message, pose_message
from ras_planner.srv import PlanTours, UpdateTargets
from support.ros import wait_until

_NAMESPACES = (f"/fleet{number}" for number in itertools.count())


def target(name, x=0.0, y=0.0, **fields):
    return msg.Target(id=name, position=point_message(x, y), **fields)


def vehicle(name, x=0.0, y=0.0, yaw=0.0, **fields):
    return msg.Vehicle(id=name, pose=pose_message(x, y, yaw), **fields)


def odometry(x, y, yaw=0.0, z=0.0, forward=0.0, left=0.0):
    message = Odometry(header=Header(frame_id="map"), child_frame_id="base_link")
    message.pose.pose = pose_message(x, y, yaw, z)
    message.twist.twist.linear.x, message.twist.twist.linear.y = float(forward), float(left)
    return message


def planned(plan):
    return sorted(name for tour in plan.tours for name in tour.target_ids)


def points(path):
    return [(pose.pose.position.x, pose.pose.position.y) for pose in path.poses]


def start_of(tour):
    position, q = tour.start.position, tour.start.orientation
    return position.x, position.y, math.remainder(2 * math.atan2(q.z, q.w), math.tau)


class Planner:
    """Starts a planner in a namespace of its own. `reports` maps topics to what is sent there."""

    def __init__(self, graph, parameters, ros_args=(), namespace=None):
        self.graph = graph
        self.ns = next(_NAMESPACES) if namespace is None else namespace
        self.parameters = {"algorithm": "mva", "turn_radius": 100, **parameters}
        self.reports = {}
        self._ros_args = [*ros_args, "-r", f"__ns:={self.ns or '/'}"]
        self._publishers = {}
        self.progress = graph.listen(msg.MissionProgress, f"{self.ns}/ras_planner/progress")
        self.plans = graph.listen(msg.Plan, f"{self.ns}/ras_planner/current_plan")
        self._timer = graph.node.create_timer(0.05, self._report)
        self.start()

    def start(self):
        given = {name: value for name, value in self.parameters.items() if value is not None}
        self.node = self.graph.start("planner", given, self._ros_args)

    def restart(self):
        """Kill the node with SIGKILL, start it again, and wait until it is up."""
        self.node.kill()
        self.start()
        # DDS is slow to miss the killed node, and requests sent to that one get no answer.
        client, calls = self.graph.client(PlanTours, f"{self.ns}/ras_planner/plan"), []

        def answered():
            if "ready" in self.node.output:
                calls.append(client.call_async(PlanTours.Request(algorithm="mva", dry_run=True)))
            return any(call.done() for call in calls)

        wait_until(answered, "the planner to start again")

    def stop(self):
        self._timer.cancel()
        return self.node.interrupt()

    def _report(self):
        for topic, message in list(self.reports.items()):
            self.publisher(type(message), topic, qos.SENSOR).publish(message)

    def publisher(self, kind, topic, profile=qos.LATCHED):
        if topic not in self._publishers:
            self._publishers[topic] = self.graph.publisher(kind, f"{self.ns}/{topic}", profile)
        return self._publishers[topic]

    def place(self, name, *pose, **motion):
        """Put a vehicle somewhere, and wait until the planner has heard it there."""
        self.reports[f"{name}/odom"] = odometry(*pose, **motion)
        self.until(lambda answer: _starts_at(answer, name, pose), algorithm="mva")

    def fly_east(self, name, metres, speed=20.0):
        """Move a vehicle that has not yet flown along y = 0, stamped as late as that would take."""
        report = odometry(metres, 0)
        arrival = self.graph.node.get_clock().now() + Duration(seconds=metres / speed)
        report.header.stamp = arrival.to_msg()
        self.reports[f"{name}/odom"] = report
        self.until(lambda answer: _starts_at(answer, name, (metres, 0)), algorithm="mva")

    def set_targets(self, targets, frame_id="map"):
        array = msg.TargetArray(header=Header(frame_id=frame_id), targets=targets)
        self.publisher(msg.TargetArray, "targets").publish(array)

    def use_targets(self, targets):
        """Publish targets, and wait until the planner has them."""
        self.set_targets(targets)
        ids, anyone = sorted(each.id for each in targets), [vehicle("anyone", turn_radius=1.0)]
        self.until(lambda a: not a.error_code and planned(a.plan) == ids, vehicles=anyone)

    def update(self, **fields):
        request = UpdateTargets.Request(**fields)
        return self.graph.call(UpdateTargets, f"{self.ns}/ras_planner/update_targets", request)

    def call(self, request=None, **fields):
        request = request or PlanTours.Request(**fields)
        return self.graph.call(PlanTours, f"{self.ns}/ras_planner/plan", request)

    def plan(self, request=None, **fields):
        answer = self.call(request, **fields)
        assert answer.error_code == 0, answer.error_msg
        return answer.plan

    def until(self, accept, **fields):
        """Make dry runs until one's answer is accepted, and return that answer."""

        def attempt():
            answer = self.call(dry_run=True, **fields)
            return answer if accept(answer) else None

        return wait_until(attempt, "the expected answer")

    def ready(self):
        return self.until(lambda answer: answer.error_code == 0)

    def progress_until(self, accept):
        def attempt():
            return next((each for each in self.progress[-1:] if accept(each)), None)

        return wait_until(attempt, "the expected progress")

    def set(self, values):
        return self.graph.set_parameters(f"{self.ns}/ras_planner", values)

    def latched(self, kind, topic):
        """Return what a subscriber that comes now is given."""
        return self.graph.latched(kind, f"{self.ns}/{topic}")

    def path(self, name, topic="path"):
        return self.latched(Path, f"{name}/{topic}")


def _starts_at(answer, name, pose):
    starts = [start_of(tour) for tour in answer.plan.tours if tour.vehicle_id == name]
    return bool(starts) and math.dist(starts[0][:2], pose[:2]) < 1e-6
