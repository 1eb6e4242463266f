"""The paper's equation 1: constant speed, and a bounded yaw rate that acts at once."""

from ras_planner.model.geometry import along_arc
from ras_planner.sim.motion import Command, Motion, clamp

# Steps this short keep a vehicle within a thousandth of its turn radius of the path.
STEPS_PER_RADIUS = 50
# Bounds the work for a vehicle whose turn radius is next to nothing.
SHORTEST_STEP = 0.01


class Kinematic:
    """A Dubins vehicle, integrated exactly."""

    lag = 0.0

    def __init__(self, start: Motion, speed: float, turn_radius: float) -> None:
        self.state = start
        self.speed = speed
        self.turn_radius = turn_radius
        self.max_step = max(turn_radius / STEPS_PER_RADIUS / speed, SHORTEST_STEP)

    def step(self, command: Command, seconds: float) -> None:
        now = self.state
        if command.speed <= 0:
            self.state = now.parked()
            return
        speed = min(command.speed, self.speed)
        rate = clamp(command.turn_rate, speed / self.turn_radius)
        x, y, yaw = along_arc(now.x, now.y, now.yaw, speed * seconds, rate * seconds)
        z = now.z + command.climb_rate * seconds
        self.state = Motion(x, y, z, yaw, yaw, speed, rate, command.climb_rate)
