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
from ras_planner.decentralized.messages import Beacon, Message, Parcel, Report, Round
from ras_planner.errors import PlanningError
from ras_planner.ros.agent import wire
from ras_planner.ros.common.qos import NO_PUBLISHER_EVENTS, NO_SUBSCRIPTION_EVENTS

_DEPTH = 4  # For each sender: no more than this many different messages are under way at once.
_WARN_PERIOD = 1.0

# After a loss, a reliable reader holds everything back until the next DDS heartbeat, seconds
# later, though the protocol's own repeat came long before. So a best-effort reader takes the
# messages of up to this many bytes. Larger ones need DDS to repair them fragment by fragment.
_SMALL = 8_000


class _Channel(NamedTuple):
    topic: str
    type: type
    write: Callable[[Any], Any]
    read: Callable[[Any], Message]


_CHANNELS: dict[type, _Channel] = {
    Beacon: _Channel("agents/beacons", msg.AgentBeacon, wire.beacon_message, wire.beacon_from),
    Round: _Channel("agents/rounds", msg.AgentRound, wire.round_message, wire.round_from),
    Parcel: _Channel("{id}/agent/trees", msg.AgentTree, wire.parcel_message, wire.parcel_from),
    Report: _Channel("{id}/agent/reports", msg.AgentReport, wire.report_message, wire.report_from),
}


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
        self._warned_at: dict[str, float] = {}
        self._publishers: dict[str, Any] = {}
        for kind, channel in _CHANNELS.items():
            if kind is Beacon:
                reliability = ReliabilityPolicy.BEST_EFFORT
                self._listen(channel, name, len(roster), reliability, math.inf)
            else:
                reliability = ReliabilityPolicy.RELIABLE
                self._listen(channel, name, len(roster), reliability, math.inf)
                self._listen(channel, name, len(roster), ReliabilityPolicy.BEST_EFFORT, _SMALL)
            # Any agent may become a neighbour, and discovery is too slow to wait for in a round.
            profile = QoSProfile(depth=_DEPTH, reliability=reliability)
            for topic in {channel.topic.format(id=other) for other in roster if other != name}:
                self._publishers[topic] = node.create_publisher(
                    channel.type, topic, profile, event_callbacks=NO_PUBLISHER_EVENTS
                )

    def send(self, message: Message, to: str | None) -> None:
        channel = _CHANNELS[type(message)]
        if publisher := self._publishers.get(channel.topic.format(id=to)):  # None if it is alone
            data = serialize_message(channel.write(message))
            publisher.publish(data)
            self.messages += 1
            self.bytes += len(data)

    def _listen(
        self, channel: _Channel, name: str, senders: int, policy: ReliabilityPolicy, largest: float
    ) -> None:
        profile = QoSProfile(depth=_DEPTH * senders, reliability=policy)

        def hear(first: bytes) -> None:
            for data in [first, *_waiting(subscription, profile.depth)]:
                if len(data) <= largest:
                    self._read(channel, data)
            self._on_batch()

        topic = channel.topic.format(id=name)
        subscription = self._node.create_subscription(
            channel.type, topic, hear, profile, raw=True, event_callbacks=NO_SUBSCRIPTION_EVENTS
        )

    def _read(self, channel: _Channel, data: bytes) -> None:
        try:
            message = channel.read(deserialize_message(data, channel.type))
        except (PlanningError, ValueError, RuntimeError) as error:  # rclpy's is a RuntimeError.
            if time.monotonic() - self._warned_at.get(channel.topic, -math.inf) > _WARN_PERIOD:
                self._warned_at[channel.topic] = time.monotonic()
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
