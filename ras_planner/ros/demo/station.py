"""The demo's ground station: asks for a plan, lets time run, and records what is flown."""

import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from nav_msgs.msg import Odometry
from rcl_interfaces.srv import SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile

from ras_planner.errors import ErrorCode, InputError, PlanningError
from ras_planner.model import Plan, Point, Scenario, Tour
from ras_planner.ros.common.convert import plan_from
from ras_planner.sim.tracks import PATIENCE
from ras_planner.srv import PlanTours

# Real seconds with no progress before giving up; a first start may compile the search.
TIMEOUT = 180.0
RETRY_PERIOD = 0.5
POLL_PERIOD = 0.1
BAD_INPUT_CODES = {InputError.code, *(kind.code for kind in InputError.__subclasses__())}
WHOLE_TRACK = QoSProfile(depth=5000)


class _FlownTrack:
    def __init__(self) -> None:
        self.points: list[Point] = []
        self.length = 0.0
        self.parked = True

    def add(self, odometry: Odometry) -> None:
        place = (odometry.pose.pose.position.x, odometry.pose.pose.position.y)
        self.parked = not odometry.twist.twist.linear.x
        if place not in self.points[-1:]:
            self.length += math.dist(place, self.points[-1]) if self.points else 0.0
            self.points.append(place)

    def is_over(self, tour: Tour) -> bool:
        """Whether the vehicle has flown and parked, or has lost its way."""
        lost = self.length > PATIENCE * (tour.length + math.tau * tour.turn_radius)
        return lost or (self.parked and self.length >= tour.length / 2)


class Station(Node):
    """`check` is called while waiting, and raises if the wait is in vain."""

    def __init__(self, scenario: Scenario, check: Callable[[], None], topic: str = "odom") -> None:
        super().__init__("demo")
        self._scenario = scenario
        self._check = check
        self._tracks = {vehicle.id: _FlownTrack() for vehicle in scenario.vehicles}
        for name, track in self._tracks.items():
            self.create_subscription(Odometry, f"{name}/{topic}", track.add, WHOLE_TRACK)
        self._pace: Any = self.create_client(SetParameters, "fleet_sim/set_parameters")
        self._spinner = SingleThreadedExecutor()
        self._spinner.add_node(self)

    def plan(self, services: Sequence[str], request: PlanTours.Request) -> Plan:
        """Wait for all the services, and call the first until it has heard of everything."""
        clients: list[Any] = [self.create_client(PlanTours, name) for name in services]
        for name, client in zip(services, clients, strict=True):
            self._wait(client.service_is_ready, f"the service {name}")
        self._wait(lambda: all(track.points for track in self._tracks.values()), "odometry")
        deadline = time.monotonic() + TIMEOUT
        while True:
            response = self._call(clients[0], request)
            if response.error_code not in (ErrorCode.SUCCESS, ErrorCode.NO_ODOMETRY):
                kind = InputError if response.error_code in BAD_INPUT_CODES else PlanningError
                raise kind(f"{services[0]} refused: {response.error_msg}")
            if not response.error_code and self._is_whole(plan := plan_from(response.plan)):
                return plan
            if time.monotonic() > deadline:
                raise PlanningError(response.error_msg or "the plan leaves out part of the mission")
            self._wait(partial(_has_passed, time.monotonic() + RETRY_PERIOD), "a pause")

    def fly(self, plan: Plan, time_scale: float) -> dict[str, list[Point]]:
        """Run the simulator until every vehicle has parked, and return the tracks."""
        self._set_pace(time_scale)
        while not self._is_over(plan):
            self._wait(partial(self._has_gone_on, plan, self._flown()), "a vehicle to move")
        return {name: track.points for name, track in self._tracks.items()}

    def _set_pace(self, time_scale: float) -> None:
        self._wait(self._pace.service_is_ready, "the simulator")
        scale = Parameter("time_scale", value=time_scale).to_parameter_msg()
        (result,) = self._call(self._pace, SetParameters.Request(parameters=[scale])).results
        if not result.successful:
            raise PlanningError(result.reason)

    def _is_whole(self, plan: Plan) -> bool:
        targets = len(plan.unassigned) + sum(len(tour.targets) for tour in plan.tours)
        return (len(plan.tours), targets) == (len(self._tracks), len(self._scenario.targets))

    def _flown(self) -> float:
        return sum(track.length for track in self._tracks.values())

    def _is_over(self, plan: Plan) -> bool:
        return all(self._tracks[tour.vehicle].is_over(tour) for tour in plan.tours)

    def _has_gone_on(self, plan: Plan, flown: float) -> bool:
        return self._flown() > flown or self._is_over(plan)

    def _call(self, client: Any, request: Any) -> Any:
        future = client.call_async(request)
        self._wait(future.done, f"an answer from {client.srv_name}")
        return future.result()

    def _wait(self, condition: Callable[[], bool], what: str) -> None:
        deadline = time.monotonic() + TIMEOUT
        while not condition():
            self._check()
            if _has_passed(deadline):
                raise PlanningError(f"waited {TIMEOUT:g} s for {what}")
            self._spinner.spin_once(POLL_PERIOD)


def _has_passed(moment: float) -> bool:
    return time.monotonic() > moment
