"""A whole flight over terrain: its profile from the end of the take-off to the last circle."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ras_planner.errors import InputError
from ras_planner.flight import limits
from ras_planner.flight.airfield import Airfield
from ras_planner.flight.inbound import Way
from ras_planner.flight.room import Room
from ras_planner.model import Tour, Trajectory
from ras_planner.model.trajectory import Corners, joined
from ras_planner.planning.heights.circles import Lap
from ras_planner.planning.heights.contour import NoProfileError, PathEnds, fitted
from ras_planner.planning.heights.corridor import HeightRules, Rates
from ras_planner.planning.heights.ends import RATE_SHARE

# Waypoints lie a little off the path, so it keeps this many metres in hand, if it can.
_SPARE = 3.0
# Of the rates. In a turn less is used: the lines between its waypoints are shorter than it is.
_STRAIGHT_SHARE = 0.98


class Followed(NamedTuple):
    """`path` has the circles of each round in `laps`, whose distances do not count that round's."""

    path: Tour
    profile: Corners
    climbs_until: float
    laps: Sequence[Sequence[Lap]]

    def moved(self, distance: float) -> float:
        """Return where a place on the path without circles now is, before any circles there."""
        return self.moved_pairs(((distance, 0.0),))[0][0]

    def moved_pairs(self, pairs: Corners) -> Corners:
        """Move pairs of a distance and a value, which stays as it is all round a circle."""
        lap = math.tau * self.path.turn_radius
        for laps in self.laps:
            begins = np.sort([each.distance for each in laps])
            distances, values = np.transpose(pairs)
            moved = distances + lap * np.searchsorted(begins, distances)
            pairs = tuple(zip(moved.tolist(), values.tolist(), strict=True))
            for earlier, begin in enumerate(begins.tolist()):
                if distances[0] <= begin < distances[-1]:
                    value = float(np.interp(begin, distances, values))
                    pairs += tuple((begin + n * lap, value) for n in (earlier, earlier + 1))
            pairs = tuple(sorted(pairs))
        return pairs


def follow(path: Tour, opening: Corners, way: Way, room: Room, airfield: Airfield) -> Followed:
    """Fit a path that ends at a circuit to the terrain. `opening` is its profile so far."""
    begins, first = opening[-1]
    before, rest = Trajectory(path).split(begins)
    at_altitude, under_ceiling = airfield.heights_in(way.circuit, path)
    if math.isnan(at_altitude):
        where = airfield.rules.terrain.place(way.circuit.center)
        raise InputError(f"the circle of {path.vehicle} round {where} leaves the terrain's data")
    level_for = 0.0
    if begins and rest.targets:  # From the ground, it is at its altitude by its first target.
        level_for = rest.length - limits.first_job(rest, room.run_in)
    last_lowest = airfield.elevation + way.circuit.height if way.touchdown else at_altitude
    wanted = PathEnds(first, 0.0, level_for, last_lowest, under_ceiling)

    def is_clear(circle: Tour) -> bool:
        return not room.path_breaks(circle.start, circle.segments)

    for rules, sag in _ever_easier(airfield.rules, room):
        try:
            contour, laps = fitted(rules, rest, wanted._replace(sag=sag), is_clear)
            break
        except NoProfileError as error:
            refusal = InputError(str(error))
    else:
        raise refusal
    return Followed(
        joined(before, contour.path),
        (*opening[:-1], *((begins + along, height) for along, height in contour.profile)),
        begins + contour.climbs_until,
        [[Lap(begins + lap.distance, lap.side) for lap in each] for each in laps],
    )


def _ever_easier(rules: HeightRules, room: Room) -> Iterator[tuple[HeightRules, float]]:
    """Yield rules, each with how much nearer to the ground than at first a climb may come."""
    hardest = replace(rules, rates=Rates.of(room.vehicle, _STRAIGHT_SHARE))
    usual = replace(hardest, spare=_SPARE, turn_share=RATE_SHARE)
    yield usual, 0.0
    yield usual, rules.altitude / 5
    yield replace(usual, spare=0.0), rules.altitude / 2
    yield hardest, rules.altitude / 2
