"""Quality-of-service profiles."""

from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

# Late subscribers get the last message.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

RELIABLE = QoSProfile(depth=10)

# Hears best-effort and reliable publishers alike.
SENSOR = QoSProfile(depth=5, reliability=ReliabilityPolicy.BEST_EFFORT)

# A service's default queue of ten silently drops the rest of a burst.
SERVICE = QoSProfile(depth=1000)

# For endpoints that come by the dozen: rclpy's default event handlers slow every wait.
NO_PUBLISHER_EVENTS = PublisherEventCallbacks(use_default_callbacks=False)
NO_SUBSCRIPTION_EVENTS = SubscriptionEventCallbacks(use_default_callbacks=False)
