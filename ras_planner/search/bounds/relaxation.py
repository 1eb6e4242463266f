"""A Lagrangian (Held-Karp) relaxation of tours from several depots.

Take any plan in which k vehicles visit targets. Without their first and last legs, its tours are
a forest of k trees that spans the targets, and every target has two legs. So for any penalties
p, with each leg at its straight length or more, the plan is at least as long as

    the least such forest under the weights d(i, j) + p(i) + p(j)
    + the k least, over vehicles, of (cheapest first leg + cheapest last leg, with penalties)
    - 2 * sum(p)

and the least of this over k bounds every plan. First and last leg may meet the same target, which
covers one-target tours. Dividing by the k highest speeds bounds the makespan. Any penalties give a
proof, so long as the forest is the least among all edges; an ascent only makes it a good one.

In wind, legs are weighed by the range that they use. Between targets that is at least the effort of
the fastest vehicle, which is a distance in a stretched plane, and the drift is added for each tour.
A vehicle with a turnaround may add any number of trees, rooted at its home. A number of trees is
ruled out if their ranges together are less than its bound.

A footprint counts as its centre, less the way from its edge to the centre and back.
"""

import math
from typing import NamedTuple

import numpy as np

from ras_planner.allocation.roster import Roster
from ras_planner.dubins.words import SLACK, to_point
from ras_planner.jit import lean_entry
from ras_planner.model.cost import drift, leg_seconds, straight_effort
from ras_planner.search.state import Floats, Ints

ROUNDING = 1e-9

TreeEdges = tuple[Ints, Ints, Floats]


class Bounds(NamedTuple):
    total: float = 0.0  # Of the range used
    makespan: float = 0.0

    def raised_to(self, other: "Bounds") -> "Bounds":
        return Bounds(*map(max, self, other))


class Choice(NamedTuple):
    """The least set of legs under some penalties."""

    bounds: Bounds
    edges: Ints  # Those of the tree that are kept
    rows: Ints  # The sorties that fly
    out: Ints  # For each of those, its first target
    back: Ints  # And its last
    metres: float  # Of penalty, that change the objective by one unit


@lean_entry
def _first_legs(starts: Floats, points: Floats, legs: Floats) -> None:
    """Write the shortest flight from each start (x, y, yaw, radius) to each point."""
    for v in range(len(starts)):
        radius = starts[v, 3]
        for i in range(len(points)):
            x, y = (points[i, 0] - starts[v, 0]) / radius, (points[i, 1] - starts[v, 1]) / radius
            # A generous slack can only shorten a leg, so rounding cannot add a loop to the bound.
            _, arc, _, rest = to_point(x, y, starts[v, 2], 1e3 * SLACK)
            legs[v, i] = (arc + rest) * radius


class Relaxation:
    """Rows of `first` and `last` are each aircraft's first sortie, then the later ones of some."""

    def __init__(self, roster: Roster, points: Floats, radii: Floats, makespan: bool) -> None:
        self.makespan = makespan
        self.spared = roster.there_and_back(radii)
        places = points @ [1, 1j]
        turned = roster.air.in_its_frame(places)
        along, across = (straight_effort(1.0, k, roster.wind_shares.min()) for k in (0.0, 1.0))
        self.points = np.column_stack([turned.real * along, turned.imag * across])

        fleet = roster.firsts[:-1]
        given = roster.given.vehicles
        self.fleet = len(fleet)
        again = [i for i, vehicle in enumerate(given) if vehicle.turnaround is not None]
        rows = np.concatenate([fleet, fleet[again]])[:, None]
        self.starts = np.concatenate([roster.starts[fleet], roster.homes[fleet[again]]])
        self.homes = roster.homes[rows[:, 0]]
        self.speeds = roster.speeds[rows[:, 0]]
        self.vehicles = [roster.scenario.vehicles[row] for row in rows[:, 0]]
        starts = self.starts[:, None]
        straight = roster.straight_range(rows, places - starts)
        turning = with_first_turns(roster, points, straight[: self.fleet])
        # To reach a footprint's centre may take turns that its edge does not.
        first = np.where(radii > 0, straight, np.vstack([turning, straight[self.fleet :]]))
        # The legs between targets are weighed by effort, so the others carry their drift too.
        drifts = drift(turned.real, roster.wind_shares[rows])
        self.straight_first = straight - drifts
        self.first = first - drifts
        self.last = roster.straight_range(rows, roster.homes[rows] - places) + drifts
        # A vehicle with no target still flies home; the makespan bound leaves that out.
        self.idle = roster.straight_range(rows, roster.homes[rows] - starts)[:, 0] * (not makespan)

        trees = np.arange(1, 1 + (len(points) if again else min(self.fleet, len(points))))
        fastest = np.cumsum(np.sort(roster.speeds[fleet])[::-1])
        self.fleet_speed = fastest[np.minimum(trees, self.fleet) - 1]
        pause = min((given[i].turnaround * roster.speeds[fleet[i]] for i in again), default=0.0)
        self.pauses = np.maximum(trees - self.fleet, 0) * pause  # In metres not flown
        most_range = max(math.inf if v.max_range is None else v.max_range for v in given)
        self.capacity = (trees * most_range + self.idle.sum()) * (1 + ROUNDING)

    def furthest_round_trip(self) -> float:
        """Return the time that the hardest target takes the vehicle that is best placed for it."""
        trips = self.first + self.last - self.spared
        return float(leg_seconds(trips, self.speeds[:, None]).min(axis=0).max()) * (1 - ROUNDING)

    def cheapest(self, weights: Floats, first: Floats, last: Floats, penalties: float) -> Choice:
        """Choose among a least spanning tree's edges, and the first and last legs.

        All of these have their penalties in them, which add up to `penalties` in any real plan.
        """
        most = len(self.fleet_speed)
        fleet = np.arange(len(self.speeds))
        out = first.argmin(axis=1)
        back = last.argmin(axis=1)
        if len(fleet) == 1 and len(weights) and out[0] == back[0]:
            out[0], back[0] = _two_different(first[0], last[0])
        depot = first[fleet, out] + last[fleet, back] - self.idle
        rows = fleet[: self.fleet]
        if len(fleet) > self.fleet:
            rows = np.append(rows, np.full(most, self.fleet + depot[self.fleet :].argmin()))
        used = rows[np.argsort(depot[rows])[:most]]
        heaviest = np.argsort(-weights)
        dropped = np.concatenate([[0.0], np.cumsum(weights[heaviest[: most - 1]])])
        fixed = weights.sum() + self.idle.sum() - penalties - self.spared.sum()
        totals = fixed - dropped + np.cumsum(depot[used])
        possible = totals <= self.capacity
        possible[-1] = True  # Rounding must not rule out every plan.
        totals = np.where(possible, totals, np.inf)
        times = leg_seconds(totals + self.pauses, self.fleet_speed)
        k = int(np.argmin(times if self.makespan else totals))
        soonest = times.min()
        if not self.makespan:
            soonest = leg_seconds(totals.min(), self.speeds[: self.fleet].sum())
        bounds = Bounds(float(totals.min()) * (1 - ROUNDING), float(soonest) * (1 - ROUNDING))
        flown = used[: k + 1]
        metres = self.fleet_speed[k] if self.makespan else 1.0
        return Choice(bounds, heaviest[k:], flown, out[flown], back[flown], metres)


def with_first_turns(roster: Roster, points: Floats, straight: Floats) -> Floats:
    """Raise the range of each aircraft's straight first legs to what turning must make it."""
    fleet = roster.firsts[:-1]
    vehicles = [roster.scenario.vehicles[vehicle] for vehicle in fleet]
    poses = np.array([(v.x, v.y, v.yaw, v.turn_radius) for v in vehicles])
    lengths = np.empty((len(poses), len(points)))
    _first_legs(poses, np.array(points, order="C"), lengths)
    if roster.wind is None:
        return lengths
    shares = roster.wind_shares[fleet, None]
    downwind = roster.wind.in_its_frame(points @ [1, 1j] - roster.starts[fleet, None]).real
    # No metre takes less effort than one across the wind.
    return np.maximum(
        straight, lengths * straight_effort(1.0, 1.0, shares) + drift(downwind, shares)
    )


def _two_different(first: Floats, last: Floats) -> tuple[int, int]:
    """Return the cheapest first and last leg of a lone vehicle, which cannot share a target."""
    (i, other_i) = np.argpartition(first, 1)[:2]
    (j, other_j) = np.argpartition(last, 1)[:2]
    return (i, other_j) if first[i] + last[other_j] < first[other_i] + last[j] else (other_i, j)
