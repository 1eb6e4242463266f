"""`refine`: MVA's plan or the one in flight, improved by the search, made exact, and certified."""

import math
import time
from collections.abc import Mapping, Sequence
from functools import partial
from threading import Event
from typing import Any

import numpy as np

from ras_planner.allocation.balance import balanced_orders
from ras_planner.allocation.forest import spanning_forest
from ras_planner.allocation.mva import visiting_orders
from ras_planner.dubins.paths import Itinerary
from ras_planner.errors import InfeasibleError
from ras_planner.model import (
    Algorithm,
    Code,
    Notice,
    Objective,
    Plan,
    Progress,
    Scenario,
    Tour,
    Unassigned,
)
from ras_planner.model.cost import leg_seconds, objective_value
from ras_planner.model.notices import code_of
from ras_planner.model.scenario import cruise_speed
from ras_planner.planning import paper
from ras_planner.planning.certify import certify
from ras_planner.planning.constraints import Constraints
from ras_planner.planning.filling import Filler
from ras_planner.planning.final_check import constraint_fault
from ras_planner.planning.fitting import Fitter
from ras_planner.planning.options import Options, least_time
from ras_planner.planning.repair import keep_unless_beaten, repair
from ras_planner.search.annealer import Solution, polished
from ras_planner.search.bounds.held_karp import Bounds, lower_bounds
from ras_planner.search.polish import fly_polished
from ras_planner.search.problem import Layout, lay_out
from ras_planner.search.schedule import MOVES_PER_SECOND, Budget, Search
from ras_planner.search.surroundings import surroundings_of
from ras_planner.ways import HEADING_STEP

# Shares of the time limit that are kept back from the search.
BOUND_SHARE = 0.07
FITTING_SHARE = 0.05
# Rough costs of making a solution exact, on a present-day core.
FINISH_SECONDS_PER_TARGET = 1.5e-5
FINISH_SECONDS_PER_VEHICLE = 3e-4
TIGHTENINGS = 4

CUT_SHORT = Notice(
    Code.NOT_REFINED, "the search was cut short: a longer one may find room for more targets"
)


class Refiner:
    """Call `plan` or `replan`, once."""

    def __init__(self, scenario: Scenario, options: Options) -> None:
        self._began = time.perf_counter()
        self._scenario = scenario
        self._options = options
        self._makespan = options.objective is Objective.MAKESPAN
        self._cancel = options.cancel or Event()
        self._speeds = np.array([cruise_speed(vehicle) for vehicle in scenario.vehicles])
        self._forest = spanning_forest(scenario.vehicles, scenario.targets)
        self._orders = visiting_orders(self._forest)
        self._clock_began = time.perf_counter()
        self._constraints = Constraints(scenario)
        self._router = self._constraints.router
        self._fitter = Fitter(self._constraints)
        self._filler = Filler(self._constraints, options.objective)
        self._routing_time = 0.0

    def plan(self) -> Plan:
        by_paper, ruled_out = self._by_paper()
        self._start_clock()
        warnings = []
        if by_paper and self._too_little_time():
            text = f"not refined: {self._limit:g} s is too short for this scenario"
            warnings.append(Notice(Code.NOT_REFINED, text))
            best = self._filler.fill(by_paper, self._spent)
        else:
            candidates = filter(None, [by_paper, self._searched(self._first_orders())])
            best = min(candidates, key=partial(self._constraints.rank, self._options.objective))
        unassigned = self._unassigned(best)
        cut_short = self._cancel.is_set() or self._too_little_time()
        if cut_short and any(code_of(left.reason) is Code.NO_ROOM for left in unassigned):
            warnings.append(CUT_SHORT)
        return certify(
            self._scenario,
            Algorithm.REFINE,
            [itinerary.tour for itinerary in best],
            unassigned=unassigned,
            warnings=warnings,
            objective=self._options.objective,
            forest=self._forest,
            bounds=self._bounds(best),
            voided=[paper.RULED_OUT] if ruled_out else [],
        )

    def replan(self, flown: Mapping[str, Tour]) -> tuple[list[Tour], list[Unassigned]]:
        """Return the repaired tours in `flown`, unless a search from them does clearly better."""
        objective = self._options.objective
        repaired = repair(self._constraints, objective, flown)
        self._start_clock()
        complete = not self._constraints.left_out(repaired)
        try:
            hopeless = complete and self._too_little_time()
            searched = None if hopeless else self._searched([each.order for each in repaired])
        except InfeasibleError:  # From a tight spot, the flown tour may be the only known way.
            searched = None
        best = keep_unless_beaten(self._constraints, objective, repaired, searched)
        best = self._filler.fill(best, self._spent)
        return [itinerary.tour for itinerary in best], self._unassigned(best)

    def _start_clock(self) -> None:
        self._limit = self._options.seconds_for(len(self._scenario.targets), self._routing_time)
        # However long the first plan took, the search gets half the limit.
        self._deadline = max(self._clock_began + self._limit, time.perf_counter() + self._limit / 2)

    def _too_little_time(self) -> bool:
        return least_time(len(self._scenario.targets), self._routing_time) > self._limit

    def _spent(self) -> bool:
        return self._cancel.is_set() or time.perf_counter() > self._deadline

    def _by_paper(self) -> tuple[list[Itinerary] | None, bool]:
        """Return what `mva` would, if that is legal; and whether the paper's own tours are not."""
        itineraries = paper.in_open_air(self._scenario, self._orders)
        began = time.perf_counter()
        detoured = not paper.are_clear(self._constraints, itineraries)
        if detoured and self._router:
            itineraries = paper.round_zones(self._constraints, self._router, self._orders)
        if self._router:
            self._routing_time = time.perf_counter() - began
        tours = [itinerary.tour for itinerary in itineraries]
        if self._scenario.has_constraints and constraint_fault(
            self._scenario, tours, self._unassigned(itineraries)
        ):
            return None, True
        return itineraries, detoured

    def _first_orders(self) -> Sequence[Any]:
        if self._makespan and self._scenario.targets:
            return min(self._orders, balanced_orders(self._scenario), key=self._straight_value)
        return self._orders

    def _searched(self, orders: Sequence[Any]) -> list[Itinerary]:
        fleet = range(len(self._scenario.vehicles))
        allowed, rows = self._constraints.who_may_visit
        if allowed[rows].any():
            zones = surroundings_of(self._router) if self._router else None
            layout = lay_out(self._scenario, allowed, rows, self._makespan, zones)
            itineraries = self._exact(layout, self._search(layout, orders))
        else:
            itineraries = [self._fitter.fly(vehicle, [], []) for vehicle in fleet]
        itineraries = [self._fitter.trim(vehicle, itineraries[vehicle]) for vehicle in fleet]
        self._fitter.top_up(itineraries, self._spent)
        return self._filler.fill(itineraries, self._spent)

    def _search(self, layout: Layout, orders: Sequence[Any]) -> Solution:
        problem = layout.problem
        kept_back = problem.targets * FINISH_SECONDS_PER_TARGET
        kept_back += len(problem.radius) * FINISH_SECONDS_PER_VEHICLE + 2 * self._routing_time
        if math.isfinite(self._limit):
            ranged = np.isfinite(problem.max_seconds).any()
            kept_back += self._limit * (BOUND_SHARE + FITTING_SHARE * ranged)
        deadline = self._deadline - min(kept_back, 0.75 * self._limit)
        budget = Budget(deadline, self._options.iterations, self._cancel)
        scale = max(float(np.median(problem.radius)), self._typical_leg())
        search = Search(layout, budget, scale, self._options.seed)
        return search.run(layout.routes_of(orders), self._options.progress and self._report)

    def _typical_leg(self) -> float:
        """The forest's mean edge, the few longest capped: an outlier must not set the scale."""
        edges = self._forest.edge_lengths
        return float(np.minimum(edges, np.quantile(edges, 0.98)).mean())

    def _report(self, best: Solution) -> None:
        if self._options.progress:
            total = objective_value(False, best.seconds, self._speeds)
            makespan = objective_value(True, best.seconds, self._speeds)
            elapsed = time.perf_counter() - self._began
            self._options.progress(Progress(elapsed, float(total), float(makespan)))

    def _exact(self, layout: Layout, solution: Solution) -> list[Itinerary]:
        if self._router:
            solution = polished(layout, solution, thorough=False)
        itineraries = []
        for vehicle, route in enumerate(solution.routes):
            order = layout.source[route].tolist()
            hints = solution.headings[route].tolist()
            if self._router:
                itineraries.append(self._fitter.fly(vehicle, order, hints))
            else:
                itineraries.append(fly_polished(self._scenario, vehicle, order, hints, again=False))
        for width in HEADING_STEP / 2 ** np.arange(1, TIGHTENINGS + 1):
            for vehicle, itinerary in enumerate(itineraries):
                if self._router and not self._spent():
                    itineraries[vehicle] = self._router.tighten(vehicle, itinerary, width)
        return itineraries

    def _straight_value(self, orders: Sequence[Any]) -> float:
        """Return the objective's value for these orders, flown in straight lines."""
        stops = (self._constraints.stops(vehicle, order) for vehicle, order in enumerate(orders))
        lengths = np.array([np.abs(np.diff(places)).sum() for places in stops])
        seconds = leg_seconds(lengths, self._speeds)
        return float(objective_value(self._makespan, seconds, self._speeds))

    def _bounds(self, itineraries: list[Itinerary]) -> Bounds:
        upper = self._straight_value([itinerary.order for itinerary in itineraries])
        served = self._constraints.places[[t for each in itineraries for t in each.order]]
        points = np.column_stack([served.real, served.imag])
        moves = self._options.iterations
        seconds = self._limit if moves is None else max(moves / MOVES_PER_SECOND, 1.0)
        # However long the search was meant to be, an interrupted one is finished promptly.
        effort = BOUND_SHARE * (min(seconds, 2.0) if self._cancel.is_set() else seconds)
        deadline = max(self._deadline, time.perf_counter() + effort / 2)
        vehicles = self._scenario.vehicles
        return lower_bounds(vehicles, points, self._makespan, upper, effort, deadline)

    def _unassigned(self, itineraries: list[Itinerary]) -> list[Unassigned]:
        left_out = self._constraints.left_out(itineraries)
        left_out.sort(key=lambda target: self._constraints.priority[target])
        return self._constraints.unassigned(left_out, self._filler.blocked)
