"""The guidance law: the path's own curvature, plus a vector field that leads back to the path."""

import math
from collections import deque

import numpy as np

from ras_planner.model import Point, Pose, Wind
from ras_planner.sim.motion import STOP, USUAL_RATES, Command, Motion, VerticalRates, clamp
from ras_planner.sim.rejoin import progress_along, rejoin
from ras_planner.sim.smooth_path import SmoothPath

# Sideways errors fade over about this many turn radii...
REACH_IN_RADII = 0.5
# ...and over no fewer than this many reaction distances, or the vehicle would weave.
REACH_IN_DELAYS = 8.0
# The course gain, times the reach, that damps sideways errors critically.
DAMPING = 4.0
# A new path is passed within this many turn radii everywhere: any point of it may be a target.
TOLERANCE_IN_RADII = 0.05
# A loop back to a path is wider than the turn radius by the distance of this many roll lags.
SPARE_IN_LAGS = 4.0
# Places remembered, half a tolerance apart: enough for a path that comes 100 turn radii late.
TRAIL_POINTS = 4000
# The path is done when less than this share of a step is left.
LAST_STEP = 0.01
# Slower over the ground than this share of its airspeed, a vehicle is only just starting.
STARTING = 0.2


class Follower:
    """Steers one vehicle along one path at a time.

    Progress is a distance along the path that only grows, and only as fast as the vehicle
    moves. So a crossing or a full loop, where the nearest point is ambiguous, is never cut.

    The law works over the ground. It needs `wind` only to lay out a way back to the path.
    """

    def __init__(
        self, speed: float, turn_radius: float, lag: float = 0.0, rates: VerticalRates = USUAL_RATES
    ) -> None:
        self.wind: Wind | None = None
        self._rates = rates
        self._speed = speed
        self._radius = turn_radius
        self._lag = lag
        self._given = self._route = SmoothPath([])
        self._joined = True
        self._progress = 0.0
        self._last: Point = (0.0, 0.0)
        # Where the vehicle has been, and where on its paths it was meant to be.
        self._trail: deque[Point] = deque(maxlen=TRAIL_POINTS)
        self._intended_trail: deque[Point] = deque(maxlen=TRAIL_POINTS)

    @property
    def done(self) -> bool:
        return self._progress >= self._route.length if self._joined else not self._given.length

    def follow(self, route: SmoothPath) -> None:
        """Take a new path. The same one again changes nothing, as planners repeat themselves."""
        if not np.array_equal(route.rows, self._given.rows):
            self._given = route
            self._joined = False

    def command(self, state: Motion, seconds: float) -> Command:
        """Return what the vehicle should do for the next `seconds`."""
        tolerance = max(TOLERANCE_IN_RADII * self._radius, self._speed * seconds)
        here = (state.x, state.y)
        _extend(self._trail, here, tolerance)
        if self._progress < self._route.length:
            self._advance(here)
            _extend(self._intended_trail, self._route.pose_at(self._progress)[:2], tolerance)
        if not self._joined:
            self._route, self._progress = self._join(state, tolerance)
            self._joined = True
        self._last = here
        ground_speed = state.speed if state.speed > STARTING * self._speed else self._speed
        to_arrive = (self._route.length - self._progress) / seconds
        if to_arrive >= ground_speed:
            return self._steer(state, self._speed, ground_speed, seconds)
        # The last step is flown slower, so as to end where the path does.
        airspeed = self._speed - (ground_speed - to_arrive)
        stops = min(airspeed, to_arrive) < LAST_STEP * self._speed
        command = STOP if stops else self._steer(state, airspeed, to_arrive, seconds)
        self._progress = self._route.length
        return command

    def _join(self, state: Motion, tolerance: float) -> tuple[SmoothPath, float]:
        """Return the route that flies the new path from here, and how far along it that is."""
        if not self._given.length:
            return self._given, 0.0
        if self._route.length:
            # Where the new path goes on from the old one, so does the steering, errors and all.
            intended = self._route.pose_at(self._progress)
            progress = progress_along(
                self._given, intended, self._intended_trail, self._radius, tolerance
            )
            if progress is not None:
                return self._given, progress
        spare = SPARE_IN_LAGS * self._speed * self._lag
        pose = Pose(state.x, state.y, state.course)
        radius = self._radius * (self.wind.widening(self._speed) if self.wind else 1.0)
        return rejoin(self._given, pose, self._trail, radius, spare, tolerance)

    def _advance(self, here: Point) -> None:
        moved = math.dist(here, self._last)
        guess = min(self._progress + moved, self._route.length)
        x, y, heading = self._route.pose_at(guess)
        ahead = (here[0] - x) * math.cos(heading) + (here[1] - y) * math.sin(heading)
        self._progress = max(self._progress, guess + min(ahead, moved))

    def _steer(
        self, state: Motion, airspeed: float, ground_speed: float, seconds: float
    ) -> Command:
        route = self._route
        progress = self._progress
        step = ground_speed * seconds
        lead = ground_speed * self._lag
        ahead = progress + lead
        curvature = (route.pose_at(ahead + step).yaw - route.pose_at(ahead).yaw) / step

        x, y, heading = route.pose_at(progress)
        left_of_path = (state.y - y) * math.cos(heading) - (state.x - x) * math.sin(heading)
        reach = max(REACH_IN_RADII * self._radius, REACH_IN_DELAYS * (step + lead))
        wanted = heading - math.atan(left_of_path / reach)
        curvature += DAMPING / reach * math.remainder(wanted - state.course, math.tau)

        slope = (route.altitude_at(ahead + step) - route.altitude_at(ahead)) / step
        slope += (route.altitude_at(progress) - state.z) / reach
        climb_rate = min(max(ground_speed * slope, -self._rates.sink), self._rates.climb)
        return Command(airspeed, ground_speed * clamp(curvature, 1 / self._radius), climb_rate)


def _extend(trail: deque[Point], place: Point, tolerance: float) -> None:
    if not trail or math.dist(place, trail[-1]) > tolerance / 2:
        trail.append(place)
