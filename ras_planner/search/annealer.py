"""One annealer, seen from Python: routes go in, are annealed, and come out polished."""

import math
from dataclasses import dataclass

import numpy as np

from ras_planner.model.cost import leg_seconds
from ras_planner.search.moves.loop import advance
from ras_planner.search.moves.routes import score
from ras_planner.search.polish import polish
from ras_planner.search.pricers import pricer_for
from ras_planner.search.problem import Layout
from ras_planner.search.state import NOWHERE, Floats, Ints, Problem, joined_fields, new_work
from ras_planner.ways import Ways

NO_TARGETS = np.empty(0, dtype=np.int64)
LEAST_TEMPERATURE = 0.0125  # Keeps the soft maximum from becoming a wall.


@dataclass(frozen=True)
class Solution:
    """Each vehicle's target nodes in order, a heading for every node, and each tour's time."""

    routes: list[Ints]
    headings: Floats
    seconds: Floats

    def rank(self, problem: Problem) -> tuple[list[int], float]:
        """Return a key by which the better of two solutions is the lesser."""
        served = problem.level[np.concatenate(self.routes)]
        counts = np.bincount(served, minlength=int(problem.level.max()) + 1)
        return (-counts).tolist(), float(score(problem, self.seconds))


def stops(problem: Problem, vehicle: int, route: Ints) -> Ints:
    """Return a route's nodes with its start and end."""
    start = problem.targets + vehicle
    return np.concatenate([[start], route, [start + len(problem.radius)]])


def polished(layout: Layout, solution: Solution, thorough: bool) -> Solution:
    """Return the solution with better headings, and with times that ignore zones."""
    problem = layout.problem
    headings = solution.headings.copy()
    efforts = []
    for vehicle, route in enumerate(solution.routes):
        nodes = stops(problem, vehicle, route)
        points = np.column_stack([problem.x[nodes], problem.y[nodes]])
        own = headings[nodes[:-1]]
        free = layout.ways.adjustable[nodes[:-1]]
        air = problem.wind_yaw, problem.wind_share[vehicle]
        efforts.append(polish(points, own, free, problem.radius[vehicle], thorough, air))
        headings[nodes[:-1]] = own
    seconds = leg_seconds(np.array(efforts), problem.speed) + problem.drift_seconds
    return Solution(solution.routes, headings, seconds)


class Annealer:
    def __init__(
        self, layout: Layout, rng: np.random.Generator, scale: float, softness: float
    ) -> None:
        """`scale` is a typical leg in metres, the unit of temperature.

        The makespan's soft maximum is `softness` temperatures wide, and so hardens as it cools.
        """
        self.softness = softness
        self.scale = float(scale)
        self.layout = layout
        self.problem = layout.problem
        self.rng = rng
        self.work = new_work(layout.problem, layout.ways.entries)
        self._pricer = 0 if self.problem.straight_lines else pricer_for(self.problem, self.work)
        self.snapshot: Solution | None = None  # For other threads to read while this one anneals.

    def use_ways(self, ways: Ways) -> None:
        if not np.array_equal(ways.entries, self.work.entries):
            self.work = self.work._replace(entries=ways.entries)
            self.work.slot_key[:] = NOWHERE

    def adopt(self, routes: list[Ints]) -> None:
        """Start again from these routes, forgetting the best so far."""
        problem = self.problem
        work = self.work
        nodes = work.nodes
        nodes[:] = (NOWHERE, NOWHERE, NOWHERE, 0, 0.0, 0.0)
        nodes["way"] = problem.mask.argmin(axis=1)
        for vehicle, route in enumerate(routes):
            ids = stops(problem, vehicle, route)
            nodes["next"][ids[:-1]] = ids[1:]
            nodes["prev"][ids[1:]] = ids[:-1]
            nodes["route"][ids] = vehicle
        work.seconds[:] = problem.drift_seconds
        work.missing[:] = np.bincount(problem.level[self.left_out()], minlength=len(work.missing))
        work.best_missing[:] = problem.targets + 1
        self._advance(adopt=True)

    def left_out(self) -> Ints:
        return np.flatnonzero(self.work.nodes["route"][: self.problem.targets] == NOWHERE)

    def insert(self, targets: Ints, thorough: bool) -> None:
        self._advance(pending=targets, thorough=thorough)

    def anneal(self, moves: int, temperature: float, overrun_price: float = math.inf) -> None:
        """With a finite `overrun_price` routes may pass their ranges, but are not then the best."""
        self._advance(moves=moves, temperature=temperature, overrun_price=overrun_price)

    def best(self) -> Solution:
        problem = self.problem
        nodes = self.work.best_nodes
        following = nodes["next"].tolist()
        routes = []
        seconds = []
        for vehicle in range(len(problem.radius)):
            route = []
            node = following[problem.targets + vehicle]
            while node < problem.targets:
                route.append(node)
                node = following[node]
            routes.append(np.array(route, dtype=np.int64))
            seconds.append(nodes["leg"][[problem.targets + vehicle, *route]].sum())
        headings = self.work.entries[np.arange(len(nodes)), nodes["way"], 2]
        return Solution(routes, headings, np.array(seconds) + problem.drift_seconds)

    def _advance(
        self,
        adopt: bool = False,
        pending: Ints = NO_TARGETS,
        thorough: bool = False,
        moves: int = 0,
        temperature: float = 0.0,
        overrun_price: float = math.inf,
    ) -> None:
        seed = int(self.rng.integers(2**31))
        advance(
            joined_fields(self.problem, self.work, self._pricer),
            adopt,
            pending,
            thorough,
            int(moves),
            float(temperature * self.scale),
            float(self.softness * (temperature + LEAST_TEMPERATURE) * self.scale),
            float(overrun_price),
            self.scale,
            seed,
        )
