"""A bound on the makespan from what each vehicle can reach within a trial time.

Give each target a prize. A plan collects them all, so it cannot end before the richest routes that
the vehicles could fly in that time, each by itself, are together worth as much. This is the dual of
covering the targets with routes. Any prizes give a proof, and an ascent makes it a good one.

Legs are straight, but for each vehicle's first. No leg grows when a target is left out, so a bound
for some of the targets holds for all. A vehicle's sorties count as one route, with the pauses that
its length needs.
"""

import math
from collections.abc import Sequence

import numpy as np

from ras_planner.allocation.forest import positions
from ras_planner.allocation.roster import Roster
from ras_planner.model import Target
from ras_planner.model.cost import leg_seconds
from ras_planner.search.bounds.effort import Effort
from ras_planner.search.bounds.relaxation import ROUNDING, with_first_turns
from ras_planner.search.bounds.richest_route import RelaxedRoutes, Ticks
from ras_planner.search.state import Floats, Ints

TICKS = 1024  # In the plan's own makespan
MOST_VEHICLES = 100
# It takes so many targets for each second of effort, within these limits.
TARGETS_PER_SECOND = 150
TARGETS = (64, 256)
MAX_STEPS = 200
STEPS_PER_TARGET = 4
FIRST_STEP = 0.55  # Of the mean prize
LAST_STEP = 0.06
MOMENTUM = 0.5
FIRST_TRIAL = TICKS * 3 // 4
# A trial time is this many times what is proven so far; or if the last was ruled out, this many.
AHEAD = 1.01
LEAP = 1.05


class _Aircraft:
    def __init__(
        self, roster: Roster, index: int, targets: Sequence[Target], first: Floats, tick: float
    ) -> None:
        given = roster.given.vehicles[index]
        vehicle = roster.firsts[index]
        places = positions(targets) @ [1, 1j]

        def ticks_of(ranges: Floats) -> Ints:
            ticks = leg_seconds(ranges, roster.speeds[vehicle]) / tick * (1 - ROUNDING)
            return np.floor(np.minimum(ticks, TICKS + 1)).astype(np.int64)

        sortie = leg_seconds(roster.ranges[vehicle], roster.speeds[vehicle]) / tick * (1 + ROUNDING)
        flying = np.arange(TICKS + 1)
        if given.turnaround is None:
            ends = np.where(flying <= sortie, flying, math.inf)
        else:
            ends = flying + np.floor(flying // sortie * given.turnaround / tick * (1 - ROUNDING))
        # By the tick at which it must be done: the most ticks that it can spend in the air
        self.in_the_air = np.searchsorted(ends, flying, "right") - 1
        self.ticks = Ticks(
            ticks_of(first),
            ticks_of(roster.straight_range(vehicle, places - places[:, None])),
            ticks_of(roster.straight_range(vehicle, roster.homes[vehicle] - places)),
        )
        self.allowed = np.array([t.vehicles is None or given.id in t.vehicles for t in targets])


def _spread_out(roster: Roster, targets: Sequence[Target], most: int, apart: float) -> list[Target]:
    """Choose targets at least `apart`, each as far as may be from the bases and those before."""
    places = positions(targets) @ [1, 1j]
    from_bases = np.abs(places[:, None] - np.unique(roster.homes)).min(axis=1)
    from_chosen = np.full(len(places), np.inf)
    chosen: list[Target] = []
    while len(chosen) < most and from_chosen.max() >= apart:
        far = np.where(from_chosen >= apart, np.minimum(from_bases, from_chosen), -1.0).argmax()
        chosen.append(targets[int(far)])
        from_chosen = np.minimum(from_chosen, np.abs(places - places[far]))
    return chosen


def covering_bound(
    roster: Roster, targets: Sequence[Target], upper: float, effort: Effort
) -> float:
    """Return a bound on the makespan for these points, given a plan's own makespan."""
    fleet = roster.firsts[:-1]
    if not targets or not 1 < len(fleet) <= MOST_VEHICLES or upper <= 0:
        return 0.0
    tick = upper / TICKS
    most = int(np.clip(TARGETS_PER_SECOND * effort.seconds, *TARGETS))
    # Even downwind, a leg this long takes a tick.
    apart = 1.01 * tick * (roster.speeds.max() + roster.air.speed)
    targets = _spread_out(roster, targets, most, apart)
    points = positions(targets)
    places = points @ [1, 1j]
    straight = roster.straight_range(fleet[:, None], places - roster.starts[fleet, None])
    lands = np.array([vehicle.turnaround is not None for vehicle in roster.given.vehicles])
    # One that lands may leave again at another heading, and so be spared its first turn.
    firsts = np.where(lands[:, None], straight, with_first_turns(roster, points, straight))
    aircraft = [_Aircraft(roster, i, targets, first, tick) for i, first in enumerate(firsts)]
    distances = np.abs(places[:, None] - places)
    routes = RelaxedRoutes(distances, effort.seconds)

    from_bases = np.abs(places[:, None] - roster.homes[fleet]).min(axis=1)
    prizes = np.sort(distances, axis=1)[:, :3].sum(axis=1) + from_bases / len(fleet) + apart
    direction = np.zeros(len(targets))
    round_trips = [
        np.where(each.allowed, each.ticks.first + each.ticks.last, TICKS) for each in aircraft
    ]
    proven = min(int(np.min(round_trips, axis=0).max()), TICKS)
    trial = max(proven, FIRST_TRIAL)
    steps = min(MAX_STEPS, STEPS_PER_TARGET * len(targets))
    for step in range(steps):
        if proven >= TICKS or not prizes.any():
            break
        prizes /= prizes.mean()
        collected = np.zeros(trial + 1)
        visits = np.zeros(len(targets))
        for each in aircraft:
            found = routes.richest(each.ticks, prizes * each.allowed, each.in_the_air[trial])
            if found is None or routes.seconds > effort.seconds or effort.ends_within():
                return proven * tick
            collected += found[0][each.in_the_air[: trial + 1]]
            np.add.at(visits, found[1], 1)
        # No plan ends in fewer whole ticks than the first at which all the prizes can be had.
        proven = max(proven, int(np.searchsorted(collected, prizes.sum() * (1 - ROUNDING))))
        trial = min(int(proven * (LEAP if proven > trial else AHEAD)) + 1, TICKS - 1)
        direction = MOMENTUM * direction + (1 - MOMENTUM) * (1 - visits)
        done = max(step / steps, routes.seconds / effort.seconds)
        size = FIRST_STEP * (LAST_STEP / FIRST_STEP) ** done
        prizes = np.maximum(prizes + size * direction, 0.0)
    return proven * tick
