"""The paper's equation 1, in moving air: constant airspeed, and a yaw rate that acts at once."""

import math

from ras_planner.model import Point
from ras_planner.model.geometry import along_arc
from ras_planner.sim.motion import CALM, Command, Motion, clamp, nose_for, require_headway

# Steps this short keep a vehicle within a thousandth of its turn radius of the path.
STEPS_PER_RADIUS = 50
# Bounds the work for a vehicle whose turn radius is next to nothing.
SHORTEST_STEP = 0.01


class Kinematic:
    """A Dubins vehicle that drifts with the wind, integrated exactly."""

    lag = 0.0

    def __init__(self, start: Motion, speed: float, turn_radius: float, wind: Point = CALM) -> None:
        require_headway(speed, wind)
        self.state = start
        self.speed = speed
        self.turn_radius = turn_radius
        self.wind = wind
        self.max_step = max(turn_radius / STEPS_PER_RADIUS / speed, SHORTEST_STEP)

    def place(self, start: Motion) -> None:
        self.state = start

    def step(self, command: Command, seconds: float) -> None:
        now = self.state
        if command.speed <= 0:
            self.state = now.parked()
            return
        airspeed = min(command.speed, self.speed)
        nose = now.yaw if now.speed else nose_for(now.course, airspeed, self.wind)
        rate = command.turn_rate
        if any(self.wind):
            wanted = nose_for(now.course + rate * seconds, airspeed, self.wind)
            rate = (wanted - nose) / seconds
        rate = clamp(rate, airspeed / self.turn_radius)
        x, y, yaw = along_arc(now.x, now.y, nose, airspeed * seconds, rate * seconds)

        east, north = self.wind
        forwards = airspeed + east * math.cos(yaw) + north * math.sin(yaw)
        leftwards = north * math.cos(yaw) - east * math.sin(yaw)
        self.state = Motion(
            x + east * seconds,
            y + north * seconds,
            now.z + command.climb_rate * seconds,
            yaw,
            course=yaw + math.atan2(leftwards, forwards),
            speed=math.hypot(forwards, leftwards),
            turn_rate=rate,
            climb_rate=command.climb_rate,
        )
