"""`refine`: MVA's plan or the one in flight, improved by the search, made exact, and certified."""

import math
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from threading import Event
from typing import Any

import numpy as np

from ras_planner.allocation.balance import balanced_orders
from ras_planner.allocation.forest import spanning_forest
from ras_planner.allocation.mva import visiting_orders
from ras_planner.allocation.roster import Roster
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
    Target,
    Tour,
    Unassigned,
)
from ras_planner.model.notices import code_of
from ras_planner.model.trajectory import Floats
from ras_planner.planning import footprints, paper, sorties
from ras_planner.planning.baseline import Baseline
from ras_planner.planning.certify import certify
from ras_planner.planning.constraints import Constraints
from ras_planner.planning.cut import Cut
from ras_planner.planning.filling import Filler
from ras_planner.planning.fitting import Fitter
from ras_planner.planning.flying import fly_open
from ras_planner.planning.options import Options, least_time
from ras_planner.planning.repair import keep_unless_beaten, repair
from ras_planner.planning.warm_up import footprints_are_ready
from ras_planner.search.annealer import Solution, polished
from ras_planner.search.bounds import Bounds, Effort, Reached, lower_bounds
from ras_planner.search.problem import Layout, lay_out
from ras_planner.search.schedule import MOVES_PER_SECOND, Budget, Search
from ras_planner.search.surroundings import surroundings_of
from ras_planner.ways import HEADING_STEP, lines_among, middle_of

# Shares of the time limit that are kept back from the search.
BOUND_SHARE = 0.07
FITTING_SHARE = 0.05
TIGHTENING_SHARE = 0.05
# Rough costs of making a solution exact, on a present-day core.
FINISH_SECONDS_PER_TARGET = 1.5e-5
FINISH_SECONDS_PER_VEHICLE = 3e-4
FLYING_SECONDS_PER_LINE = 2e-4
ROUTING_SECONDS_PER_LINE = 8e-4
CHECKING_SECONDS_PER_TARGET = 1e-5
CHECKING_SECONDS_PER_ZONE = 2e-4
LEAST_SEARCH_SHARE = 0.1  # Of the time limit, however long the zones took
FOOTPRINT_FINISH = 3  # With footprints, each target takes as long as so many.
TIGHTENINGS = 4

CUT_SHORT = Notice(
    Code.NOT_REFINED, "the search was cut short: a longer one may find room for more targets"
)
STILL_COMPILING = Notice(
    Code.NOT_REFINED,
    "footprints are flown over their centres: their search is being compiled, so plan again in a "
    "minute for a shorter plan",
)


class Refiner:
    """Call `plan` or `replan`, once. `plan` goes on from the best of any `trial` before it."""

    def __init__(self, scenario: Scenario, options: Options, cut: Cut | None = None) -> None:
        self._began = time.perf_counter()
        self._cut = cut
        self._lines = len(lines_among(scenario.targets))
        self._scenario = scenario
        self._options = options
        self._makespan = options.objective is Objective.MAKESPAN
        self._cancel = options.cancel or Event()
        self._forest = spanning_forest(scenario.vehicles, _as_points(scenario.targets))
        self._orders = visiting_orders(self._forest)
        self._clock_began = time.perf_counter()
        self._in_sorties = any(map(sorties.may_fly_again, scenario.vehicles))
        self._has_footprints = any(target.is_footprint for target in scenario.targets)
        self._may_shorten = self._has_footprints and footprints_are_ready()
        per_line = ROUTING_SECONDS_PER_LINE if scenario.has_zones else FLYING_SECONDS_PER_LINE
        self._routing_time = self._lines * per_line
        self._tried: list[Itinerary] | None = None

    def plan(self, options: Options | None = None) -> Plan:
        """`options` may give other limits than those that it was made with."""
        first_orders = self._resume(options)
        baseline = None if self._lines else Baseline(self._constraints, self._orders)
        if baseline:
            self._routing_time = baseline.routing_time()
        self._start_clock()
        warnings = [STILL_COMPILING] if self._has_footprints and not self._may_shorten else []
        if self._too_little_time() and baseline and baseline.itineraries:
            text = f"not refined: {self._limit:g} s is too short for this scenario"
            warnings.append(Notice(Code.NOT_REFINED, text))
            best = self._filler.fill(baseline.itineraries, self._spent)
        else:
            best = self._best_of(self._tried, self._searched(first_orders))
            rival = baseline.rival_of(best, self._options.objective) if baseline else None
            best = self._best_of(rival, best)
        ruled_out = baseline and baseline.is_ruled_out
        best = self._completed(best)
        tours = self._roster.flown([itinerary.tour for itinerary in best])
        if self._in_sorties:
            tours = sorties.shared_out(self._scenario, tours)
        unassigned = self._unassigned(best)
        cut_short = self._cancel.is_set() or self._too_little_time()
        if cut_short and any(code_of(left.reason) is Code.NO_ROOM for left in unassigned):
            warnings.append(CUT_SHORT)
        return certify(
            self._scenario,
            Algorithm.REFINE,
            tours,
            unassigned=unassigned,
            warnings=warnings,
            objective=self._options.objective,
            forest=self._forest,
            bounds=self._bounds(best),
            voided=[paper.RULED_OUT] if ruled_out else [],
            cut=self._cut,
        )

    def trial(self, options: Options | None = None) -> tuple[float, float]:
        """Search with these limits, and return the metres of line left out and the value."""
        orders = self._resume(options)
        self._start_clock()
        self._tried = self._completed(self._best_of(self._tried, self._searched(orders)))
        left_out = self._constraints.lengths[self._constraints.left_out(self._tried)].sum()
        return float(left_out), self._constraints.rank(self._options.objective, self._tried)[1]

    def replan(
        self, flown: Mapping[str, Tour], later: Sequence[Tour] = ()
    ) -> tuple[list[Tour], list[Unassigned]]:
        """Return the repaired tours in `flown`, unless a search from them does clearly better."""
        objective = self._options.objective
        self._offer_sorties(self._first_orders() if self._in_sorties else self._orders, later)
        repaired = repair(self._constraints, objective, flown, later)
        self._start_clock()
        complete = not self._constraints.left_out(repaired)
        try:
            hopeless = complete and self._too_little_time()
            searched = None if hopeless else self._searched([each.order for each in repaired])
        except InfeasibleError:  # From a tight spot, the flown tour may be the only known way.
            searched = None
        best = keep_unless_beaten(self._constraints, objective, repaired, searched)
        best = self._completed(self._filler.fill(best, self._spent))
        return self._roster.flown([itinerary.tour for itinerary in best]), self._unassigned(best)

    def _resume(self, options: Options | None) -> Sequence[Any]:
        """Take on any new limits, and return the orders to search from."""
        if options:
            self._options = options
            self._clock_began = time.perf_counter()
        if self._tried:
            return [itinerary.order for itinerary in self._tried]
        return self._offer_sorties(self._first_orders())

    def _best_of(self, *plans: list[Itinerary] | None) -> list[Itinerary]:
        rank = partial(self._constraints.rank, self._options.objective)
        return min(filter(None, plans), key=rank)

    def _use_sorties(self, counts: Sequence[int] | None) -> None:
        self._constraints = Constraints(self._scenario, counts)
        self._roster = self._constraints.roster
        self._router = self._constraints.router
        self._fitter = Fitter(self._constraints)
        self._filler = Filler(self._constraints, self._options.objective)

    def _offer_sorties(self, orders: Sequence[Any], planned: Sequence[Tour] = ()) -> Sequence[Any]:
        """Decide how many sorties to search among, and cut each aircraft's order for them."""
        if not self._in_sorties:
            self._use_sorties(None)
            return orders
        parts = sorties.split_orders(self._scenario, orders)
        later = Counter(tour.vehicle for tour in planned)
        fleet = zip(self._scenario.vehicles, parts, strict=True)
        needs = [max(len(own), 1 + later[vehicle.id]) for vehicle, own in fleet]
        self._use_sorties(sorties.sortie_counts(self._scenario, needs))
        return sorties.orders_by_sortie(self._roster, parts)

    def _completed(self, itineraries: list[Itinerary]) -> list[Itinerary]:
        """Add sorties for as long as targets are left out and the aircraft have used all theirs."""
        while self._in_sorties and self._constraints.left_out(itineraries):
            counts = sorties.more_sorties(self._roster, itineraries)
            if counts == self._roster.counts:
                break
            own = [itineraries[a:b] for a, b in pairwise(self._roster.firsts)]
            self._use_sorties(counts)
            itineraries = sorties.with_unused_sorties(self._roster, own)
            itineraries = self._filler.fill(itineraries, self._spent)
        return itineraries

    def _start_clock(self) -> None:
        self._limit = self._options.seconds_for(len(self._scenario.targets), self._routing_time)
        # However long the first plan took, the search gets half the limit.
        self._deadline = max(self._clock_began + self._limit, time.perf_counter() + self._limit / 2)

    def _too_little_time(self) -> bool:
        return least_time(len(self._scenario.targets), self._routing_time) > self._limit

    def _spent(self, within: float = 0.0) -> bool:
        return self._cancel.is_set() or time.perf_counter() + within > self._deadline

    def _first_orders(self) -> Sequence[Any]:
        if self._makespan and self._scenario.targets:
            value = partial(Roster(self._scenario).straight_value, Objective.MAKESPAN)
            return min(self._orders, balanced_orders(self._scenario), key=value)
        return self._orders

    def _searched(self, orders: Sequence[Any]) -> list[Itinerary]:
        fleet = range(len(self._roster.speeds))
        allowed, rows = self._constraints.who_may_visit
        share = 0.0
        if self._may_shorten:
            share = footprints.share_of_budget(self._scenario.targets, self._scale())
        if allowed[rows].any():
            zones = surroundings_of(self._router) if self._router else None
            layout = lay_out(self._roster, allowed, rows, self._makespan, zones)
            itineraries = self._exact(layout, self._search(layout, orders, 1 - share))
        else:
            itineraries = [self._fitter.fly(vehicle, [], []) for vehicle in fleet]
        itineraries = [self._fitter.trim(vehicle, itineraries[vehicle]) for vehicle in fleet]
        self._fitter.top_up(itineraries, self._spent)
        if share:
            budget = self._budget(FOOTPRINT_FINISH * len(self._scenario.targets), 0.0)
            budget = replace(budget, moves=budget.part(share).moves)
            itineraries = footprints.shortened(
                self._constraints, itineraries, self._options, budget, self._scale(), self._report
            )
        return self._filler.fill(itineraries, self._spent)

    def _search(self, layout: Layout, orders: Sequence[Any], share: float) -> Solution:
        budget = self._budget(layout.problem.targets, self._routing_time).part(share)
        search = Search(layout, budget, self._scale(), self._options.seed)
        return search.run(
            layout.routes_of(orders), self._report if self._options.progress else None
        )

    def _budget(self, targets: int, routing_time: float) -> Budget:
        """Return what a search may spend: all but what it takes to finish the plan after it."""
        kept_back = targets * FINISH_SECONDS_PER_TARGET
        kept_back += len(self._roster.speeds) * FINISH_SECONDS_PER_VEHICLE + min(
            2 * routing_time, routing_time + TIGHTENING_SHARE * self._limit
        )
        kept_back += self._checking_time()
        if math.isfinite(self._limit):
            ranged = np.isfinite(self._roster.ranges).any()
            kept_back += self._limit * (BOUND_SHARE + FITTING_SHARE * ranged)
        deadline = self._deadline - min(kept_back, 0.75 * self._limit)
        # It is better to overrun a little than to route a plan that was hardly searched.
        least = LEAST_SEARCH_SHARE * self._limit if routing_time else 0.0
        deadline = max(deadline, time.perf_counter() + least)
        return Budget(deadline, self._options.iterations, self._cancel)

    def _checking_time(self) -> float:
        for_zones = len(self._scenario.keep_out) * CHECKING_SECONDS_PER_ZONE
        return for_zones + len(self._scenario.targets) * CHECKING_SECONDS_PER_TARGET

    def _scale(self) -> float:
        radii = [vehicle.turn_radius for vehicle in self._roster.scenario.vehicles]
        return max(float(np.median(radii)), self._typical_leg())

    def _typical_leg(self) -> float:
        """The forest's mean edge, the few longest capped: an outlier must not set the scale."""
        edges = self._forest.edge_lengths
        return float(np.minimum(edges, np.quantile(edges, 0.98)).mean())

    def _report(self, seconds: Floats) -> None:
        if self._options.progress:
            total = self._roster.value(Objective.TOTAL, seconds)
            makespan = self._roster.value(Objective.MAKESPAN, seconds)
            elapsed = time.perf_counter() - self._began
            self._options.progress(Progress(elapsed, total, makespan))

    def _exact(self, layout: Layout, solution: Solution) -> list[Itinerary]:
        if self._router and not self._lines:
            solution = polished(layout, solution, thorough=False)
        itineraries = []
        for vehicle, route in enumerate(solution.routes):
            order = layout.source[route].tolist()
            hints = solution.headings[route].tolist()
            if self._router:
                itineraries.append(self._fitter.fly(vehicle, order, hints))
            else:
                itineraries.append(fly_open(self._roster, vehicle, order, hints, again=False))
        bounding_time = BOUND_SHARE / 2 * self._limit if math.isfinite(self._limit) else 0.0
        after = bounding_time + self._checking_time()
        for width in HEADING_STEP / 2 ** np.arange(1, TIGHTENINGS + 1):
            for vehicle, itinerary in enumerate(itineraries):
                only_lines = self._lines and self._constraints.lengths[itinerary.order].all()
                takes = self._routing_time * len(itinerary.order) / len(self._scenario.targets)
                if self._router and not only_lines and not self._spent(after + takes):
                    itineraries[vehicle] = self._router.tighten(vehicle, itinerary, width)
        return itineraries

    def _bounds(self, itineraries: list[Itinerary]) -> Bounds:
        lengths = self._constraints.lengths
        orders = [[t for t in each.order if not lengths[t]] for each in itineraries]
        upper = self._roster.straight_value(self._options.objective, orders)
        flown = self._roster.value_of(self._options.objective, [each.tour for each in itineraries])
        reached = Reached(flown, flown if self._lines else min(upper, flown))
        served = [self._scenario.targets[target] for order in orders for target in order]
        if self._lines:
            from ras_planner.planning.extent_bound import extents_of, witnesses  # Needs shapely.

            left_out = {
                self._scenario.targets[t].id for t in self._constraints.left_out(itineraries)
            }
            served += witnesses(extents_of(self._cut or Cut.of(self._scenario), left_out))
        fleet = self._options.proves_for
        roster = Roster(replace(self._scenario, vehicles=fleet)) if fleet else self._roster
        return lower_bounds(roster, served, self._makespan, reached, self._effort_for_bounds())

    def _effort_for_bounds(self) -> Effort:
        """Return their share, or all the time that a search on the clock has left over."""
        now = time.perf_counter()
        moves = self._options.iterations
        seconds = self._limit if moves is None else max(moves / MOVES_PER_SECOND, 1.0)
        if self._cancel.is_set():  # However long the search was meant to be, finish promptly.
            share = BOUND_SHARE * min(seconds, 2.0)
            return Effort(share, max(self._deadline, now + share / 2))
        share = BOUND_SHARE * seconds
        deadline = max(self._deadline - self._checking_time(), now + share / 2)
        left_over = 0.0 if moves is not None else deadline - now
        return Effort(max(share, left_over), deadline, self._cancel.is_set)

    def _unassigned(self, itineraries: list[Itinerary]) -> list[Unassigned]:
        left_out = self._constraints.left_out(itineraries)
        left_out.sort(key=lambda target: self._constraints.priority[target])
        return self._constraints.unassigned(left_out, self._filler.blocked)


def _as_points(targets: Sequence[Target]) -> list[Target]:
    return [Target(t.id, *middle_of(t)) if t.line else t for t in targets]
