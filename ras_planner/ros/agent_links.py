"""The DDS topics between agents. What is for one agent goes to a topic that only it reads."""

import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message, serialize_message

from ras_planner import msg
from ras_planner.decentralized.messages import Beacon, Message, Parcel, Report, Round
from ras_planner.errors import PlanningError
from ras_planner.ros import agent_wire as wire

_DEPTH = 4  # For each sender: no more than this many different messages are under way at once.
_WARN_PERIOD = 1.0


class _Channel(NamedTuple):
    topic: str
    type: type
    write: Callable[[Any], Any]
    read: Callable[[Any], Message]
    reliability: ReliabilityPolicy


# The protocol repeats what is lost. DDS repairs large messages better, fragment by fragment.
_CHANNELS: dict[type, _Channel] = {
    Beacon: _Channel(
        "agents/beacons",
        msg.AgentBeacon,
        wire.beacon_message,
        wire.beacon_from,
        ReliabilityPolicy.BEST_EFFORT,
    ),
    Round: _Channel(
        "agents/rounds",
        msg.AgentRound,
        wire.round_message,
        wire.round_from,
        ReliabilityPolicy.RELIABLE,
    ),
    Parcel: _Channel(
        "{id}/agent/trees",
        msg.AgentTree,
        wire.parcel_message,
        wire.parcel_from,
        ReliabilityPolicy.RELIABLE,
    ),
    Report: _Channel(
        "{id}/agent/reports",
        msg.AgentReport,
        wire.report_message,
        wire.report_from,
        ReliabilityPolicy.RELIABLE,
    ),
}


class Links:
    """Counts the `messages` and `bytes` that it sends."""

    def __init__(
        self, node: Node, name: str, roster: Sequence[str], on_message: Callable[[Message], None]
    ) -> None:
        self.messages = self.bytes = 0
        self._node, self._on_message = node, on_message
        self._warned_at: dict[str, float] = {}
        self._publishers: dict[str, Any] = {}
        for channel in _CHANNELS.values():
            inward = QoSProfile(depth=_DEPTH * len(roster), reliability=channel.reliability)
            hear = partial(self._hear, channel)
            node.create_subscription(
                channel.type, channel.topic.format(id=name), hear, inward, raw=True
            )
            # Any agent may become a neighbour, and discovery is too slow to wait for in a round.
            outward = QoSProfile(depth=_DEPTH, reliability=channel.reliability)
            for topic in {channel.topic.format(id=other) for other in roster}:
                self._publishers[topic] = node.create_publisher(channel.type, topic, outward)

    def send(self, message: Message, to: str | None) -> None:
        channel = _CHANNELS[type(message)]
        data = serialize_message(channel.write(message))
        self._publishers[channel.topic.format(id=to)].publish(data)
        self.messages += 1
        self.bytes += len(data)

    def _hear(self, channel: _Channel, data: bytes) -> None:
        try:
            message = channel.read(deserialize_message(data, channel.type))
        except (PlanningError, ValueError, RuntimeError) as error:  # rclpy's is a RuntimeError.
            if time.monotonic() - self._warned_at.get(channel.topic, -math.inf) > _WARN_PERIOD:
                self._warned_at[channel.topic] = time.monotonic()
                self._node.get_logger().warning(f"rejected an {channel.type.__name__}: {error}")
        else:
            self._on_message(message)
