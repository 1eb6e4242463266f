"""Subscriptions that hear a set of targets once, whatever its publisher's QoS."""

from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseArray
from rclpy.node import Node
from rclpy.serialization import deserialize_message

from ras_planner.msg import TargetArray
from ras_planner.ros.common import qos

TOPICS = (("targets", TargetArray), ("target_poses", PoseArray))

# No one profile will do: a latched subscription hears no volatile publisher, and a reliable one
# no best-effort publisher. So a message may come three times, and is known by its send time.
_PROFILES = (qos.RELIABLE, qos.LATCHED, qos.SENSOR)
_REMEMBERED = 64
_OVERTAKEN = 1_000_000_000  # ns: a message this little older than the last one lost a race to it


class TargetTopics:
    """Calls `on_message(topic, message)` for each new message.

    `seen` holds the send times of the last ones. Handing it to a restarted node keeps a latched
    set from replacing the changes made since.
    """

    def __init__(
        self,
        node: Node,
        on_message: Callable[[str, Any], None],
        topics: Iterable[tuple[str, type]] = TOPICS,
        seen: Iterable[int] = (),
    ) -> None:
        self.seen = deque(seen, maxlen=_REMEMBERED)
        self._on_message = on_message
        self._newest: dict[str, int] = {}
        for topic, kind in topics:
            hear = partial(self._hear, node.resolve_topic_name(topic), kind)
            for profile in _PROFILES:
                quiet = qos.NO_SUBSCRIPTION_EVENTS
                node.create_subscription(
                    kind, topic, hear, profile, raw=True, event_callbacks=quiet
                )

    def _hear(self, topic: str, kind: type, data: bytes, info: dict[str, Any]) -> None:
        sent = info["source_timestamp"]
        if sent and (sent in self.seen or 0 < self._newest.get(topic, 0) - sent < _OVERTAKEN):
            return
        self.seen.append(sent)
        self._newest[topic] = sent
        self._on_message(topic, deserialize_message(data, kind))
