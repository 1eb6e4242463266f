"""The `path_follower` node: answers each vehicle's odometry with a Twist along its path."""

import math
from collections import deque
from statistics import median

from geometry_msgs.msg import Twist
from rclpy.node import Node

from ras_planner.errors import InputError
from ras_planner.mission.telemetry import locator
from ras_planner.model import Point, Pose, Wind, checks
from ras_planner.model.scenario import cruise_speed
from ras_planner.ros.common import qos
from ras_planner.ros.common.fleet import Fleet
from ras_planner.ros.common.fleet_parameters import FLEET_SPECS, MISSION_SPECS
from ras_planner.ros.common.parameters import Parameters, Spec
from ras_planner.ros.common.positions import Positions
from ras_planner.ros.common.runtime import run_node, steady_timer
from ras_planner.ros.common.steering import hear_paths, twist_message
from ras_planner.sim.guidance import Follower
from ras_planner.sim.motion import STOP, Command, Motion, VerticalRates

_SHARED = FLEET_SPECS | {"wind_topic": MISSION_SPECS["wind_topic"]}
SPECS = {name: spec._replace(read_only=True) for name, spec in _SHARED.items()} | {
    "turn_lag": Spec(0.0, checks.not_negative, "Seconds that a turn trails its Twist", "both", True)
}

# The odometry's period is the median of this many gaps, so that a lost message does not count.
GAPS = 5
WATCH_PERIOD = 0.2


class _Pilot:
    """Steers one vehicle."""

    def __init__(self, node: Node, fleet: Fleet, name: str) -> None:
        vehicle = fleet.vehicle(name, Pose(0.0, 0.0, 0.0))
        # The margin is what the planner leaves to spare; steering may use it.
        radius = vehicle.turn_radius / fleet.values.of(name, "turn_radius_margin")
        lag = fleet.values.of(name, "turn_lag")
        self._airspeed = cruise_speed(vehicle)
        self._follower = Follower(self._airspeed, radius, lag, VerticalRates.of(vehicle))
        self._follower.wind = fleet.forecast
        self._publisher = node.create_publisher(Twist, f"{name}/cmd_vel", qos.RELIABLE)
        self._gaps: deque[float] = deque(maxlen=GAPS)
        self._last_time: float | None = None
        self.moving = False
        hear_paths(node, f"{name}/path", fleet.frame_id, self._follower.follow)

    def steer(self, heard: locator.VehicleState) -> None:
        if self._last_time is not None and heard.time > self._last_time:
            self._gaps.append(heard.time - self._last_time)
        self._last_time = heard.time
        state = Motion(heard.x, heard.y, heard.z, heard.yaw, heard.yaw, heard.speed)
        self.send(self._follower.command(state, median(self._gaps)) if self._gaps else STOP)

    def hear_wind(self, velocity: Point) -> None:
        if math.hypot(*velocity) < self._airspeed:  # Which NaN is not.
            self._follower.wind = Wind.from_velocity(*velocity)

    def send(self, command: Command) -> None:
        self.moving = command != STOP
        self._publisher.publish(twist_message(command))


class PathFollower(Node):
    """A vehicle holds its last Twist, so one that can no longer be steered is told to stop."""

    def __init__(self) -> None:
        super().__init__("path_follower", allow_undeclared_parameters=True)
        self._pilots: dict[str, _Pilot] = {}  # destroy_node runs after a failed start too.
        fleet = Parameters(self, SPECS, Fleet).current
        if not fleet.ids:
            raise InputError("no vehicle to steer: set the parameter vehicles, or scenario")
        self._pilots = {name: _Pilot(self, fleet, name) for name in fleet.ids}
        self._positions = Positions(self, fleet.geo_origin)
        self._positions.on_state = lambda name, state: self._pilots[name].steer(state)
        self._positions.on_wind = lambda name, air: self._pilots[name].hear_wind(air)
        self._positions.follow(fleet)
        steady_timer(self, WATCH_PERIOD, self._stop_the_silent)
        self.get_logger().info(f"steering {', '.join(fleet.ids)}")

    def _stop_the_silent(self) -> None:
        for name, pilot in self._pilots.items():
            if pilot.moving and self._positions.silent(name):
                self.get_logger().warning(f"{self._positions.topic(name)} is silent: stopping")
                pilot.send(STOP)

    def destroy_node(self) -> None:
        for pilot in self._pilots.values():
            pilot.send(STOP)
        super().destroy_node()


def main() -> int:
    return run_node(PathFollower)
