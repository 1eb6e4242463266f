"""What each autopilot wants of a mission."""

from typing import NamedTuple

from ras_planner.flight.laws import L1, NPFG, Law

ENDINGS = ("land", "loiter")
HOME_ROW_CAUTION = (
    "PX4 and MAVSDK take a QGC WPL file's first row, its home, for a waypoint: give them a .plan."
)


class Autopilot(NamedTuple):
    name: str
    firmware_type: int  # MAV_AUTOPILOT
    max_items: int
    max_fence_items: int
    # PX4 returns by way of this marker. ArduPlane will not arm with it unless RTL_AUTOLAND is set.
    marks_landing: bool
    # ArduPilot's item 0 is its home, and takes up room.
    stores_home: bool
    law: Law
    # What its default settings do to a mission with a fence, with a landing, and with none
    fence_caution: str = ""
    landing_caution: str = ""
    loiter_caution: str = ""

    def cautions(self, *, fenced: bool, lands: bool) -> list[str]:
        """Return what whoever flies such a mission must know."""
        ending = self.landing_caution if lands else self.loiter_caution
        return [text for text in (self.fence_caution if fenced else "", ending) if text]


AUTOPILOTS = {
    "px4": Autopilot(
        "PX4",
        firmware_type=12,
        max_items=500,
        max_fence_items=64,
        marks_landing=True,
        stores_home=False,
        law=NPFG,
        landing_caution=(
            "PX4 by default aborts this landing unless it has a rangefinder. With none, set "
            "FW_LND_USETER to 0."
        ),
        loiter_caution="PX4 rejects a mission with no landing unless MIS_TKO_LAND_REQ is 0.",
    ),
    "ardupilot": Autopilot(
        "ArduPilot",
        firmware_type=3,
        max_items=655,  # What its boards with 16 kB of storage hold
        max_fence_items=70,
        marks_landing=False,
        stores_home=True,
        law=L1,
        fence_caution="ArduPilot's fence is off until FENCE_ENABLE is set to 1.",
    ),
}
