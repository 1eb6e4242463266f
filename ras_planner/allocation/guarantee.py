"""The paper's approximation factors, and the assumptions that they rest on."""

import math

import numpy as np

from ras_planner.allocation.forest import Forest
from ras_planner.model import Code, Notice, Scenario, Target, Vehicle

# Lemma II.5: the most by which a leg of algorithm S exceeds its straight line.
LEG_FACTOR = math.pi + 1 - math.atan(2)
SVA_FACTOR = math.ceil(1500 * LEG_FACTOR) / 1000
MVA_FACTOR = math.ceil(2000 * LEG_FACTOR) / 1000

PAIRS_NAMED = 3


def broken_assumptions(scenario: Scenario, forest: Forest) -> list[Notice]:
    """Return a warning for each of the paper's assumptions that the scenario does not meet."""
    if scenario.wind is not None and scenario.wind.speed:
        return [Notice(Code.NO_GUARANTEE, "no guarantee factor: it needs still air")]
    if any(target.is_footprint for target in scenario.targets):
        return [Notice(Code.NO_GUARANTEE, "no guarantee factor: it needs targets with no radius")]
    warnings = []
    spacing = 2 * max(vehicle.turn_radius for vehicle in scenario.vehicles)
    # The closest pair of all, vehicle to vehicle aside, is an edge of the forest. The tolerance
    # is far inside the rounding up of the factors.
    close = np.flatnonzero(forest.edge_lengths < spacing * (1 - 1e-9))
    if len(close):
        sites: list[Vehicle | Target] = [*scenario.vehicles, *scenario.targets]
        pairs = []
        for edge in close[:PAIRS_NAMED]:
            a, b = (sites[index].id for index in sorted(forest.source[forest.edges[edge]]))
            pairs.append(f"{a} and {b} ({forest.edge_lengths[edge]:.6g} m)")
        more = f", and at least {len(close) - len(pairs):,} more" if len(close) > len(pairs) else ""
        warnings.append(
            f"no guarantee factor: it needs points 2r = {spacing:g} m apart, but these are "
            f"closer: {', '.join(pairs)}{more}"
        )
    away = [v.id for v in scenario.vehicles if v.end != (v.x, v.y)]
    if away:
        warnings.append(
            "no guarantee factor: it needs tours that end where they start, but home is "
            f"elsewhere for {', '.join(away[:PAIRS_NAMED])}"
        )
    return [Notice(Code.NO_GUARANTEE, text) for text in warnings]
