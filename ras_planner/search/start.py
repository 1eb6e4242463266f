"""The routes that the search starts from: MVA's, less what breaks a constraint."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from ras_planner.search.chain import NO_TARGETS, stops
from ras_planner.search.problem import Layout
from ras_planner.search.state import Ints, Problem


def starting_routes(layout: Layout, orders: Sequence[Ints]) -> list[Ints]:
    """Turn MVA's orders, of the scenario's targets, into routes of nodes."""
    problem = layout.problem
    node_of = np.full(sum(map(len, orders)), -1)
    node_of[layout.source] = np.arange(problem.targets)
    routes = [nodes[nodes >= 0] for nodes in (node_of[order] for order in orders)]
    if problem.makespan:
        routes = _shared_evenly(problem, routes)
    return [route[problem.allowed[problem.crew[route], v]] for v, route in enumerate(routes)]


def _shared_evenly(problem: Problem, routes: list[Ints]) -> list[Ints]:
    """Cut the routes, end to end, into equal pieces, and give each to a vehicle close by.

    MVA often leaves most vehicles idle, which annealing alone is slow to mend in a large problem.
    """
    fleet, places = len(routes), problem.x + 1j * problem.y
    order = np.concatenate(routes)
    legs = [np.abs(np.diff(places[stops(problem, v, r)[:-1]])) for v, r in enumerate(routes)]
    along = np.cumsum(np.concatenate(legs))
    pieces = np.split(order, np.searchsorted(along, along[-1] * np.arange(1, fleet) / fleet))
    starts = places[problem.targets : problem.targets + fleet, None]
    costs = [np.abs(starts - places[p]).min(axis=1) if len(p) else np.zeros(fleet) for p in pieces]
    chosen = linear_sum_assignment(np.square(costs).T)[1]
    return [pieces[piece] if len(pieces[piece]) else NO_TARGETS for piece in chosen]
