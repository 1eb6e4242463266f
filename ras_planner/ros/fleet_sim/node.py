"""The `fleet_sim` node: a scenario's vehicles, flying the paths or missions that they are sent."""

import math
import time
from functools import partial

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Twist, TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import NavSatFix, NavSatStatus
from std_msgs.msg import Header

from ras_planner.errors import InputError
from ras_planner.formats.geodesy import Projection
from ras_planner.model import Point
from ras_planner.msg import TargetArray
from ras_planner.ros.common import qos
from ras_planner.ros.common.convert import pose_message, target_message
from ras_planner.ros.common.parameters import Parameters
from ras_planner.ros.common.runtime import run_node, steady_timer
from ras_planner.ros.common.steering import command_from, hear_paths
from ras_planner.ros.fleet_sim.mavlink_aircraft import MavlinkAircraft
from ras_planner.ros.fleet_sim.settings import SPECS, SimSettings
from ras_planner.sim.aircraft import Aircraft
from ras_planner.sim.fleet import make_fleet
from ras_planner.sim.motion import Motion

NANOSECONDS = 1_000_000_000
# Real seconds between ticks while paused, and the bounds on that time otherwise.
PAUSED_PERIOD = 0.1
SHORTEST_PERIOD = 1e-4
LONGEST_PERIOD = 3600.0
# Real seconds for which time stands still for a controller that has not answered.
LONGEST_WAIT = 2.0
ANSWER_PERIOD = 0.01  # Real seconds between looks at the MAVLink sockets.
WIND_PERIOD = 1.0  # Simulated seconds between estimates of the wind, as from an autopilot.
# Deep enough that a reliable subscriber loses nothing of a track when time runs fast.
ODOMETRY = QoSProfile(depth=200)


class _Reporter:
    """Publishes where one vehicle is, and the wind that it flies in."""

    def __init__(
        self, node: Node, name: str, own_map: Projection | None, settings: SimSettings
    ) -> None:
        self._map = own_map
        self._body = f"{name}/base_link"
        profile = qos.SENSOR if self._map else ODOMETRY
        self._odometry = node.create_publisher(Odometry, settings.topic(name, "odom"), profile)
        if self._map:
            self._fixes = node.create_publisher(NavSatFix, settings.topic(name, "fix"), profile)
        self._wind_due = -math.inf
        self._estimates = None
        if not settings.autopilot:  # A model sends its own, over MAVLink.
            topic = settings.topic(name, "wind")
            self._estimates = node.create_publisher(TwistWithCovarianceStamped, topic, profile)

    def report(self, header: Header, state: Motion) -> None:
        odometry = Odometry(header=header, child_frame_id=self._body)
        odometry.pose.pose = pose_message(state.x, state.y, state.yaw, state.z)
        twist = odometry.twist.twist
        drift = state.course - state.yaw
        twist.linear.x = state.speed * math.cos(drift)
        twist.linear.y = state.speed * math.sin(drift)
        twist.linear.z = state.climb_rate
        twist.angular.z = state.turn_rate
        self._odometry.publish(odometry)
        if self._map:
            fix = NavSatFix(header=Header(stamp=header.stamp, frame_id=self._body))
            fix.status.status = NavSatStatus.STATUS_FIX
            fix.status.service = NavSatStatus.SERVICE_GPS
            fix.latitude, fix.longitude = self._map.to_lat_lon(state[:2])[0].tolist()
            fix.altitude = state.z
            self._fixes.publish(fix)

    def report_wind(self, header: Header, wind: Point) -> None:
        now = header.stamp.sec + header.stamp.nanosec / NANOSECONDS
        if self._estimates is None or now < self._wind_due:
            return
        self._wind_due = now + WIND_PERIOD
        estimate = TwistWithCovarianceStamped(header=header)
        air = estimate.twist.twist.linear
        air.x, air.y = wind
        self._estimates.publish(estimate)


class FleetSim(Node):
    """Each tick flies one odometry period. On a busy machine time runs slower, but never skips."""

    def __init__(self) -> None:
        super().__init__("fleet_sim", allow_undeclared_parameters=True)
        self._settings = Parameters(self, SPECS, SimSettings, self._reconfigure)
        settings = self._settings.current
        values = settings.values
        self._fleet: dict[str, Aircraft | MavlinkAircraft] = {}
        self._reporters: dict[str, _Reporter] = {}
        self._answered: set[str] = set()
        self._awaited: set[str] = set()
        self._last_tick = time.monotonic()
        if settings.autopilot:
            self._add_autopilots(settings)
        else:
            self._add_followers(settings)

        # Without use_sim_time, stamps should be near those of the nodes that use the real clock.
        self._now = 0 if self.get_parameter("use_sim_time").value else time.time_ns()
        self._clock_topic = self.create_publisher(Clock, "/clock", qos.RELIABLE)
        if values["publish_targets"]:
            targets = [target_message(target) for target in settings.scenario.targets]
            self._targets = self.create_publisher(TargetArray, "targets", qos.LATCHED)
            self._targets.publish(TargetArray(header=self._header(), targets=targets))
        self._timer = steady_timer(self, PAUSED_PERIOD, self._tick)
        self._set_pace()
        self.get_logger().info(f"simulating {', '.join(self._fleet)} ({values['model']})")

    def _add_followers(self, settings: SimSettings) -> None:
        values = settings.values
        fleet = make_fleet(settings.scenario, values["model"], settings.wind, settings.geo_origin)
        for name, (aircraft, own_map) in fleet.items():
            self._fleet[name] = aircraft
            self._reporters[name] = _Reporter(self, name, own_map, settings)
            if values["control"] == "twist":
                obey = partial(self._obey, name, aircraft)
                self.create_subscription(Twist, f"{name}/cmd_vel", obey, qos.SENSOR)
            else:
                hear_paths(self, settings.topic(name, "path"), values["frame_id"], aircraft.follow)

    def _add_autopilots(self, settings: SimSettings) -> None:
        for index, vehicle in enumerate(settings.scenario.vehicles):
            aircraft = MavlinkAircraft(index, lambda: self._settings.current)
            self._fleet[vehicle.id] = aircraft
            self._reporters[vehicle.id] = _Reporter(self, vehicle.id, None, settings)
            self.get_logger().info(
                f"{vehicle.id}: a model of {settings.autopilot} at {aircraft.url}"
            )
        # Autopilots answer between ticks too, and while time is paused.
        steady_timer(self, ANSWER_PERIOD, self._answer)

    def _answer(self) -> None:
        for aircraft in self._fleet.values():
            aircraft.fly(0.0)

    def _reconfigure(self) -> None:
        self._set_pace()
        for aircraft in self._fleet.values():
            aircraft.set_wind(self._settings.current.wind)

    def _set_pace(self) -> None:
        values = self._settings.current.values
        rate = values["odom_rate"] * values["time_scale"]
        period = min(max(1 / rate, SHORTEST_PERIOD), LONGEST_PERIOD) if rate else PAUSED_PERIOD
        self._timer.timer_period_ns = round(period * NANOSECONDS)
        self._timer.reset()

    def _obey(self, name: str, aircraft: Aircraft, twist: Twist) -> None:
        self._answered.add(name)
        try:
            aircraft.hold(command_from(twist))
        except InputError as error:
            self.get_logger().error(f"vehicle {name!r}: {error}", throttle_duration_sec=5)

    def _tick(self) -> None:
        values = self._settings.current.values
        active = [name for name in self._fleet if not values.of(name, "silent")]
        # Lockstep: a controller that answered the last odometry gets to answer this one too.
        waiting = self._awaited.intersection(active) - self._answered
        if waiting and time.monotonic() - self._last_tick < LONGEST_WAIT:
            return
        self._awaited = self._answered
        self._answered = set()
        self._last_tick = time.monotonic()

        if values["time_scale"]:
            self._now += round(NANOSECONDS / values["odom_rate"])
            for name in active:
                self._fleet[name].fly(1 / values["odom_rate"])
        header = self._header()
        self._clock_topic.publish(Clock(clock=header.stamp))
        for name in active:
            self._reporters[name].report(header, self._fleet[name].state)
            self._reporters[name].report_wind(header, self._settings.current.wind)

    def _header(self) -> Header:
        sec, nanosec = divmod(self._now, NANOSECONDS)
        frame_id = self._settings.current.values["frame_id"]
        return Header(stamp=Time(sec=sec, nanosec=nanosec), frame_id=frame_id)


def main() -> int:
    return run_node(FleetSim)
