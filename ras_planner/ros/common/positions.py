"""Subscriptions to vehicles' positions, in one frame, and who has fallen silent."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from sensor_msgs.msg import NavSatFix, NavSatStatus

from ras_planner.errors import InputError, NoOdometryError
from ras_planner.formats.positions import lat_lon
from ras_planner.mission.locator import Locator, VehicleState
from ras_planner.mission.own_frame import OwnFrame
from ras_planner.mission.samples import Sample, enu_sample, px4_sample
from ras_planner.model import Point
from ras_planner.ros.common import px4, qos
from ras_planner.ros.common.fleet import Source
from ras_planner.ros.common.runtime import seconds, steady_timer

_TICK = 0.1
# A busy node, or a leap of simulated time, must not make a vehicle look silent. So silence also
# takes this many ticks, between which the executor has had the chance to deliver a message.
_QUIET_TICKS = 5
_DISCOVERY_TIME = 3.0  # seconds for DDS to connect a new subscription


def message_type(kind: str) -> type:
    """Return the message type of a position source."""
    if kind != "px4":
        return Odometry if kind == "odometry" else PoseStamped
    return px4.px4_type("VehicleOdometry")


def _time(stamp: Any, now: float) -> float:
    return stamp.sec + stamp.nanosec * 1e-9 or now


def read_sample(kind: str, message: Any, now: float) -> Sample:
    """Read a source's message. One with no stamp is taken to be from `now`."""
    if kind == "px4":
        fields = (message.position.tolist(), message.q.tolist(), message.velocity.tolist())
        time = message.timestamp_sample * 1e-6 or now
        return px4_sample(time, *fields, message.pose_frame, message.velocity_frame)
    pose = message.pose
    velocity = None
    in_body = True
    if kind == "odometry":
        pose = pose.pose
        linear = message.twist.twist.linear
        velocity = (linear.x, linear.y, linear.z)
        in_body = not message.child_frame_id or message.child_frame_id != message.header.frame_id
    p = pose.position
    q = pose.orientation
    time = _time(message.header.stamp, now)
    return enu_sample(time, (p.x, p.y, p.z), (q.w, q.x, q.y, q.z), velocity, in_body)


class _Feed:
    """What is known of one vehicle's topics."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.locator = Locator(source.origin, spherical=source.kind == "px4")
        self.px4_origin: Point | None = None
        self.subscriptions: list[Any] = []
        self.frame_id = ""
        self.heard_at: float | None = None
        self.quiet_ticks = 0
        self.fault = ""
        self.fix_fault = ""


class Positions:
    """Follows vehicles. Its queries may be called from any thread.

    `geo_origin` is the (lat, lon) of the common frame. While it is None, the own origin of the
    vehicle `anchor` becomes the common one.
    """

    def __init__(
        self,
        node: Node,
        geo_origin: Point | None = None,
        on_state: Callable[[str, VehicleState], None] = lambda name, state: None,
    ) -> None:
        self.geo_origin = geo_origin
        self._node = node
        self._on_state = on_state
        self._links: dict[str, _Feed] = {}
        self._timeout = math.inf
        self._anchor: str | None = None
        steady_timer(node, _TICK, self._tick)

    def follow(
        self, sources: Mapping[str, Source], timeout: float, anchor: str | None = None
    ) -> None:
        """Subscribe to just these sources, keeping what is known of those that are unchanged."""
        self._timeout = timeout
        self._anchor = anchor
        kept = {n: link for n, link in self._links.items() if sources.get(n) == link.source}
        for name in self._links.keys() - kept.keys():
            for subscription in self._links[name].subscriptions:
                self._node.destroy_subscription(subscription)
        self._links = {n: kept.get(n) or self._subscribe(n, s) for n, s in sources.items()}

    def _subscribe(self, name: str, source: Source) -> _Feed:
        link = _Feed(source)
        topics: list[Any] = [(message_type(source.kind), source.topic, self._hear)]
        if source.origin_from_px4:
            topics.append((px4.px4_type(px4.ORIGIN_TYPE), source.fix_topic, self._hear_origin))
        elif source.fix_topic:
            topics.append((NavSatFix, source.fix_topic, self._hear_fix))
        subscribe = partial(
            self._node.create_subscription, event_callbacks=qos.NO_SUBSCRIPTION_EVENTS
        )
        link.subscriptions = [
            subscribe(kind, topic, partial(hear, name, link), qos.SENSOR)
            for kind, topic, hear in topics
        ]
        return link

    def _hear(self, name: str, link: _Feed, message: Any) -> None:
        now = seconds(self._node)
        try:
            sample = read_sample(link.source.kind, message, now)
        except InputError as error:
            link.fault = str(error)
            return
        link.locator.hear(sample)
        link.heard_at = now
        link.quiet_ticks = 0
        link.fault = ""
        if link.source.kind == "odometry":  # ArduPilot labels its poses as the base link.
            link.frame_id = message.header.frame_id
        self._use_fix(name, link)
        if link.locator.state is not None:
            self._on_state(name, link.locator.state)

    def _hear_fix(self, name: str, link: _Feed, fix: NavSatFix) -> None:
        try:
            if fix.status.status == NavSatStatus.STATUS_NO_FIX or not (
                fix.latitude or fix.longitude
            ):
                raise InputError("the receiver has no fix")
            place = lat_lon(fix.latitude, fix.longitude)
        except InputError as error:
            link.fix_fault = str(error)
            return
        link.fix_fault = ""
        link.locator.hear_fix(_time(fix.header.stamp, seconds(self._node)), place)
        self._use_fix(name, link)

    def _hear_origin(self, name: str, link: _Feed, message: Any) -> None:
        try:
            origin = px4.read_origin(message)
        except InputError as error:
            link.fix_fault = str(error)
            return
        if origin != link.px4_origin:  # It comes 50 times a second, and projecting is costly.
            link.px4_origin = origin
            link.fix_fault = ""
            link.locator.hear_origin(origin)
            self._use_fix(name, link)

    def _use_fix(self, name: str, link: _Feed) -> None:
        if self.geo_origin is None and name == self._anchor:
            self.geo_origin = link.locator.geo_origin()
        if self.geo_origin is not None:
            try:
                link.locator.use_fix(self.geo_origin)
            except InputError as error:
                link.fix_fault = str(error)

    def _tick(self) -> None:
        for link in self._links.values():
            link.quiet_ticks += 1

    def topic(self, name: str) -> str:
        return self._node.resolve_topic_name(self._links[name].source.topic)

    def silent(self, name: str) -> bool:
        """Say whether no usable position has come within the timeout."""
        link = self._links[name]
        if link.heard_at is None:
            return link.quiet_ticks * _TICK > max(self._timeout, _DISCOVERY_TIME)
        late = seconds(self._node) - link.heard_at > self._timeout
        # In real time, the node must also have been listening for half of the timeout.
        listened = 0.0 if self._node.get_parameter("use_sim_time").value else self._timeout / 2
        return late and link.quiet_ticks >= max(_QUIET_TICKS, listened / _TICK)

    def latest(self, name: str) -> VehicleState | None:
        """Return the last good state, however old."""
        link = self._links.get(name)
        return link.locator.state if link else None

    def latest_states(self) -> dict[str, VehicleState]:
        states = {name: link.locator.state for name, link in self._links.items()}
        return {name: state for name, state in states.items() if state is not None}

    def own_frame(self, name: str) -> tuple[OwnFrame, str] | None:
        """Return the vehicle's own frame, and the name that its odometry gives that frame."""
        link = self._links.get(name)
        return (link.locator.frame, link.frame_id) if link and link.locator.frame else None

    def state(self, name: str) -> VehicleState:
        """Return the present state, or raise an error that names the topic at fault."""
        link = self._links[name]
        label = f"vehicle {name!r}: "
        if link.fault:
            raise InputError(f"{label}on {self.topic(name)}, {link.fault}")
        if link.heard_at is None:
            raise NoOdometryError(f"{label}no odometry yet, {self.topic(name)} is silent")
        if self.silent(name):
            raise NoOdometryError(
                f"{label}{self.topic(name)} has been silent for over {self._timeout:g} s"
            )
        if link.locator.state is None:
            raise NoOdometryError(f"{label}its origin is not known, {self._why_no_origin(link)}")
        return link.locator.state

    def _why_no_origin(self, link: _Feed) -> str:
        if self.geo_origin is None and link is not self._links.get(self._anchor or ""):
            anchor = f" and {self._anchor!r} has had no fix" if self._anchor else ""
            return f"as the parameter geo_origin is not set{anchor}"
        topic = self._node.resolve_topic_name(link.source.fix_topic)
        return f"as on {topic}, {link.fix_fault}" if link.fix_fault else f"as {topic} is silent"
