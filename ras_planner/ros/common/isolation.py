"""A ROS domain of one's own, so that demos and tests never reach a real fleet or each other."""

import os
import random
import socket
from collections.abc import Iterator
from contextlib import contextmanager

# People pick low ids by hand, and ids above 101 put DDS among Linux's ephemeral ports.
DOMAINS = range(50, 102)

# Each of these can point discovery at other machines.
_OUTWARD = (
    "CYCLONEDDS_URI",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "ROS_DISCOVERY_SERVER",
    "ROS_STATIC_PEERS",
)


@contextmanager
def private_domain() -> Iterator[int]:
    """Reserve a domain on loopback, and set it in the environment that children inherit."""
    changed = (*_OUTWARD, "ROS_DOMAIN_ID", "ROS_AUTOMATIC_DISCOVERY_RANGE")
    before = {name: os.environ.pop(name) for name in changed if name in os.environ}
    try:
        with socket.socket(socket.AF_UNIX) as lock:
            domain = _reserve(lock)
            os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
            yield domain
    finally:
        for name in changed:
            os.environ.pop(name, None)
        os.environ.update(before)


def _reserve(lock: socket.socket) -> int:
    for domain in random.SystemRandom().sample(DOMAINS, len(DOMAINS)):
        try:
            # An abstract name leaves no file, and is freed however its owner ends.
            lock.bind(f"\0ras_planner-domain-{domain}")
        except OSError:
            continue
        return domain
    raise OSError(f"all {len(DOMAINS)} private ROS domains are in use")
