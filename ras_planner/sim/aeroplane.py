"""A six-degree-of-freedom aeroplane from JSBSim, with a simple autopilot.

The airframe is JSBSim's Cessna 172, flown as a dynamically similar model: for a vehicle k times
as fast, times are scaled by k and lengths by k squared, which keeps every angle and every
acceleration. At 20 m/s that is an aeroplane of 1.7 m span.

The Cessna has a fraction of the power that a small aeroplane has for its weight. So it flies
level, and climbs and descents are added to its motion.
"""

import math
from typing import Any

from ras_planner.errors import InputError, UnsupportedError
from ras_planner.model import Point
from ras_planner.model.scenario import GRAVITY
from ras_planner.sim.motion import CALM, Command, Motion, clamp, nose_for

# Some of JSBSim's aircraft open network ports when loaded. This one declares no input or output.
MODEL = "c172p"
FOOT = 0.3048

# All below is at full scale.
AIRSPEED = 50.0
ALTITUDE = 500.0
PHYSICS_STEP = 1 / 60
GUIDANCE_STEP = 0.1
ROLL_LAG = 0.7
CLIMB_LAG = 1.0
# Steeper than this, the engine cannot hold both height and speed.
MAX_BANK = math.radians(50)
# In more wind than this share of its airspeed, the aeroplane makes too little headway to steer.
MAX_WIND = 0.5

# Autopilot gains, in full control travel for each radian, rad/s or m/s of error.
ROLL_GAIN = 3.0
ROLL_DAMPING = 1.2
ROLL_TRIM_GAIN = 0.3
SLIP_GAIN = 5.0
SLIP_DAMPING = 5.0
PITCH_GAIN = 5.0
PITCH_DAMPING = 2.0
THROTTLE_GAIN = 0.2
THROTTLE_TRIM_GAIN = 0.02
# Radians of pitch for each m/s of error in the climb rate.
CLIMB_GAIN = 0.02
CLIMB_TRIM_GAIN = 0.005


def _trimmed(heading: float, wind: Point) -> Any:
    """Return JSBSim in steady level flight. `heading` is a compass angle."""
    try:
        import jsbsim
    except ImportError as error:
        raise UnsupportedError(
            "the jsbsim model needs the jsbsim package: pip install jsbsim"
        ) from error
    jsbsim.FGJSBBase().debug_lvl = 0
    fdm = jsbsim.FGFDMExec(None)
    fdm.disable_input()
    fdm.disable_output()
    fdm.load_model(MODEL)
    fdm["ic/terrain-elevation-ft"] = -30_000  # There is no ground to meet.
    fdm["ic/h-sl-ft"] = ALTITUDE / FOOT
    fdm["ic/vt-fps"] = AIRSPEED / FOOT
    fdm["ic/psi-true-rad"] = heading % math.tau
    fdm.run_ic()
    fdm["propulsion/set-running"] = -1
    fdm["propulsion/fuel_freeze"] = 1
    fdm.do_trim(1)
    # Trimmed in still air; now let the air and the aeroplane move together.
    for name in ("phi", "theta"):
        fdm[f"ic/{name}-rad"] = fdm[f"attitude/{name}-rad"]
    for name, axis, speed in (("ve", "east", wind[0]), ("vn", "north", wind[1])):
        fdm[f"ic/{name}-fps"] = fdm[f"velocities/v-{axis}-fps"] + speed / FOOT
    fdm["ic/vd-fps"] = 0.0
    fdm.run_ic()
    return fdm


def require_steerable(speed: float, wind: Point) -> None:
    if math.hypot(*wind) > MAX_WIND * speed + 1e-9:
        raise InputError(f"wind must be at most {MAX_WIND:.0%} of the speed, {speed:g} m/s")


class Aeroplane:
    """Banks no further than the angle that gives `turn_radius` at `speed` in calm air."""

    def __init__(self, start: Motion, speed: float, turn_radius: float, wind: Point = CALM) -> None:
        self._max_bank = math.atan(speed * speed / (GRAVITY * turn_radius))
        if self._max_bank > MAX_BANK + 1e-9:
            raise InputError(
                f"a turn radius of {turn_radius:g} m at {speed:g} m/s needs "
                f"{math.degrees(self._max_bank):.0f} degrees of bank; the jsbsim model holds "
                f"{math.degrees(MAX_BANK):.0f}"
            )
        require_steerable(speed, wind)
        self._scale = speed / AIRSPEED
        self.speed = speed
        self.turn_radius = turn_radius
        self.wind = wind
        self.lag = ROLL_LAG * self._scale
        self.max_step = GUIDANCE_STEP * self._scale
        self.place(start)

    def place(self, start: Motion) -> None:
        self.state = start
        self._added_climb = 0.0
        nose = nose_for(start.course, self.speed, self.wind)
        east, north = self.wind
        self._fdm = _trimmed(math.pi / 2 - nose, (east / self._scale, north / self._scale))
        self._aileron_trim = self._fdm["fcs/aileron-cmd-norm"]
        self._rudder_trim = self._fdm["fcs/rudder-cmd-norm"]
        self._pitch_trim = self._fdm["attitude/theta-rad"]
        self._throttle_trim = self._fdm["fcs/throttle-cmd-norm"]

    def step(self, command: Command, seconds: float) -> None:
        now = self.state
        if command.speed <= 0:
            self.state = now.parked()
            return
        sideways = command.turn_rate * (now.speed or self.speed) / math.cos(now.course - now.yaw)
        bank = clamp(-math.atan(sideways / GRAVITY), self._max_bank)
        count = math.ceil(seconds / self._scale / PHYSICS_STEP - 1e-9)
        self._fdm.set_dt(seconds / self._scale / count)
        share = seconds / (seconds + CLIMB_LAG * self._scale)
        self._added_climb += (command.climb_rate - self._added_climb) * share
        for axis, speed in zip(("east", "north"), self.wind, strict=True):
            self._fdm[f"atmosphere/wind-{axis}-fps"] = speed / self._scale / FOOT
        x, y, z = now.x, now.y, now.z + self._added_climb * seconds
        for _ in range(count):
            self._hold_bank(bank)
            self._hold_height_and_speed()
            self._fdm.run()
            east, north, down = (
                self._fdm[f"velocities/v-{axis}-fps"] * FOOT * self._scale
                for axis in ("east", "north", "down")
            )
            x, y, z = (p + v * seconds / count for p, v in ((x, east), (y, north), (z, -down)))
        yaw = math.pi / 2 - self._fdm["attitude/psi-rad"]
        rate = -self._fdm["velocities/psidot-rad_sec"] / self._scale
        course = math.atan2(north, east)
        speed = math.hypot(east, north)
        self.state = Motion(x, y, z, yaw, course, speed, rate, self._added_climb - down)

    def _hold_bank(self, bank: float) -> None:
        fdm = self._fdm
        error = bank - fdm["attitude/phi-rad"]
        # Only small errors trim, so that a roll from one turn into the next does not overshoot.
        self._aileron_trim += ROLL_TRIM_GAIN * clamp(error, 0.02) * fdm.get_delta_t()
        aileron = ROLL_GAIN * error - ROLL_DAMPING * fdm["velocities/p-rad_sec"]
        fdm["fcs/aileron-cmd-norm"] = clamp(self._aileron_trim + aileron, 1.0)
        rudder = SLIP_GAIN * fdm["aero/beta-rad"] + SLIP_DAMPING * fdm["aero/betadot-rad_sec"]
        fdm["fcs/rudder-cmd-norm"] = clamp(self._rudder_trim - rudder, 1.0)

    def _hold_height_and_speed(self) -> None:
        fdm = self._fdm
        sinking = -fdm["velocities/h-dot-fps"] * FOOT
        self._pitch_trim += CLIMB_TRIM_GAIN * sinking * fdm.get_delta_t()
        error = self._pitch_trim + CLIMB_GAIN * sinking - fdm["attitude/theta-rad"]
        elevator = PITCH_DAMPING * fdm["velocities/thetadot-rad_sec"] - PITCH_GAIN * error
        fdm["fcs/elevator-cmd-norm"] = clamp(elevator, 1.0)

        slow = AIRSPEED - fdm["velocities/vt-fps"] * FOOT
        trim = self._throttle_trim + THROTTLE_TRIM_GAIN * slow * fdm.get_delta_t()
        self._throttle_trim = min(max(trim, 0.0), 1.0)
        fdm["fcs/throttle-cmd-norm"] = min(max(trim + THROTTLE_GAIN * slow, 0.0), 1.0)
