"""Our model of how PX4 flies a fixed-wing mission."""

import cmath
import math
from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

from ras_planner.formats.mavlink import MavCommand
from ras_planner.formats.writers.mission import Item
from ras_planner.sim.autopilot.base import (
    CRITICAL,
    INFO,
    RETURN_TO_LAUNCH,
    AutopilotModel,
    Demand,
    FlightMode,
    Spot,
    is_past,
    number,
)
from ras_planner.sim.autopilot.npfg import Npfg
from ras_planner.sim.autopilot.px4_feasibility import PLACED, infeasibility

HEIGHT_LAG = 1.5  # Seconds. Stands for the smoothing and the loops of PX4's energy controller.
RANGEFINDER_WAIT = 10.0  # Seconds into a landing.
ABORT_HEIGHT = 30.0
# Values of GF_ACTION.
FENCE_HOLDS = 2
FENCE_RETURNS = 3


class Setpoint(NamedTuple):
    """What the navigator gives the controller to fly. A positive radius is clockwise."""

    command: int
    spot: Spot
    radius: float


class Px4Model(AutopilotModel):
    """`mission` is the slot in use. It changes only as a whole, through `replace`."""

    DEFAULTS: ClassVar[Mapping[str, float]] = {
        "FW_AIRSPD_TRIM": 20.0,
        "FW_AIRSPD_MIN": 10.0,
        "FW_AIRSPD_MAX": 30.0,
        "FW_R_LIM": 50.0,
        "FW_R_TC": 0.4,
        "NPFG_PERIOD": 10.0,
        "NPFG_DAMPING": 0.7,
        "NPFG_SW_DST_MLT": 0.32,
        "NAV_ACC_RAD": 10.0,
        "NAV_FW_ALT_RAD": 10.0,
        "NAV_FW_ALTL_RAD": 5.0,
        "NAV_LOITER_RAD": 80.0,
        "FW_T_CLMB_MAX": 5.0,
        "FW_T_CLMB_R_SP": 3.0,
        "FW_T_SINK_MAX": 5.0,
        "FW_T_SINK_R_SP": 2.0,
        "FW_LND_ANG": 5.0,
        "FW_LND_USETER": 1.0,
        "FW_LND_ABORT": 3.0,
        "MIS_TKO_LAND_REQ": 2.0,
        "MIS_YAW_ERR": 12.0,
        "RTL_RETURN_ALT": 100.0,
        "COM_DISARM_LAND": 2.0,
        "GF_ACTION": 2.0,
    }
    ENVELOPE = ("FW_AIRSPD_TRIM", "FW_AIRSPD_MIN", "FW_AIRSPD_MAX", "FW_R_LIM", "FW_R_TC")
    RATES = ("FW_T_CLMB_R_SP", "FW_T_SINK_R_SP")
    POSITIVE = (
        "NPFG_PERIOD",
        "NPFG_DAMPING",
        "NAV_LOITER_RAD",
        "FW_LND_ANG",
        "FW_T_CLMB_MAX",
        "FW_T_CLMB_R_SP",
        "FW_T_SINK_MAX",
        "FW_T_SINK_R_SP",
    )

    def _set_up(self) -> None:
        self.mode = FlightMode.HOLD
        self.feasible = False
        self.has_progressed = False  # Whether an item was reached since the last change.
        self.rangefinder = True
        self.active: Item | None = None
        self._law = Npfg(self.plane, self.parameters)
        self._previous: Setpoint | None = None
        self._following: Setpoint | None = None
        self._climbs_first = False
        self._breached = False
        self._start_takeoff(self.plane.place)
        self._aim(self._loiter_at(self._here()))

    def load(self, items: Sequence[Item]) -> None:
        self.replace(items, 0)

    def replace(self, items: Sequence[Item], current: int | None) -> None:
        """Swap in a new mission, feasible or not. With no `current`, the old index is kept."""
        self.mission = list(items)
        self.current = max(min(self.current, len(items) - 1), 0) if current is None else current
        self.finished = False
        self._check_mission()
        if self.mode is FlightMode.MISSION:
            self._resume()

    def set_fence(self, items: Sequence[Item]) -> None:
        """A shape that home or the flying aircraft breaks is stored, but not kept to."""
        super().set_fence(items)
        if self.fence.drop_broken_by(self.home):
            self.say(CRITICAL, "Geofence invalid, doesn't contain Home position")
        acts = self.parameters["GF_ACTION"] and not self.plane.on_ground
        if acts and self.fence.drop_broken_by(self.plane.place):
            self.say(CRITICAL, "Geofence invalid, doesn't contain current vehicle position")
        was_feasible = self.feasible
        self._check_mission()
        if self.mode is FlightMode.MISSION and self.feasible != was_feasible:
            self._resume()

    def set_mode(self, mode: FlightMode) -> bool:
        if mode is FlightMode.GUIDED:
            return False
        if mode is FlightMode.MISSION and self.armed and not self.feasible:
            self.say(CRITICAL, "Switching to Mission is currently not available")
            return False
        if mode is self.mode:
            return True
        self.mode = mode
        self._asked_airspeed = None
        if mode is FlightMode.MISSION:
            self._activate()
        elif mode is FlightMode.RETURN:
            self.returned_to_launch |= not self.plane.on_ground
            height = max(self.plane.height, self.parameters["RTL_RETURN_ALT"])
            self._circle(self._loiter_at(Spot(self.home, height)))
        else:
            self._circle_here()
        return True

    def arm(self) -> bool:
        was_armed = self.armed
        if super().arm() and not was_armed:
            self.say(INFO, "Armed by external command")
            if self.mode is FlightMode.MISSION:
                self._activate()
        return self.armed

    def set_current(self, index: int) -> bool:
        if not 0 <= index < len(self.mission):
            return False
        if index != self.current or self.finished:
            self.current = index
            self.finished = False
            if self.mode is FlightMode.MISSION:
                self._resume()
        return True

    def hold_at(self, spot: Spot, radius: float = 0.0) -> None:
        self.set_mode(FlightMode.HOLD)
        self._circle(self._loiter_at(spot, radius))

    def change_speed(self, airspeed: float) -> bool:
        self._asked_airspeed = airspeed if airspeed > 0 else None
        return True

    def _disarm_delay(self) -> float:
        return self.parameters["COM_DISARM_LAND"]

    def _arming_refusal(self) -> str:
        if self.mode is FlightMode.RETURN or (
            self.mode is FlightMode.MISSION and not self.feasible
        ):
            return "Arming denied: Resolve system health failures first"
        return ""

    def _check_mission(self) -> None:
        fault = infeasibility(self) if self.mission else ""
        if fault:
            self.say(CRITICAL, fault)
        self.feasible = bool(self.mission) and not fault

    def _activate(self) -> None:
        if self.finished and self.plane.on_ground:
            self.current = 0
        self.finished = False
        for item in self.mission[: self.current]:
            self._obey(item)
        self._resume()
        aim = self._setpoint
        too_low = aim.spot.height - self.plane.height > self.parameters["NAV_FW_ALT_RAD"]
        if self.active and too_low and aim.command != MavCommand.TAKEOFF:
            # On entering the mode it first climbs to the item's height: in circles, if it flies.
            climb = self._loiter_at(Spot(self.plane.place, aim.spot.height))
            if self.plane.on_ground:
                climb = climb._replace(command=MavCommand.TAKEOFF)
                self._start_takeoff(self.plane.place)
            self._aim(climb)
            self._climbs_first = True

    def _resume(self) -> None:
        """Forget the leg, and fly straight at the current item."""
        self.has_progressed = False
        if not self.feasible:
            action = "refusing takeoff" if self.plane.on_ground else "loitering"
            self.say(CRITICAL, f"No valid mission available, {action}")
            self._circle_here()
        elif not self.finished:
            self._begin(self.current, None)

    def _obey(self, item: Item) -> None:
        if item.command == MavCommand.CHANGE_SPEED:
            self.change_speed(number(item, 2))

    def _begin(self, index: int, previous: Setpoint | None) -> None:
        """Start the first item from `index` on that has a place, or else end the mission."""
        for current, item in enumerate(self.mission[index:], index):
            self.current = current
            if item.command == RETURN_TO_LAUNCH:
                self.set_mode(FlightMode.RETURN)
                return
            if item.command in PLACED:
                break
            self._obey(item)
            self.reached.append((self.time, self.current))
        else:
            self.finished = True
            self.say(INFO, f"Mission finished, {'landed' if self.plane.on_ground else 'loitering'}")
            self._circle_here()
            return
        self.active = item
        self._previous = previous
        later = (each for each in self.mission[self.current + 1 :] if each.command in PLACED)
        self._following = next(map(self._setpoint_of, later), None)
        setpoint = self._setpoint_of(item)
        if item.command == MavCommand.TAKEOFF and self.plane.on_ground:
            self._start_takeoff(setpoint.spot.place)
        elif item.command == MavCommand.TAKEOFF:
            setpoint = setpoint._replace(command=MavCommand.WAYPOINT)
        elif item.command == MavCommand.LOITER_TO_ALTITUDE:
            # It keeps its height until it is at the circle.
            setpoint = setpoint._replace(spot=Spot(setpoint.spot.place, self.plane.height))
        elif item.command == MavCommand.LAND and previous is None:
            self._previous = self._loiter_at(self._here())
        self._aim(setpoint)

    def _start_takeoff(self, towards: complex) -> None:
        self._takeoff_start = self.plane.place
        offset = towards - self.plane.place
        self._takeoff_course = cmath.phase(offset) if offset else self.plane.yaw

    def _setpoint_of(self, item: Item) -> Setpoint:
        radius = 0.0
        if item.command in (MavCommand.LOITER_UNLIMITED, MavCommand.LOITER_TIME):
            radius = number(item, 3)
        elif item.command == MavCommand.LOITER_TO_ALTITUDE:
            radius = number(item, 2)
        return self._loiter_at(self.spot(item), radius)._replace(command=item.command)

    def _loiter_at(self, spot: Spot, radius: float = 0.0) -> Setpoint:
        return Setpoint(
            MavCommand.LOITER_UNLIMITED, spot, radius or self.parameters["NAV_LOITER_RAD"]
        )

    def _aim(self, setpoint: Setpoint) -> None:
        self._setpoint = setpoint
        self._aimed_at = self.time
        self._nearest = math.inf
        self._circles_for_height = False
        self._climbs_first = False
        self._arrived_at: float | None = None

    def _circle(self, setpoint: Setpoint) -> None:
        self.active = None
        self._previous = None
        self._following = None
        self._aim(setpoint)

    def _circle_here(self) -> None:
        """Stay on the present circle, if it is on one; or else circle the present place."""
        aim = self._setpoint
        loiters = aim.command not in (MavCommand.WAYPOINT, MavCommand.TAKEOFF, MavCommand.LAND)
        stays = loiters and self._at_circle()
        spot = Spot(aim.spot.place if stays else self.plane.place, self.plane.height)
        self._circle(self._loiter_at(spot, aim.radius if stays else 0.0))

    def _acceptance(self) -> float:
        """An item's own acceptance radius counts only for multicopters."""
        return max(self.parameters["NAV_ACC_RAD"], self._law.switch_distance)

    def _at_circle(self) -> bool:
        aim = self._setpoint
        return abs(aim.spot.place - self.plane.place) <= self._acceptance() + abs(aim.radius)

    def _at_height(self) -> bool:
        lands_next = self._following is not None and self._following.command == MavCommand.LAND
        slack = self.parameters["NAV_FW_ALTL_RAD" if lands_next else "NAV_FW_ALT_RAD"]
        return abs(self._setpoint.spot.height - self.plane.height) <= slack

    def _navigate(self) -> Demand:
        self._watch_fence()
        if self.mode is FlightMode.PILOT or not self.armed:
            return Demand()
        if self._climbs_first:
            if self._at_height() and not self.plane.on_ground:
                self._begin(self.current, self._setpoint)
        elif self.active and self._is_reached(self.active):
            self.reached.append((self.time, self.current))
            self.has_progressed = True
            self._begin(self.current + 1, self._setpoint)
        aim = self._setpoint
        if aim.command == MavCommand.TAKEOFF:
            course = self._takeoff_course
            if self.plane.on_ground:
                return Demand(run=course)
            sideways = self._law.line(self._takeoff_start, cmath.rect(1, course))
            return Demand(sideways, self.parameters["FW_T_CLMB_MAX"])
        if self.plane.on_ground:
            return Demand()
        if aim.command == MavCommand.LAND:
            return self._land()
        if aim.command == MavCommand.WAYPOINT:
            return self._waypoint()
        return self._loiter()

    def _watch_fence(self) -> None:
        breached = not self.plane.on_ground and not self.fence.allows(self.plane.place)
        action = self.parameters["GF_ACTION"]
        if breached and not self._breached and action:
            self.say(CRITICAL, "Geofence violated")
            if action == FENCE_HOLDS:
                self.set_mode(FlightMode.HOLD)
            elif action == FENCE_RETURNS:
                self.set_mode(FlightMode.RETURN)
        self._breached = breached

    def _is_reached(self, item: Item) -> bool:
        plane = self.plane
        aim = self._setpoint
        if item.command == MavCommand.LAND:
            return self.landed
        if plane.on_ground or item.command == MavCommand.LOITER_UNLIMITED:
            return False
        if item.command == MavCommand.TAKEOFF:  # Even one that is met in the air.
            return plane.height > aim.spot.height
        if aim.command == MavCommand.WAYPOINT:
            start = self._previous.spot.place if self._previous else aim.spot.place
            passed = start != aim.spot.place and is_past(plane.place, start, aim.spot.place)
            near = abs(aim.spot.place - plane.place) <= self._acceptance()
            return (near or passed) and self._at_height()
        return self._leaves_loiter(item)

    def _leaves_loiter(self, item: Item) -> bool:
        aim = self._setpoint
        if self._arrived_at is None:
            if self._at_circle() and self._at_height():
                if aim.spot == (spot := self.spot(item)):
                    self._arrived_at = self.time
                self._setpoint = aim._replace(spot=spot)
            return False
        timed = item.command == MavCommand.LOITER_TIME
        if timed and self.time - self._arrived_at < number(item, 1):
            return False
        if self._following is None:
            return True
        onwards = self._following.spot.place - aim.spot.place
        if number(item, 2 if timed else 1) > 0 and abs(onwards) > 1.2 * abs(aim.radius):
            error = cmath.phase(
                (self._following.spot.place - self.plane.place) / self.plane.velocity
            )
            if abs(error) >= math.radians(self.parameters["MIS_YAW_ERR"]):
                return False
        if number(item, 4) > 0 and onwards:  # The next leg is the tangent, not from the centre.
            angle = math.copysign(math.acos(min(abs(aim.radius / onwards), 1.0)), aim.radius)
            place = aim.spot.place + cmath.rect(abs(aim.radius), cmath.phase(onwards) + angle)
            self._setpoint = aim._replace(spot=Spot(place, aim.spot.height))
        return True

    def _climb_rate(self, wanted: float) -> float:
        rate = (wanted - self.plane.height) / HEIGHT_LAG
        return min(max(rate, -self.parameters["FW_T_SINK_R_SP"]), self.parameters["FW_T_CLMB_R_SP"])

    def _loiter(self) -> Demand:
        aim = self._setpoint
        return Demand(
            self._law.circle(aim.spot.place, aim.radius), self._climb_rate(aim.spot.height)
        )

    def _waypoint(self) -> Demand:
        end = self._setpoint.spot
        distance = abs(end.place - self.plane.place)
        wrong_height = abs(end.height - self.plane.height) > self.parameters["NAV_FW_ALT_RAD"]
        arrived = self._circles_for_height or distance < self._law.switch_distance
        self._circles_for_height = wrong_height and arrived
        if self._circles_for_height:
            return self._loiter()
        if self._previous is None or self._previous.command == MavCommand.TAKEOFF:
            return Demand(self._law.towards(end.place), self._climb_rate(end.height))

        # The height changes along the leg, to be right one loiter radius short of its end.
        start = self._previous.spot
        short = max(self._law.switch_distance, abs(self._setpoint.radius))
        length = abs(end.place - start.place)
        self._nearest = min(self._nearest, distance, length)
        wanted = end.height
        if self._nearest > short:
            wanted += (start.height - end.height) * (self._nearest - short) / (length - short)
        return Demand(self._law.leg(start.place, end.place), self._climb_rate(wanted))

    def _land(self) -> Demand:
        end = self._setpoint.spot
        start = self._previous.spot if self._previous else self._here()
        needs_range = self.parameters["FW_LND_USETER"] and int(self.parameters["FW_LND_ABORT"]) & 1
        if needs_range and not self.rangefinder and self.time - self._aimed_at > RANGEFINDER_WAIT:
            self.say(CRITICAL, "Landing aborted: terrain measurement not found")
            self.hold_at(Spot(end.place, max(self.plane.height, end.height + ABORT_HEIGHT)))
            return self._loiter()
        direction = cmath.rect(1, cmath.phase(end.place - start.place))
        steepest = math.tan(math.radians(self.parameters["FW_LND_ANG"]))
        length = max(abs(end.place - start.place), (start.height - end.height) / steepest)
        entrance = Spot(end.place - length * direction, start.height)
        climb_rate = self._glide(entrance, end, self.parameters["FW_T_SINK_MAX"])
        return Demand(self._law.line(end.place, direction), climb_rate, lands=True)
