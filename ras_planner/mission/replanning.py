"""Planning for a fleet that is already flying, and deciding when to."""

import math
from collections.abc import Callable, Collection, Container, Hashable, Mapping, Sequence
from dataclasses import replace

from ras_planner.errors import InfeasibleError
from ras_planner.model import Plan, Scenario, Target, Tour, Unassigned

Solve = Callable[[Scenario], Plan]

SETTLE_TIME = 1.0  # seconds of calm, so that a burst of changes makes one plan


def without_vehicles(
    targets: Sequence[Target], absent: Collection[str], why: str
) -> tuple[list[Target], list[Unassigned]]:
    """Split targets into those that others may visit, and those only the absent may."""
    kept = []
    stranded = []
    for target in targets:
        allowed = [name for name in target.vehicles or () if name not in absent]
        if target.vehicles is None or len(allowed) == len(target.vehicles):
            kept.append(target)
        elif allowed:
            kept.append(replace(target, vehicles=allowed))
        else:
            names = ", ".join(target.vehicles)
            stranded.append(Unassigned(target.id, f"every allowed vehicle ({names}) is {why}"))
    return kept, stranded


def plan_in_flight(scenario: Scenario, solve: Solve, airborne: Container[str]) -> Plan:
    """Plan, so that a vehicle in `airborne` that cannot get home does not stop the others.

    That vehicle takes no target, and flies the shortest way home if the zones leave it one.
    """
    try:
        return solve(scenario)
    except InfeasibleError as error:
        if error.vehicle not in airborne:
            raise
        name = error.vehicle
        cause = str(error)
    fleet = [replace(v, altitude=scenario.altitude_of(i)) for i, v in enumerate(scenario.vehicles)]
    others = [vehicle for vehicle in fleet if vehicle.id != name]
    alone = [replace(vehicle, max_range=None) for vehicle in fleet if vehicle.id == name]
    targets, stranded = without_vehicles(scenario.targets, [name], "unable to get home")
    try:
        homeward: Plan | None = solve(replace(scenario, vehicles=alone, targets=()))
    except InfeasibleError:
        if not others:
            raise
        homeward = None
    if others or homeward is None:
        plan = plan_in_flight(replace(scenario, vehicles=others, targets=targets), solve, airborne)
    else:
        plan = replace(homeward, tours=())
        stranded += [Unassigned(t.id, "no vehicle has the range left") for t in targets]
    order = {vehicle.id: index for index, vehicle in enumerate(fleet)}
    tours = sorted(
        plan.tours + (homeward.tours if homeward else ()), key=lambda t: order[t.vehicle]
    )
    outcome = "is sent straight home all the same" if homeward else "is left out and has no path"
    return replace(
        plan,
        tours=tuple(tours),
        guarantee=None,
        unassigned=plan.unassigned + tuple(stranded),
        warnings=(f"{cause}; {name!r} {outcome}", *plan.warnings),
    )


def without_targets(plan: Plan, gone: Container[str]) -> Plan:
    """Strike targets from a plan. The paths stay, and the bounds no longer hold."""

    def strike(tour: Tour) -> Tour:
        kept = [i for i, name in enumerate(tour.targets) if name not in gone]
        targets = tuple(tour.targets[i] for i in kept)
        return replace(tour, targets=targets, arrivals=tuple(tour.arrivals[i] for i in kept))

    warning = "targets were visited or removed during planning: the paths still pass over them"
    return replace(
        plan,
        tours=tuple(strike(tour) for tour in plan.tours),
        unassigned=tuple(left for left in plan.unassigned if left.id not in gone),
        lower_bound=0.0,
        makespan_bound=0.0,
        guarantee=None,
        warnings=(*plan.warnings, warning),
    )


class Attendance:
    """Who counts as absent. A link that comes and goes must not cause a plan each time."""

    def __init__(self) -> None:
        self._last_silent: dict[str, float] = {}

    def absent(
        self, now: float, silent: Mapping[str, bool], left_out: Container[str], probation: float
    ) -> frozenset[str]:
        """Return the silent, and those left out who have not yet been back for `probation`."""
        self._last_silent.update({name: now for name, quiet in silent.items() if quiet})
        return frozenset(
            name
            for name, quiet in silent.items()
            if quiet
            or (name in left_out and 0 <= now - self._last_silent.get(name, -math.inf) < probation)
        )


class ReplanPolicy:
    """Says when a plan made for one situation is due to be replaced by one for another."""

    def __init__(self) -> None:
        self._seen: Hashable = None
        self._refused: Hashable = None
        self._changed_at = self._stale_since = self._planned_at = -math.inf

    def due(self, now: float, situation: Hashable, planned_for: Hashable, interval: float) -> bool:
        if now < max(self._changed_at, self._planned_at):  # Simulated time has started again.
            self._changed_at = self._stale_since = self._planned_at = now
        if situation != self._seen:
            self._seen = situation
            self._changed_at = now
        if situation in (planned_for, self._refused):
            self._stale_since = -math.inf
            return False
        if self._stale_since == -math.inf:
            self._stale_since = now
        settled = now - self._changed_at >= SETTLE_TIME or now - self._stale_since >= interval
        return settled and now - self._planned_at >= interval

    def planned(self, now: float) -> None:
        self._planned_at = now
        self._stale_since = -math.inf

    def refused(self, situation: Hashable) -> None:
        """Do not try this situation again: the answer would be the same."""
        self._refused = situation
