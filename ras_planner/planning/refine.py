"""`refine`: MVA's plan, improved by the search, made exact, and certified."""

import math
import time
from collections.abc import Sequence
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ras_planner.allocation.balance import balanced_orders
from ras_planner.allocation.forest import spanning_forest
from ras_planner.allocation.mva import fly_orders, visiting_orders
from ras_planner.dubins.paths import Itinerary
from ras_planner.model import Plan, Progress, Scenario, Unassigned
from ras_planner.model.scenario import cruise_speed
from ras_planner.planning import paper
from ras_planner.planning.certify import certify
from ras_planner.planning.fitting import Fitter
from ras_planner.planning.options import Options, least_time
from ras_planner.planning.verify import first_fault
from ras_planner.search.annealer import Solution, polished
from ras_planner.search.bounds.held_karp import Bounds, lower_bounds
from ras_planner.search.legs import STEP
from ras_planner.search.polish import fly_polished
from ras_planner.search.problem import Layout, lay_out
from ras_planner.search.schedule import MOVES_PER_SECOND, Budget, Search
from ras_planner.search.surroundings import survey

# Shares of the time limit that are kept back from the search.
BOUND_SHARE = 0.07
FITTING_SHARE = 0.05
# Rough costs for each target on a present-day core.
FINISH_SECONDS = 1.5e-5
FINISH_SECONDS_PER_VEHICLE = 3e-4
TIGHTENINGS = 4


class Refiner:
    def __init__(self, scenario: Scenario, options: Options) -> None:
        self.scenario = scenario
        self.options = options
        self.began = time.perf_counter()
        self.makespan = options.objective == "makespan"
        self.cancel = options.cancel or Event()
        self.speeds = np.array([cruise_speed(vehicle) for vehicle in scenario.vehicles])
        self.forest = spanning_forest(scenario.vehicles, scenario.targets)
        self.orders = visiting_orders(self.forest)
        clock_began = time.perf_counter()
        self.router = paper.open_airspace(scenario)
        self.allowed, self.crew = self._who_may_visit()
        self.fitter = Fitter(scenario, self._fly)
        self.constrained = False
        self.routing_time = 0.0
        self.fallback = self._paper_flights()

        self.limit = options.seconds_for(len(scenario.targets), self.routing_time)
        # However long MVA's own plan took, the search gets half the limit.
        self.deadline = max(clock_began + self.limit, time.perf_counter() + self.limit / 2)
        moves = options.iterations
        self.effort = self.limit if moves is None else max(moves / MOVES_PER_SECOND, 1.0)

    def _who_may_visit(self) -> tuple[NDArray[np.bool_], NDArray[np.int64]]:
        """Return `allowed` and `crew`: a vehicle may visit if `allowed[crew[target], vehicle]`."""
        targets = self.scenario.targets
        names = [v.id for v in self.scenario.vehicles]
        choosy = [(i, t.vehicles) for i, t in enumerate(targets) if t.vehicles is not None]
        if not choosy and self.router is None:
            return np.ones((1, len(names)), dtype=bool), np.zeros(len(targets), dtype=np.int64)
        allowed = np.ones((len(targets), len(names)), dtype=bool)
        for index, wanted in choosy:
            allowed[index] = [name in wanted for name in names]
        if self.router:
            allowed &= self.router.able()
        return allowed, np.arange(len(targets), dtype=np.int64)

    def _paper_flights(self) -> list[Itinerary] | None:
        """Return what `mva` would, if that keeps every constraint."""
        scenario = self.scenario
        tours = fly_orders(scenario.vehicles, scenario.targets, self.orders)
        flights = [Itinerary(t, o.tolist(), []) for t, o in zip(tours, self.orders, strict=True)]
        began = time.perf_counter()
        self.constrained = scenario.has_constraints and first_fault(scenario, tours) is not None
        if self.constrained and self.router:
            flights = paper.fly_round_zones(self.router, self.orders)
        self.routing_time = time.perf_counter() - began if self.router else 0.0
        tours = [flight.tour for flight in flights]
        faulty = self.constrained and first_fault(scenario, tours, self._unassigned(flights))
        return None if faulty else flights

    def _spent(self) -> bool:
        return self.cancel.is_set() or time.perf_counter() > self.deadline

    def _fly(self, vehicle: int, order: Sequence[int], hints: Sequence[float]) -> Itinerary:
        if self.router:
            return paper.fly_or_refuse(self.router, vehicle, order, hints)
        return fly_polished(self.scenario, vehicle, order, hints)

    def plan(self) -> Plan:
        flights = self.fallback
        warnings = []
        if flights and least_time(len(self.scenario.targets), self.routing_time) > self.limit:
            warnings.append(f"not refined: {self.limit:g} s is too short for this scenario")
        else:
            searched = self._searched_flights()
            flights = min(filter(None, (searched, self.fallback)), key=self._rank)
        assert flights is not None
        return certify(
            self.scenario,
            "refine",
            [flight.tour for flight in flights],
            unassigned=self._unassigned(flights),
            warnings=warnings,
            objective=self.options.objective,
            forest=self.forest,
            bounds=self._bounds(flights),
            constrained=self.constrained,
        )

    def _rank(self, flights: list[Itinerary]) -> tuple[list[float], float]:
        """The lesser of two plans leaves out less, by priority, or else scores better."""
        missing = self.fitter.priority[paper.left_out(self.scenario, flights)]
        lengths = np.array([flight.tour.length for flight in flights])
        score = (lengths / self.speeds).max() if self.makespan else math.fsum(lengths)
        return sorted(missing.tolist(), reverse=True), score

    def _searched_flights(self) -> list[Itinerary]:
        fleet = range(len(self.scenario.vehicles))
        if self.allowed[self.crew].any():
            zones = survey(self.router) if self.router else None
            layout = lay_out(self.scenario, self.allowed, self.crew, self.makespan, zones)
            flights = self._exact(layout, self._search(layout))
        else:
            flights = [self._fly(vehicle, [], []) for vehicle in fleet]
        flights = [self.fitter.trim(vehicle, flights[vehicle]) for vehicle in fleet]
        self.fitter.top_up(flights, lambda target: self.allowed[self.crew[target]], self._spent)
        return flights

    def _search(self, layout: Layout) -> Solution:
        count = layout.problem.targets
        problem = layout.problem
        kept_back = count * FINISH_SECONDS + len(problem.radius) * FINISH_SECONDS_PER_VEHICLE
        kept_back += 2 * self.routing_time
        if math.isfinite(self.limit):
            ranged = np.isfinite(problem.max_range).any()
            kept_back += self.limit * (BOUND_SHARE + FITTING_SHARE * ranged)
        deadline = self.deadline - min(kept_back, 0.75 * self.limit)
        scale = max(float(np.median(problem.radius)), self._typical_leg())
        orders = self.orders
        if self.makespan:
            orders = min(orders, balanced_orders(self.scenario), key=self._straight_value)
        search = Search(
            layout, Budget(deadline, self.options.iterations, self.cancel), scale, self.options.seed
        )
        return search.run(layout.routes_of(orders), self.options.progress and self._report)

    def _typical_leg(self) -> float:
        """The forest's mean edge, the few longest capped: an outlier must not set the scale."""
        edges = self.forest.edge_lengths
        return float(np.minimum(edges, np.quantile(edges, 0.98)).mean())

    def _report(self, best: Solution) -> None:
        if self.options.progress:
            elapsed = time.perf_counter() - self.began
            makespan = (best.lengths / self.speeds).max()
            self.options.progress(Progress(elapsed, float(best.lengths.sum()), float(makespan)))

    def _exact(self, layout: Layout, solution: Solution) -> list[Itinerary]:
        if self.router:
            solution = polished(layout, solution, thorough=False)
        flights = []
        for vehicle, route in enumerate(solution.routes):
            order = layout.source[route].tolist()
            hints = solution.headings[route].tolist()
            if self.router:
                flights.append(self._fly(vehicle, order, hints))
            else:
                flights.append(fly_polished(self.scenario, vehicle, order, hints, again=False))
        for width in STEP / 2 ** np.arange(1, TIGHTENINGS + 1):
            for vehicle, flight in enumerate(flights):
                if self.router and not self._spent():
                    flights[vehicle] = self.router.tighten(vehicle, flight, width)
        return flights

    def _straight_value(self, orders: Sequence[Any]) -> float:
        """Return the objective's value for these orders, flown in straight lines."""
        lengths = np.array([self.fitter.straight_length(*pair) for pair in enumerate(orders)])
        return float((lengths / self.speeds).max() if self.makespan else lengths.sum())

    def _bounds(self, flights: list[Itinerary]) -> Bounds:
        upper = self._straight_value([flight.order for flight in flights])
        served = self.fitter.points[[t for flight in flights for t in flight.order]]
        # However long the search was meant to be, an interrupted one is finished promptly.
        effort = BOUND_SHARE * (min(self.effort, 2.0) if self.cancel.is_set() else self.effort)
        deadline = max(self.deadline, time.perf_counter() + effort / 2)
        return lower_bounds(self.scenario.vehicles, served, self.makespan, upper, effort, deadline)

    def _unassigned(self, flights: list[Itinerary]) -> list[Unassigned]:
        targets = self.scenario.targets
        left = paper.left_out(self.scenario, flights)
        left.sort(key=lambda target: targets[target].priority)
        return [Unassigned(targets[target].id, self._reason(target)) for target in left]

    def _reason(self, target: int) -> str:
        able = np.flatnonzero(self.allowed[self.crew[target]]).tolist()
        ranges = self.fitter.ranges
        if self.router and (not able or all(ranges[v] == math.inf for v in able)):
            return paper.zone_reason(self.router, target)
        if all(self.fitter.straight_length(v, [target]) > ranges[v] for v in able):
            return "it is beyond the max_range of every vehicle that may visit it"
        return "no tour was found with room for it within max_range"
