"""A fleet of vehicle_agent processes, and the vehicles and the operator that they listen to."""

import time

from nav_msgs.msg import Odometry

from ras_planner.msg import TargetArray
from ras_planner.ros.common import qos
from ras_planner.ros.common.convert import pose_message, target_message
from ras_planner.srv import PlanTours
from support.ros import wait_until

ODOMETRY_PERIOD = 0.5


class AgentFleet:
    """Publishes a scenario's odometry and targets. `parameters` go to each agent that it starts."""

    def __init__(self, graph, scenario, **parameters):
        self.graph, self.scenario = graph, scenario
        self.names = [vehicle.id for vehicle in scenario.vehicles]
        self.processes = {}
        self._parameters = {
            "vehicles": self.names,
            "silence_timeout": 600.0,  # A starved probe must not look like a silent vehicle.
            **{f"{vehicle.id}.turn_radius": vehicle.turn_radius for vehicle in scenario.vehicles},
            **parameters,
        }
        self._targets = {}
        self._odometry = [graph.publisher(Odometry, f"{n}/odom", qos.SENSOR) for n in self.names]
        graph.node.create_timer(ODOMETRY_PERIOD, self._report)
        self.publish_targets(scenario.targets)

    def _report(self):
        for vehicle, publisher in zip(self.scenario.vehicles, self._odometry, strict=True):
            message = Odometry()
            message.pose.pose = pose_message(vehicle.x, vehicle.y, vehicle.yaw)
            publisher.publish(message)

    def publish_targets(self, targets, topic="targets"):
        if topic not in self._targets:
            self._targets[topic] = self.graph.publisher(TargetArray, topic, qos.LATCHED)
        self._targets[topic].publish(TargetArray(targets=[target_message(t) for t in targets]))

    def start(self, *names, **parameters):
        for name in names or self.names:
            given = {**self._parameters, **parameters, "vehicle_id": name}
            remap = ["-r", f"__node:={name}_agent"]
            self.processes[name] = self.graph.start("vehicle_agent", given, remap)

    def call(self, name=None, **fields):
        service = f"{name or self.names[0]}/plan"
        return self.graph.call(PlanTours, service, PlanTours.Request(**fields))

    def call_until(self, condition, name=None, timeout=120.0, **fields):
        """Repeat an unrefined round until its response meets a condition, and return that."""

        def attempt():
            response = self.call(name, **{"algorithm": "mva", **fields})
            if condition(response):
                return response
            print(response.error_msg, response.plan.warnings)
            time.sleep(ODOMETRY_PERIOD / 2)

        return wait_until(attempt, "the fleet's answer", timeout)

    def wait_for_all(self, timeout=120.0):
        """Return once every agent has heard the others, its vehicle and the targets."""
        for name in self.names:
            self.graph.client(PlanTours, f"{name}/plan")
        whole = (len(self.names), len(self.scenario.targets))
        self.call_until(
            lambda response: (len(response.plan.tours), len(visited(response))) == whole,
            timeout=timeout,
            dry_run=True,
        )


def visited(response):
    return sorted(name for tour in response.plan.tours for name in tour.target_ids)
