"""Planning over terrain: tours are laid out as over flat ground, and again if they do not fit it.

What an attempt learns is that a zone binds after all, or that circles need some of the range.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ras_planner.errors import InfeasibleError, UnsupportedError
from ras_planner.model import Algorithm, Code, Notice, Objective, Plan, Scenario, Tour, Unassigned
from ras_planner.model.notices import code_of
from ras_planner.model.scenario import cruise_speed
from ras_planner.planning.certify import certify
from ras_planner.planning.constraints import NO_ROOM, OutOfRangeError
from ras_planner.planning.cut import Cut
from ras_planner.planning.heights.binding import at_all_heights, with_binding_zones
from ras_planner.planning.heights.contour import NoProfileError
from ras_planner.planning.heights.profiles import (
    NoRangeToCircleError,
    ZonesInTheWayError,
    with_profiles,
)

MOST_ATTEMPTS = 8
_MORE_EACH_TIME = 1.3  # Other tours will have other circles.
_MADE_ANEW = (Code.CLOSE_PASS, Code.SHARED_LAYER)

Replan = tuple[list[Tour], list[Unassigned]]


class _Lessons:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario  # In which the zones that were in the way hold at all heights
        self._kept: dict[str, float] = {}
        self._attempts = 0

    def flat(self) -> Scenario:
        scenario = with_binding_zones(self.scenario)
        vehicles = [
            replace(v, max_range=max(v.max_range - self._kept[v.id], 0.0))
            if v.max_range is not None and v.id in self._kept
            else v
            for v in scenario.vehicles
        ]
        fence = scenario.geofence and at_all_heights(scenario.geofence)
        return replace(scenario, vehicles=vehicles, geofence=fence, terrain=None)

    def learn(self, error: InfeasibleError) -> None:
        self._attempts += 1
        if self._attempts >= MOST_ATTEMPTS:
            raise error
        if isinstance(error, ZonesInTheWayError):
            zones = self.scenario.keep_out
            held = [at_all_heights(zone) if zone.id in error.zones else zone for zone in zones]
            self.scenario = replace(self.scenario, keep_out=held)
        elif isinstance(error, NoRangeToCircleError):
            for name, added in error.added.items():
                self._kept[name] = max(added, _MORE_EACH_TIME * self._kept.get(name, 0.0))

    def explain(self, error: Exception) -> None:
        if self._kept:
            error.args = (f"{error}. That range is what circles over the terrain leave",)

    def reasons(self, unassigned: Sequence[Unassigned]) -> list[Unassigned]:
        """A range that was cut proves nothing about what lies beyond it."""
        return [
            left._replace(reason=NO_ROOM)
            if self._kept and code_of(left.reason) is Code.BEYOND_RANGE
            else left
            for left in unassigned
        ]


def plan_over_terrain(
    scenario: Scenario, plan_flat: Callable[[Scenario], tuple[Plan, Cut | None]]
) -> Plan:
    lessons = _Lessons(scenario)
    while True:
        try:
            flat, cut = plan_flat(lessons.flat())
        except (OutOfRangeError, UnsupportedError) as error:
            lessons.explain(error)
            raise
        voided = [each for each in flat.warnings if code_of(each) is Code.NO_GUARANTEE]
        others = [w for w in flat.warnings if w not in voided and code_of(w) not in _MADE_ANEW]
        in_pieces = replace(lessons.scenario, targets=(cut.scenario if cut else scenario).targets)
        left_out = [left for left in flat.unassigned if not cut or left not in cut.uncovered]
        try:
            plan = certify(
                in_pieces,
                Algorithm(flat.algorithm),
                flat.tours,
                unassigned=lessons.reasons(left_out),
                warnings=others,
                objective=Objective(flat.objective),
                bounds=(flat.range_bound or flat.lower_bound, flat.makespan_bound),
                voided=[Notice(Code.NO_GUARANTEE, text) for text in voided],
                cut=cut,
            )
        except (ZonesInTheWayError, NoRangeToCircleError) as error:
            lessons.learn(error)
        else:
            return replace(plan, warnings=tuple(dict.fromkeys(plan.warnings)))


def replan_over_terrain(scenario: Scenario, replan_flat: Callable[[Scenario], Replan]) -> Replan:
    """A fleet in the air needs its tours, so a target with no way over the ground is left out."""
    lessons = _Lessons(scenario)
    settings = {
        vehicle.id: (cruise_speed(vehicle), scenario.altitude_of(index))
        for index, vehicle in enumerate(scenario.vehicles)
    }
    given_up: list[Unassigned] = []
    while True:
        tours, unassigned = replan_flat(lessons.flat())
        for index, tour in enumerate(tours):
            speed, altitude = settings[tour.vehicle]
            tours[index] = replace(tour, speed=speed, altitude=altitude, wind=scenario.wind)
        try:
            profiled = with_profiles(lessons.scenario, tours, replan=True)
            return list(profiled.tours), lessons.reasons(unassigned) + given_up
        except (ZonesInTheWayError, NoRangeToCircleError) as error:
            lessons.learn(error)
        except NoProfileError as error:
            targets = [each for each in lessons.scenario.targets if each.id != error.target]
            if error.target is None or len(targets) == len(lessons.scenario.targets):
                raise
            lessons.learn(error)
            lessons.scenario = replace(lessons.scenario, targets=targets)
            given_up.append(Unassigned(error.target, Notice(Code.NO_PATH, str(error))))
