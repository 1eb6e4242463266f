"""The heights of waypoints over terrain.

The lines between waypoints cut corners, lie beside the path and leave out small bumps of its
profile. So the ground is surveyed again under those lines, and a linear programme moves the
planned heights as little as will clear it. Heights are above sea level.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import linprog

from ras_planner.errors import InputError
from ras_planner.flight.laws import Law
from ras_planner.model import Point, WholeFlight
from ras_planner.model.trajectory import Floats
from ras_planner.planning.heights.corridor import LEAST_HEIGHT, STATION_SPACING, HeightRules
from ras_planner.planning.heights.profiles import NOTABLE_ERROR

Indices = NDArray[np.intp]

ROUNDING = 0.01  # Metres: heights are written to this.
_BEHIND_THE_CLIMB = 3.0  # Metres that a line may cut under the planned climb

# What a metre costs, against a metre that one waypoint is raised
_LOWERED = 3.0
_UNDER_AS_FLOWN = 10.0
_OVER_THE_CEILING = 1e4
_TOO_LOW = 1e5


def waypoint_heights(
    rules: HeightRules,
    flight: WholeFlight,
    points: Sequence[Point],
    along: Sequence[float],
    law: Law,
) -> Floats:
    """`along` says how far along the flight each of the points stands."""
    path = flight.path
    corners = np.array(points)
    planned = np.interp(along, *np.transpose(path.profile))
    if len(corners) < 2:
        return planned
    steps = np.diff(corners, axis=0)
    lengths = np.hypot(*steps.T)
    counts = 2 + (lengths // STATION_SPACING).astype(np.intp)
    legs = np.repeat(np.arange(len(counts)), counts)
    shares = np.concatenate([np.linspace(0, 1, count) for count in counts])
    places = corners[legs] + shares[:, None] * steps[legs]

    relief = rules.ground(places)
    distances = np.interp(legs + shares, np.arange(len(along)), along)
    on_the_path = np.interp(distances, *np.transpose(path.profile))
    lowest = relief.top + rules.altitude
    highest = rules.ceilings(places, relief.below_least)
    beginning = distances <= flight.climbs_until
    climb = np.maximum(on_the_path - _BEHIND_THE_CLIMB, relief.below_most + LEAST_HEIGHT / 2)
    lowest = np.where(beginning, np.minimum(lowest, climb), lowest)
    highest = np.where(beginning, np.maximum(highest, on_the_path + _BEHIND_THE_CLIMB), highest)

    programme = _Programme(planned)
    too_low = programme.at_least(legs, shares, lowest + ROUNDING, _TOO_LOW)
    too_high = programme.at_most(legs, shares, highest - ROUNDING, _OVER_THE_CEILING)
    flown = _shares_as_flown(law, lengths[legs], np.diff(planned)[legs], shares)
    programme.at_least(legs, flown, lowest, _UNDER_AS_FLOWN)
    speeds: Floats | float = path.speed
    if path.wind is not None:
        speeds = path.wind.ground_speed(path.speed, np.arctan2(steps[:, 1], steps[:, 0]))
    for rate, sign in zip(rules.rates, (1, -1), strict=True):
        most = rate * lengths / speeds
        programme.change_at_most(sign, np.maximum(most - ROUNDING, 0.0))

    heights, slacks = programme.solve()
    # In the air, a mission that is a little high is better than none.
    for group, allowed, what in (
        (too_low, 0.0, "under its altitude"),
        (
            too_high,
            0.0 if flight.take_off else NOTABLE_ERROR,
            "over the ceiling, or a zone's floor,",
        ),
    ):
        leg = int(np.argmax(slacks[group]))
        if slacks[group][leg] > allowed + 2 * ROUNDING:
            raise InputError(
                f"the lines between the waypoints of {path.vehicle} would be "
                f"{slacks[group][leg]:.1f} m {what} after {rules.terrain.place(corners[leg])}: "
                "leave more room between altitude and ceiling, or raise --max-items"
            )
    return heights


def _shares_as_flown(law: Law, lengths: Floats, rises: Floats, shares: Floats) -> Floats:
    """Return how much of a leg's change of height an autopilot has asked for by each place."""
    ramps = np.maximum(lengths - law.level_before, 1e-9)
    at_once = (np.abs(rises) < law.least_ramp) | (lengths <= law.level_before)
    return np.where(at_once, 1.0, np.minimum(shares * lengths / ramps, 1.0))


class _Programme:
    """Limits on the legs' heights. Each group of them may be passed, leg by leg, at a price."""

    def __init__(self, planned: Floats) -> None:
        self._planned = planned
        self._legs = len(planned) - 1
        self._rows: list[sparse.csr_matrix] = []
        self._limits: list[Floats] = []
        self._owners: list[Indices] = []
        self._prices: list[float] = []

    def at_least(self, legs: Indices, shares: Floats, heights: Floats, price: float) -> int:
        kept = _on_top(legs, shares, heights)
        return self._add(legs[kept], shares[kept] - 1, -shares[kept], -heights[kept], price)

    def at_most(self, legs: Indices, shares: Floats, heights: Floats, price: float) -> int:
        kept = _on_top(legs, shares, -heights)
        return self._add(legs[kept], 1 - shares[kept], shares[kept], heights[kept], price)

    def change_at_most(self, sign: int, changes: Floats) -> None:
        signs = np.full(self._legs, float(sign))
        self._add(np.arange(self._legs), -signs, signs, changes, math.inf)

    def solve(self) -> tuple[Floats, Floats]:
        """Return the heights, and by group and leg how far its limits are passed."""
        count = len(self._planned)
        heights = sparse.vstack(self._rows)
        owners = np.concatenate(self._owners)
        shape = (len(owners), len(self._prices) * self._legs)
        slacks = sparse.csr_matrix((-np.ones(len(owners)), (np.arange(len(owners)), owners)), shape)
        # The unknowns: how far each waypoint is raised, how far it is lowered, and the slacks
        costs = np.concatenate(
            [np.ones(count), np.full(count, _LOWERED), np.repeat(self._prices, self._legs)]
        )
        most = np.where(np.isinf(costs), 0.0, np.inf)
        most[[0, count]] = 0.0  # The first is where the take-off ends, or where the vehicle is.
        result = linprog(
            np.where(np.isinf(costs), 0.0, costs),
            A_ub=sparse.hstack([heights, -heights, slacks]),
            b_ub=np.concatenate(self._limits) - heights @ self._planned,
            bounds=np.column_stack([np.zeros(len(costs)), most]),
        )
        raised, lowered, passed = np.split(result.x, [count, 2 * count])
        return self._planned + raised - lowered, passed.reshape(-1, self._legs)

    def _add(self, legs: Indices, start: Floats, end: Floats, limits: Floats, price: float) -> int:
        """Limit `start` times the height at which a leg begins, plus `end` times the next."""
        rows = np.tile(np.arange(len(legs)), 2)
        entries = (np.concatenate([start, end]), (rows, np.concatenate([legs, legs + 1])))
        self._rows.append(sparse.csr_matrix(entries, (len(legs), self._legs + 1)))
        self._limits.append(limits)
        self._owners.append(legs + len(self._prices) * self._legs)
        self._prices.append(price)
        return len(self._prices) - 1


def _on_top(legs: Indices, shares: Floats, heights: Floats) -> list[int]:
    """Return the samples that a line over each leg could rest on: its upper convex hull."""
    leg, x, y = legs.tolist(), shares.tolist(), heights.tolist()
    kept: list[int] = []
    for c in np.flatnonzero(np.isfinite(heights)).tolist():
        while len(kept) > 1 and leg[kept[-2]] == leg[c]:
            a, b = kept[-2:]
            if x[a] == x[c] or (y[b] - y[a]) * (x[c] - x[a]) > (y[c] - y[a]) * (x[b] - x[a]):
                break
            kept.pop()
        kept.append(c)
    return kept
