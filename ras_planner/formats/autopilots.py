"""What each autopilot wants of a mission."""

from typing import NamedTuple

ENDINGS = ("land", "loiter")


class Autopilot(NamedTuple):
    name: str
    firmware_type: int  # MAV_AUTOPILOT
    max_items: int
    max_fence_items: int
    # PX4 returns by way of this marker. ArduPlane will not arm with it unless RTL_AUTOLAND is set.
    marks_landing: bool
    # ArduPilot's item 0 is its home, and takes up room.
    stores_home: bool


AUTOPILOTS = {
    "px4": Autopilot("PX4", 12, 500, 64, marks_landing=True, stores_home=False),
    "ardupilot": Autopilot("ArduPilot", 3, 655, 70, marks_landing=False, stores_home=True),
}
