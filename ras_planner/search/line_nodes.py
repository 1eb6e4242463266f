"""What the annealer is told of the nodes that are lines."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from ras_planner.allocation.roster import Roster
from ras_planner.model import Tour
from ras_planner.model.cost import drift, straight_effort
from ras_planner.search.line_legs import MOST_EXCESS
from ras_planner.search.state import Floats, Ints
from ras_planner.survey.course import ahead_of
from ras_planner.survey.visits import straight

MOST_TURNING = 10  # Turn radii that turning adds to a leg, with some to spare for a zone
# Right beside its own end, a line finds passes that are too close to turn into.
OWN_END_WEIGHT = 2.0


def line_efforts(roster: Roster, vehicle: int, lines: Sequence[int]) -> list[float]:
    """Return the effort of flying each line, with a run-in at either end."""
    share = roster.wind_shares[vehicle]
    radius = roster.scenario.vehicles[vehicle].turn_radius
    efforts = []
    for line in lines:
        visit = roster.visits(vehicle, line)[0]
        left_at = ahead_of(visit.exit, visit.run_in)
        step = roster.air.in_its_frame(complex(*left_at[:2]) - complex(*visit.entry[:2]))
        if len(visit.course.segments) == 1:
            efforts.append(straight_effort(abs(step), step.imag, share))
        else:
            segments = (*visit.segments, *straight(visit.run_in))
            tour = Tour("", visit.entry, radius, (), segments, speed=roster.speeds[vehicle])
            efforts.append(roster.range_used(tour) - drift(step.real, share))
    return efforts


def units_per_radius(ends: Floats, radius: float) -> float:
    """Return how finely legs can be priced: flying two lines the wrong way round must still fit."""
    longest = np.hypot(*(ends[:, 0, :2] - ends[:, 1, :2]).T).max(initial=0.0)
    return MOST_EXCESS / (MOST_TURNING + 2 * longest / radius)


def nearest_by_ends(points: Floats, near: Ints, lines: Ints, ends: Floats, radius: float) -> Ints:
    """Return each node's neighbours, where lines count by their ends and not by their middles.

    A line looks for them at its ends, and where half a circle to either side leads from those.
    `near` has the neighbours by middles, which fill any places that are left.
    """
    places = ends[..., :2] @ [1, 1j]
    others = np.delete(np.arange(len(points)), lines)
    sites = np.concatenate([points[others] @ [1, 1j], places.ravel()])
    owners = np.concatenate([others, np.repeat(lines, 2)])
    across = 2j * radius * np.exp(1j * ends[..., 2])
    probes = np.concatenate([sites, (places + across).ravel(), (places - across).ravel()])
    askers = np.concatenate([owners, np.tile(np.repeat(lines, 2), 2)])
    count = min(near.shape[1] + 1, len(sites))
    tree = KDTree(np.column_stack([sites.real, sites.imag]))
    apart, found = tree.query(np.column_stack([probes.real, probes.imag]), k=count)
    apart[len(others) : len(sites)] *= OWN_END_WEIGHT

    nodes = np.concatenate(
        [np.repeat(askers, count), np.repeat(np.arange(len(near)), near.shape[1])]
    )
    neighbours = np.concatenate([owners[found].ravel(), near.ravel()])
    ranks = np.concatenate([apart.ravel(), np.full(near.size, np.inf)])
    order = np.lexsort((ranks, nodes))
    order = order[nodes[order] != neighbours[order]]
    firsts = np.unique(nodes[order] * len(near) + neighbours[order], return_index=True)[1]
    order = order[np.sort(firsts)]
    begins = np.searchsorted(nodes[order], np.arange(len(near)))
    return neighbours[order][begins[:, None] + np.arange(near.shape[1])].astype(np.int64)
