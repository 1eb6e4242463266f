"""What passes and footprints ask of a flight's waypoints, and when its camera takes pictures."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ras_planner.flight.laws import Law
from ras_planner.flight.room import ahead
from ras_planner.model import Point, Scenario, Target, Tour, Trajectory
from ras_planner.model.target import whole_id

SAME_PLACE = 0.01  # Metres along the path
INTO_A_FOOTPRINT = 6.0  # Metres. A path may touch only its edge, and no aircraft keeps to a path.
_PICTURES_IN_AN_ALTITUDE = 4  # A camera sees about its height along the track: 75% overlap.


class FlownPass(NamedTuple):
    """Distances along a path. An autopilot takes its end as reached `early` metres before it."""

    run_in_begins: float
    begins: float
    ends: float
    early: float
    trigger_distance: float
    beyond: Point  # So far straight on from its end


class SurveyJobs:
    """The passes and footprints of one path. The scenario may have their pieces, or the wholes."""

    def __init__(self, scenario: Scenario, path: Tour, law: Law) -> None:
        self._trajectory = Trajectory(path)
        self._law = law
        self._targets = {t.id: t for t in scenario.targets if t.radius or t.line or t.area}
        self._has_lines = any(not each.is_footprint for each in self._targets.values())
        rows = zip(
            path.targets, self._trajectory.target_distances.tolist(), path.spans, strict=False
        )
        self.passes = [self._pass(name, end, span) for name, end, span in rows if span]

    def straights(self, least: float) -> Iterator[tuple[float, float]]:
        """Yield the straight stretches of passes and run-ins, but for short ones between turns."""
        joints = self._trajectory.joint_distances
        turning = np.abs(np.diff(self._trajectory.joints[:, 2])) > 1e-6
        turns = np.column_stack([joints[:-1][turning], joints[1:][turning]])
        for each in self.passes:
            within = (turns[:, 1] > each.run_in_begins + SAME_PLACE) & (
                turns[:, 0] < each.ends - SAME_PLACE
            )
            edges = [each.run_in_begins, *turns[within].ravel().tolist(), each.ends]
            for begin, end in zip(edges[::2], edges[1::2], strict=True):
                if end - begin > least or not within.any():
                    yield begin, end

    def better_place(self, point: Point, distance: float, names: Sequence[str]) -> Point | None:
        """Return where a waypoint of the path had better be, if it has room there."""
        if not names:
            overrun = (p for p in self.passes if abs(p.ends + p.early - distance) <= SAME_PLACE)
            return next((each.beyond for each in overrun if each.early), None)
        jobs = [self._targets.get(name) for name in names]
        footprints = [job for job in jobs if job and job.is_footprint]
        on_a_pass = any(each.run_in_begins <= distance <= each.ends for each in self.passes)
        if len(footprints) < len(names) or on_a_pass:
            return None
        return _inside(footprints, point)

    def triggers(self, distances: Sequence[float], *, in_the_air: bool) -> dict[int, float]:
        """Return the trigger distance to set after each of some waypoints, or with -1 before all.

        0 switches the camera off. One that is in the air may have it on from an earlier mission.
        """
        changes = {-1: 0.0} if in_the_air and self._has_lines else {}
        for each in self.passes:
            on = bisect_left(distances, each.begins - SAME_PLACE)
            if in_the_air and on == 0:
                on = -1
            # Where the pass before it runs on beyond this one's start, the camera stays on.
            changes = {index: metres for index, metres in changes.items() if index < on}
            changes[on] = each.trigger_distance
            off = bisect_left(distances, each.ends + each.early - SAME_PLACE)
            changes[max(min(off, len(distances) - 1), on)] = 0.0
        return changes

    def _pass(self, name: str, end: float, span: float) -> FlownPass:
        path = self._trajectory.tour
        job = self._job(name)
        pose = self._trajectory.pose_at(end)
        speed = float(path.wind.ground_speed(path.speed, pose.yaw)) if path.wind else path.speed
        early = 0.0 if self._law.takes_radius else self._law.switch_seconds * speed
        trigger = path.altitude / _PICTURES_IN_AN_ALTITUDE
        run_in = 0.0
        if job:
            trigger = job.trigger_distance or (job.spacing or trigger)
            run_in = job.run_in
        begins = max(end - span, 0.0)
        return FlownPass(
            max(begins - run_in, 0.0), begins, end, early, trigger, ahead(pose, early)[:2]
        )

    def _job(self, name: str) -> Target | None:
        while name not in self._targets and whole_id(name) != name:
            name = whole_id(name)
        return self._targets.get(name)


def _inside(footprints: Sequence[Target], point: Point) -> Point | None:
    """Move a point deeper into all of some footprints, where it is near the edge of any."""
    centres = np.array([(each.x, each.y) for each in footprints]) @ [1, 1j]
    radii = np.array([each.radius for each in footprints])
    place = complex(*point)
    steps = np.linspace(0, INTO_A_FOOTPRINT, 13)[:, None] * np.exp(
        1j * np.radians(range(0, 360, 10))
    )
    options = place + steps.ravel()  # The nearest first
    depths = (radii - np.abs(options[:, None] - centres)).min(axis=1)
    best = options[np.argmax(np.minimum(depths, INTO_A_FOOTPRINT))]
    return None if best == place else (float(best.real), float(best.imag))
