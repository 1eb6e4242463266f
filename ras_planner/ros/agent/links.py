"""The DDS topics between agents. What is for one agent goes to a topic that only it reads."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message, serialize_message
from rclpy.subscription import Subscription

from ras_planner import msg
from ras_planner.decentralized.messages import (
    Beacon,
    LogNews,
    Message,
    Parcel,
    Relayed,
    Report,
    Round,
)
from ras_planner.errors import PlanningError
from ras_planner.ros.agent import wire
from ras_planner.ros.common.qos import NO_PUBLISHER_EVENTS, NO_SUBSCRIPTION_EVENTS

# Messages of its own that a sender has under way at once. A relay can have one per agent.
_DEPTH = 4
_WARN_PERIOD = 1.0

# After a loss, a reliable reader holds everything back until the next DDS heartbeat, seconds
# later, though the protocol's own repeat came long before. So a best-effort reader takes the
# messages of up to this many bytes. Larger ones need DDS to repair them fragment by fragment.
_SMALL = 8_000


class _Channel(NamedTuple):
    type: type
    write: Callable[[Any], Any]
    read: Callable[[Any], Message]
    to_all: str = ""  # The topic that every agent reads
    to_one: str = ""  # The topic that only agent {id} reads
    reliable: bool = True


_CHANNELS: dict[type, _Channel] = {
    Beacon: _Channel(
        msg.AgentBeacon,
        wire.beacon_message,
        wire.beacon_from,
        to_all="agents/beacons",
        to_one="{id}/agent/beacons",
        reliable=False,
    ),
    Relayed: _Channel(
        msg.AgentRelay,
        wire.relayed_message,
        wire.relayed_from,
        to_all="agents/relays",
        reliable=False,
    ),
    LogNews: _Channel(
        msg.AgentLog, wire.log_message, wire.log_from, to_all="agents/logs", reliable=False
    ),
    Round: _Channel(msg.AgentRound, wire.round_message, wire.round_from, to_all="agents/rounds"),
    Parcel: _Channel(
        msg.AgentTree, wire.parcel_message, wire.parcel_from, to_one="{id}/agent/trees"
    ),
    Report: _Channel(
        msg.AgentReport, wire.report_message, wire.report_from, to_one="{id}/agent/reports"
    ),
}


def _topics(channel: _Channel, reader: str) -> set[str]:
    return {channel.to_all, channel.to_one.format(id=reader)} - {""}


class AgentTopics:
    """Calls `on_message` for each message that has come, then `on_batch`. Counts what it sends."""

    def __init__(
        self,
        node: Node,
        name: str,
        roster: Sequence[str],
        on_message: Callable[[Message], None],
        on_batch: Callable[[], None],
    ) -> None:
        self.messages = self.bytes = 0
        self._node = node
        self._on_message = on_message
        self._on_batch = on_batch
        self._warned_at: dict[type, float] = {}
        self._publishers: dict[str, Any] = {}
        for channel in _CHANNELS.values():
            best_effort = ReliabilityPolicy.BEST_EFFORT
            reliability = ReliabilityPolicy.RELIABLE if channel.reliable else best_effort
            depth = _DEPTH * len(roster)
            for topic in _topics(channel, name):
                self._listen(channel, topic, depth, reliability, math.inf)
                if channel.reliable:
                    self._listen(channel, topic, depth, best_effort, _SMALL)
            # Any agent may become a neighbour, and discovery is too slow to wait for in a round.
            profile = QoSProfile(depth=max(_DEPTH, len(roster)), reliability=reliability)
            for topic in {t for other in roster if other != name for t in _topics(channel, other)}:
                self._publishers[topic] = node.create_publisher(
                    channel.type, topic, profile, event_callbacks=NO_PUBLISHER_EVENTS
                )

    def send(self, message: Message, to: str | None) -> None:
        channel = _CHANNELS[type(message)]
        topic = channel.to_all if to is None else channel.to_one.format(id=to)
        if publisher := self._publishers.get(topic):  # None if it is alone
            data = serialize_message(channel.write(message))
            publisher.publish(data)
            self.messages += 1
            self.bytes += len(data)

    def _listen(
        self, channel: _Channel, topic: str, depth: int, policy: ReliabilityPolicy, largest: float
    ) -> None:
        profile = QoSProfile(depth=depth, reliability=policy)

        def hear(first: bytes) -> None:
            for data in [first, *_waiting(subscription, profile.depth)]:
                if len(data) <= largest:
                    self._read(channel, data)
            self._on_batch()

        subscription = self._node.create_subscription(
            channel.type, topic, hear, profile, raw=True, event_callbacks=NO_SUBSCRIPTION_EVENTS
        )

    def _read(self, channel: _Channel, data: bytes) -> None:
        try:
            message = channel.read(deserialize_message(data, channel.type))
        except (PlanningError, ValueError, RuntimeError) as error:  # rclpy's is a RuntimeError.
            if time.monotonic() - self._warned_at.get(channel.type, -math.inf) > _WARN_PERIOD:
                self._warned_at[channel.type] = time.monotonic()
                self._node.get_logger().warning(f"rejected an {channel.type.__name__}: {error}")
        else:
            self._on_message(message)


def _waiting(subscription: Subscription, most: int) -> list[bytes]:
    """Take the messages that have queued up: an executor's pass for each would cost far more."""
    found: list[bytes] = []
    with subscription.handle:
        while len(found) < most:
            taken = subscription.handle.take_message(subscription.msg_type, True)
            if taken is None:
                break
            found.append(taken[0])
    return found
