"""Our model of how ArduPlane flies a mission."""

import cmath
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import ClassVar

from ras_planner.formats.mavlink import FRAME_GLOBAL, MavCommand
from ras_planner.formats.writers.mission import Item
from ras_planner.sim.autopilot.base import (
    CRITICAL,
    INFO,
    RETURN_TO_LAUNCH,
    STEP,
    AutopilotModel,
    Demand,
    FlightMode,
    Spot,
    is_past,
    number,
)
from ras_planner.sim.autopilot.l1 import L1

LAST_NAVIGATION_COMMAND = 95
JUMP = 177
FOR_EVER = -1
MOST_ITEMS_PASSED = 255  # Between two that go somewhere. It ends a loop of jumps.
LOITERS = (
    MavCommand.LOITER_UNLIMITED,
    MavCommand.LOITER_TURNS,
    MavCommand.LOITER_TIME,
    MavCommand.LOITER_TO_ALTITUDE,
)
SLOPES_ABOVE = 20.0  # Lower than this, a climb is not spread over the leg.
LOITER_HEIGHT_SLACK = 5.0
EXIT_SLACK = math.radians(10)  # And as much again for each full circle.
FAR_FROM_LOITER = 3  # Radii, beyond which the leg to a loiter is followed.
LANDING_OVERRUN = 10_000.0  # The line of a landing goes on past its point.
POLYGON_FENCE = 4  # A bit of FENCE_TYPE.


class ArduPlaneModel(AutopilotModel):
    """`mission` is the one store, with home at index 0, and may be changed at any time.

    Only the item being flown is a copy. The next is read from the store when it is needed.
    """

    DEFAULTS: ClassVar[Mapping[str, float]] = {
        "AIRSPEED_CRUISE": 20.0,
        "AIRSPEED_MIN": 10.0,
        "AIRSPEED_MAX": 30.0,
        "ROLL_LIMIT_DEG": 45.0,
        "RLL2SRV_TCONST": 0.5,
        "NAVL1_PERIOD": 17.0,
        "NAVL1_DAMPING": 0.75,
        "NAVL1_XTRACK_I": 0.02,
        "WP_RADIUS": 90.0,
        "WP_LOITER_RAD": 60.0,
        "TECS_CLMB_MAX": 5.0,
        "TECS_SINK_MAX": 5.0,
        "TECS_HDEM_TCONST": 3.0,
        "GLIDE_SLOPE_MIN": 15.0,
        "GLIDE_SLOPE_THR": 5.0,
        "RTL_ALTITUDE": 100.0,
        "RTL_AUTOLAND": 0.0,
        "MIS_RESTART": 0.0,
        "LAND_DISARMDELAY": 20.0,
        "FENCE_ENABLE": 0.0,
        "FENCE_TYPE": 4.0,
        "FENCE_ACTION": 1.0,
    }
    ENVELOPE = (
        "AIRSPEED_CRUISE",
        "AIRSPEED_MIN",
        "AIRSPEED_MAX",
        "ROLL_LIMIT_DEG",
        "RLL2SRV_TCONST",
    )
    RATES = ("TECS_CLMB_MAX", "TECS_SINK_MAX")
    POSITIVE = (
        "NAVL1_PERIOD",
        "NAVL1_DAMPING",
        "TECS_HDEM_TCONST",
        "TECS_CLMB_MAX",
        "TECS_SINK_MAX",
    )

    def _set_up(self) -> None:
        self.active: Item | None = None
        self._law = L1(self.plane, self.parameters, STEP)
        self._previous = self._here()
        self._next = self._here()
        self._on_line = False  # Or else it flies straight at the next waypoint.
        self._next_on_line = False
        self._rise = 0.0  # The change of height that is spread over the leg.
        self._turn = math.pi / 2
        self._takeoff_yaw = 0.0
        self._guided_radius = 0.0
        self._breached = False
        self._jumps: Counter[int] = Counter()
        self._start_loiter_count()

    def home_item(self) -> Item:
        position = (*self.lat_lon(self.home), self.elevation)
        return Item(MavCommand.WAYPOINT, position=position, frame=FRAME_GLOBAL)

    def load(self, items: Sequence[Item]) -> None:
        self.mission = [self.home_item(), *items]
        self.set_current(0)

    def set_mode(self, mode: FlightMode) -> bool:
        if mode is self.mode:
            return True
        self.mode = mode
        self._next_on_line = False
        self._asked_airspeed = None
        if mode is FlightMode.MISSION:
            restart = self.finished or self.parameters["MIS_RESTART"]
            # An index that the store no longer has starts the mission again, too.
            if restart or self.current >= len(self.mission):
                self.current = 0
                self._jumps.clear()
            self._begin(self.current)
        elif mode is FlightMode.RETURN:
            self.returned_to_launch |= not self.plane.on_ground
            height = self.parameters["RTL_ALTITUDE"]
            self._head_for(Spot(self.home, self.plane.height if height < 0 else height))
        else:
            self._guided_radius = 0.0
            self._head_for(self._here())
        return True

    def set_current(self, index: int, *, direct: bool = True) -> bool:
        """Unless `direct`, the new leg starts at the waypoint that it was making for."""
        if direct:
            self._next_on_line = False
        if index >= len(self.mission) or len(self.mission) == 1:
            return False
        if not index:
            self._jumps.clear()
        if self.mode is FlightMode.MISSION:
            self._begin(index)
            self._next_on_line = direct  # The command clears this too late: for the leg after.
            return True
        found = self._navigation_from(max(index, 1))
        if found is not None:
            self.current = found
            self.finished = False
        return found is not None

    def hold_at(self, spot: Spot, radius: float = 0.0) -> None:
        self.set_mode(FlightMode.GUIDED)
        self._guided_radius = radius
        self._next_on_line = False
        self._head_for(spot)

    def change_speed(self, airspeed: float) -> bool:
        if airspeed == -2:  # MAVLink's way to ask for the default.
            self._asked_airspeed = None
        elif self.parameters["AIRSPEED_MIN"] <= airspeed <= self.parameters["AIRSPEED_MAX"]:
            self._asked_airspeed = airspeed
            self.say(INFO, f"Set airspeed {int(airspeed)} m/s")
        else:
            return False
        return True

    def disarm(self) -> bool:
        if self.armed and super().disarm():
            self.say(INFO, "Throttle disarmed")
            if self.mode is not FlightMode.MISSION:
                self.current = 0
                self.active = None
        return not self.armed

    def _disarm_delay(self) -> float:
        return self.parameters["LAND_DISARMDELAY"]

    def _arming_refusal(self) -> str:
        commands = [item.command for item in self.mission]
        if MavCommand.LAND_START in commands and not self.parameters["RTL_AUTOLAND"]:
            return "PreArm: DO_LAND_START set and RTL_AUTOLAND disabled"
        if self.mode is FlightMode.RETURN:
            return "Arm: RTL mode not armable"
        landing = self.active is not None and self.active.command == MavCommand.LAND
        if landing and commands[self.current : self.current + 1] == [MavCommand.LAND]:
            return "PreArm: In landing sequence"
        return ""

    def _navigation_from(self, index: int, *, flown: bool = False) -> int | None:
        """Return the first item from `index` on that goes somewhere, by way of any jumps.

        If the way is `flown`, and not only looked at, the items on it take effect.
        """
        for _ in range(MOST_ITEMS_PASSED):
            if index >= len(self.mission):
                break
            item = self.mission[index]
            if item.command <= LAST_NAVIGATION_COMMAND:
                return index
            if item.command == MavCommand.CHANGE_SPEED and flown and not number(item, 1):
                self.change_speed(number(item, 2))
            if item.command == JUMP and not 0 < number(item, 1) < len(self.mission):
                break
            times = number(item, 2)
            if item.command == JUMP and (times == FOR_EVER or self._jumps[index] < times):
                self._jumps[index] += flown
                index = int(number(item, 1))
            else:
                index += 1
        return None

    def _following(self) -> Spot | None:
        index = self._navigation_from(self.current + 1)
        return None if index is None else self._spot_or_here(self.mission[index])

    def _spot_or_here(self, item: Item) -> Spot:
        if any(item.position[:2]):
            return self.spot(item)
        above_home = item.position[2] - self.elevation * (item.frame == FRAME_GLOBAL)
        return Spot(self.plane.place, above_home if item.position[2] else self.plane.height)

    def _begin(self, index: int) -> None:
        """Start the first item from `index` on that goes somewhere, or else return to launch."""
        found = self._navigation_from(max(index, 1), flown=True)
        self.finished = found is None
        if found is None:
            self.set_mode(FlightMode.RETURN)
            self.say(INFO, "Mission complete, changing mode to RTL")
            return
        self.current = found
        self.active = self.mission[found]
        if self.active.command == RETURN_TO_LAUNCH:
            self.set_mode(FlightMode.RETURN)
            return
        self._takeoff_yaw = self.state.course
        self._head_for(self._spot_or_here(self.active))

    def _head_for(self, spot: Spot) -> None:
        here = self._here()
        self._on_line = self._next_on_line
        self._previous = self._next if self._on_line else here
        self._next_on_line = True
        self._next = spot
        # Or else a waypoint that is already behind would count as passed.
        if is_past(here.place, self._previous.place, spot.place):
            self._previous = here
        self._start_loiter_count()

        in_mission = self.mode is FlightMode.MISSION
        gradual = here.height > spot.height or (in_mission and here.height > SLOPES_ABOVE)
        rise = spot.height - self._previous.height
        self._rise = rise if gradual and 0 < self.parameters["GLIDE_SLOPE_MIN"] <= abs(rise) else 0

        self._turn = math.pi / 2
        if following := self._following():
            leg = spot.place - self._previous.place
            self._turn = abs(cmath.phase((following.place - spot.place) * leg.conjugate()))

    def _start_loiter_count(self) -> None:
        self._circled_since: float | None = None
        self._circled = 0.0  # Radians.
        self._bearing = 0.0
        self._loiter_done = False

    def _navigate(self) -> Demand:
        if not self.armed:
            self.home = self.plane.place
        self._watch_fence()
        item = self.active
        if self.mode is FlightMode.PILOT:
            return Demand()
        if self.mode is not FlightMode.MISSION or item is None:
            return self._loiter(self._guided_radius if self.mode is FlightMode.GUIDED else 0.0)
        if item.command == MavCommand.LAND:  # This item never ends.
            return self._land()
        if item.command == MavCommand.TAKEOFF:
            demand, done = self._take_off()
        elif item.command in LOITERS:
            demand, done = self._loiter_item(item)
        else:
            demand, done = self._waypoint(item)
        # An empty store stops the mission from advancing, and so from ending.
        if done and self.mission:
            self.reached.append((self.time, self.current))
            self._begin(self.current + 1)
        return demand

    def _watch_fence(self) -> None:
        enabled = self.parameters["FENCE_ENABLE"] and not self.plane.on_ground
        polygons = int(self.parameters["FENCE_TYPE"]) & POLYGON_FENCE
        breached = bool(enabled and polygons) and not self.fence.allows(self.plane.place)
        if breached and not self._breached:
            self.say(CRITICAL, "Polygon fence breached")
            if self.parameters["FENCE_ACTION"]:
                self.set_mode(FlightMode.RETURN)
        self._breached = breached

    def _take_off(self) -> tuple[Demand, bool]:
        """The item's place is ignored: the aircraft keeps the heading that it has."""
        yaw = self._takeoff_yaw
        demand = Demand(self._law.heading(yaw), self.parameters["TECS_CLMB_MAX"], yaw)
        done = self.plane.height > self._next.height
        if done:
            self.say(INFO, f"Takeoff complete at {self.plane.height:.2f}m")
            self._next_on_line = False
        return demand, done

    def _waypoint(self, item: Item) -> tuple[Demand, bool]:
        # Both are stored as whole metres, in one byte each.
        radius: float = min(int(number(item, 2)), 255)
        pass_by = min(int(number(item, 3)), 255)
        end = self._next.place
        if pass_by > 0:
            end += cmath.rect(pass_by, cmath.phase(end - self._previous.place))
        elif radius <= 0:
            widest = self.parameters["WP_RADIUS"] * self.thin_air(self.plane.height) ** 2
            share_of_right_angle = min(self._turn / (math.pi / 2), 1.0)
            radius = min(widest, self._law.distance) * share_of_right_angle
        return self._fly_leg(end, radius)

    def _fly_leg(self, end: complex, radius: float) -> tuple[Demand, bool]:
        place = self.plane.place
        sideways = self._law.leg(self._previous.place if self._on_line else place, end)
        distance = abs(end - place)
        done = distance <= radius or is_past(place, self._previous.place, end)
        if done:
            how = "Reached" if distance <= radius else "Passed"
            self.say(INFO, f"{how} waypoint #{self.current} dist {int(distance)}m")
        return Demand(sideways, self._climb_rate()), done

    def _climb_rate(self) -> float:
        height = self.plane.height
        wanted = self._next.height
        leg = self._next.place - self._previous.place
        if self._rise and leg and not self._law.circling:
            left = min(max(((self._next.place - self.plane.place) / leg).real, 0.0), 1.0)
            ahead = height - (wanted - self._rise * left)
            # It never descends to meet a rising slope, but draws a new one from where it is.
            if self._rise > 0 and left and 0 < self.parameters["GLIDE_SLOPE_THR"] < ahead:
                self._rise = max(wanted - height, 0.0) / left
            wanted -= self._rise * left
        rate = (wanted - height) / self.parameters["TECS_HDEM_TCONST"]
        return min(max(rate, -self.parameters["TECS_SINK_MAX"]), self.parameters["TECS_CLMB_MAX"])

    def _loiter(self, radius: float) -> Demand:
        if abs(radius) <= 1:
            default = self.parameters["WP_LOITER_RAD"]
            default = default if abs(default) > 1 else self.DEFAULTS["WP_LOITER_RAD"]
            radius = -abs(default) if radius < 0 else default
        radius *= self.thin_air(self.plane.height) ** 2
        center = self._next.place
        far = abs(center - self.plane.place) > FAR_FROM_LOITER * abs(radius)
        if far and self._on_line and self._circled_since is None:
            sideways = self._law.leg(self._previous.place, center)
        else:
            sideways = self._law.circle(center, radius)

        bearing = cmath.phase(center - self.plane.place)
        if self._circled_since is not None:
            self._circled -= (
                math.remainder(bearing - self._bearing, math.tau) * radius / abs(radius)
            )
        elif self._law.circling:
            self._circled_since = self.time
        self._bearing = bearing
        return Demand(sideways, self._climb_rate())

    def _loiter_item(self, item: Item) -> tuple[Demand, bool]:
        radius = number(item, 2 if item.command == MavCommand.LOITER_TO_ALTITUDE else 3)
        if item.command == MavCommand.LOITER_TIME:  # Only its direction is stored.
            radius = -1 if radius < 0 else 0
        demand = self._loiter(int(radius))
        if self._circled_since is None or item.command == MavCommand.LOITER_UNLIMITED:
            return demand, False
        if item.command == MavCommand.LOITER_TIME:
            self._loiter_done |= self.time - self._circled_since > number(item, 1)
        elif item.command == MavCommand.LOITER_TURNS:
            self._loiter_done |= self._circled > math.tau * number(item, 1)
        elif self._law.circling:
            self._loiter_done |= abs(self.plane.height - self._next.height) < LOITER_HEIGHT_SLACK
        return demand, self._loiter_done and self._leaves_loiter(item)

    def _leaves_loiter(self, item: Item) -> bool:
        """It circles on until it faces the next item."""
        following = self._following()
        reach = 1.05 * abs(self.parameters["WP_LOITER_RAD"])
        if following is None or abs(following.place - self._next.place) < reach:
            return True
        error = cmath.phase((following.place - self.plane.place) * self.plane.velocity.conjugate())
        if abs(error) > EXIT_SLACK * (1 + abs(self._circled) // math.tau):
            return False
        if number(item, 4) > 0:  # The next leg starts here, and not at the centre.
            self._next = self._here()
        return True

    def _land(self) -> Demand:
        start = self._previous
        end = self._next
        beyond = end.place + cmath.rect(LANDING_OVERRUN, cmath.phase(end.place - start.place))
        sideways = self._law.leg(start.place, beyond)
        if self.plane.on_ground:
            return Demand()
        return Demand(
            sideways, self._glide(start, end, self.parameters["TECS_SINK_MAX"]), lands=True
        )
