"""Quality-of-service profiles."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

# Late subscribers get the last message.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

RELIABLE = QoSProfile(depth=10)

# Hears best-effort and reliable publishers alike.
SENSOR = QoSProfile(depth=5, reliability=ReliabilityPolicy.BEST_EFFORT)

# A service's default queue of ten silently drops the rest of a burst.
SERVICE = QoSProfile(depth=1000)
