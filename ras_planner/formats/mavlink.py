"""The numbers that MAVLink gives to mission commands and coordinate frames."""

from enum import IntEnum

DEGREE_DIGITS = 7  # A mission item holds whole ten-millionths of a degree: about a centimetre.

# Our own key on a .plan item, which ground stations ignore: the ids of the targets there.
TARGETS_KEY = "rasPlannerTargets"

FRAME_GLOBAL = 0
FRAME_MISSION = 2
FRAME_ABOVE_HOME = 3
LOCAL_FRAMES = frozenset({1, 4, 7, 8, 9, 12, 20, 21})  # Their positions are in metres.
SEA_LEVEL_FRAMES = frozenset({FRAME_GLOBAL, 5})

FENCE_COMMANDS = range(5000, 5100)  # With room for those that MAVLink has yet to define


class MavCommand(IntEnum):
    WAYPOINT = 16
    LOITER_UNLIMITED = 17
    LOITER_TURNS = 18
    LOITER_TIME = 19
    LAND = 21
    TAKEOFF = 22
    LOITER_TO_ALTITUDE = 31
    SPLINE_WAYPOINT = 82
    VTOL_TAKEOFF = 84
    VTOL_LAND = 85
    PAYLOAD_PLACE = 94
    CHANGE_SPEED = 178
    RETURN_PATH_START = 188
    LAND_START = 189
    SET_TRIGGER_DISTANCE = 206
    CONDITION_GATE = 4501
    FENCE_RETURN_POINT = 5000
    FENCE_VERTEX_INCLUSION = 5001
    FENCE_VERTEX_EXCLUSION = 5002
    FENCE_CIRCLE_INCLUSION = 5003
    FENCE_CIRCLE_EXCLUSION = 5004
    FENCE_HOME_CIRCLE_INCLUSION = 5005
