"""Subscriptions to vehicles' positions, and to their estimates of the wind."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped, TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from sensor_msgs.msg import NavSatFix, NavSatStatus

from ras_planner.errors import InputError
from ras_planner.formats.positions import lat_lon
from ras_planner.mission.telemetry.contacts import Contact, Contacts
from ras_planner.mission.telemetry.locator import Locator
from ras_planner.mission.telemetry.samples import Sample, enu_sample, px4_sample
from ras_planner.model import Point
from ras_planner.ros.common import px4, qos
from ras_planner.ros.common.fleet import Fleet, Source
from ras_planner.ros.common.runtime import seconds, steady_timer

_TICK = 0.1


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
        stamp = message.timestamp_sample * 1e-6 or now
        return px4_sample(stamp, *fields, message.pose_frame, message.velocity_frame)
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
    stamp = _time(message.header.stamp, now)
    return enu_sample(stamp, (p.x, p.y, p.z), (q.w, q.x, q.y, q.z), velocity, in_body)


class Positions(Contacts):
    """Contacts that are fed by subscriptions, on the node's clock."""

    def __init__(self, node: Node, geo_origin: Point | None = None) -> None:
        super().__init__(geo_origin)
        self._node = node
        self._sources: dict[str, Source] = {}
        self._subscriptions: dict[str, list[Any]] = {}
        self._px4_origins: dict[str, Point] = {}
        self._winds: dict[tuple[str, str], Any] = {}  # Subscriptions, by vehicle and topic
        steady_timer(node, _TICK, self._tick)

    def follow(self, fleet: Fleet, only: str | None = None) -> None:
        """Subscribe to a fleet, or to one of it, keeping what is known where nothing changed."""
        sources = {name: each for name, each in fleet.sources.items() if only in (None, name)}
        kept = {name for name, source in sources.items() if self._sources.get(name) == source}
        for name in self._sources.keys() - kept:
            self._px4_origins.pop(name, None)
            for subscription in self._subscriptions.pop(name):
                self._node.destroy_subscription(subscription)
        self.by_name = {
            name: self.by_name[name] if name in kept else self._subscribe(name, source)
            for name, source in sources.items()
        }
        self._sources = sources
        self.timeout = fleet.values["silence_timeout"]
        self.anchor = None if only else next(iter(fleet.ids), None)
        for name, contact in self.by_name.items():
            contact.expect_speed(fleet.limit(name, "speed"))
        self._follow_winds({(name, topic) for name in sources if (topic := fleet.wind_topic(name))})

    def topic(self, name: str) -> str:
        return self.by_name[name].topic

    def _subscribe(self, name: str, source: Source) -> Contact:
        resolve = self._node.resolve_topic_name
        locator = Locator(source.origin, spherical=source.kind == "px4")
        contact = Contact(
            locator, resolve(source.topic), source.fix_topic and resolve(source.fix_topic)
        )
        topics: list[Any] = [(message_type(source.kind), source.topic, self._hear_position)]
        if source.origin_from_px4:
            topics.append((px4.px4_type(px4.ORIGIN_TYPE), source.fix_topic, self._hear_origin))
        elif source.fix_topic:
            topics.append((NavSatFix, source.fix_topic, self._hear_fix))
        self._subscriptions[name] = [
            self._node.create_subscription(
                kind,
                topic,
                partial(self._deliver, hear, name, contact),
                qos.SENSOR,
                event_callbacks=qos.NO_SUBSCRIPTION_EVENTS,
            )
            for kind, topic, hear in topics
        ]
        return contact

    def _follow_winds(self, wanted: set[tuple[str, str]]) -> None:
        for gone in self._winds.keys() - wanted:
            self._node.destroy_subscription(self._winds.pop(gone))
        for name, topic in wanted - self._winds.keys():
            self._winds[name, topic] = self._node.create_subscription(
                TwistWithCovarianceStamped,
                topic,
                partial(self._hear_wind, name),
                qos.SENSOR,
                event_callbacks=qos.NO_SUBSCRIPTION_EVENTS,
            )

    def _hear_wind(self, name: str, message: TwistWithCovarianceStamped) -> None:
        velocity = message.twist.twist.linear
        self.on_wind(name, (velocity.x, velocity.y))

    def _deliver(
        self, hear: Callable[[str, Any], None], name: str, contact: Contact, message: Any
    ) -> None:
        if self.by_name.get(name) is contact:  # A message can outlive its subscription.
            hear(name, message)

    def _hear_position(self, name: str, message: Any) -> None:
        now = seconds(self._node)
        self.set_clock(now)
        kind = self._sources[name].kind
        try:
            sample = read_sample(kind, message, now)
        except InputError as error:
            self.by_name[name].fault = str(error)
            return
        if kind == "odometry":  # ArduPilot labels its poses as the base link.
            self.by_name[name].frame_id = message.header.frame_id
        self.hear(name, sample)

    def _hear_fix(self, name: str, fix: NavSatFix) -> None:
        contact = self.by_name[name]
        try:
            no_place = not (fix.latitude or fix.longitude)
            if fix.status.status == NavSatStatus.STATUS_NO_FIX or no_place:
                raise InputError("the receiver has no fix")
            place = lat_lon(fix.latitude, fix.longitude)
        except InputError as error:
            contact.fix_fault = str(error)
            return
        contact.fix_fault = ""
        contact.locator.hear_fix(_time(fix.header.stamp, seconds(self._node)), place)
        self.use_fix(name)

    def _hear_origin(self, name: str, message: Any) -> None:
        contact = self.by_name[name]
        try:
            origin = px4.read_origin(message)
        except InputError as error:
            contact.fix_fault = str(error)
            return
        # It comes 50 times a second, and projecting is costly.
        if origin != self._px4_origins.get(name):
            self._px4_origins[name] = origin
            contact.fix_fault = ""
            contact.locator.hear_origin(origin)
            self.use_fix(name)

    def _tick(self) -> None:
        self.simulated_time = bool(self._node.get_parameter("use_sim_time").value)
        self.set_clock(seconds(self._node))
        self.tick(time.monotonic(), _TICK)
