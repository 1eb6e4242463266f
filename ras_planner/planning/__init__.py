"""`plan`: the one entry point that the command line and every node call."""

import time
from collections.abc import Callable
from dataclasses import replace
from threading import Event

from ras_planner.allocation.forest import spanning_forest
from ras_planner.allocation.guarantee import MVA_FACTOR, SVA_FACTOR, broken_assumptions
from ras_planner.allocation.mva import fly_orders, visiting_orders
from ras_planner.errors import PlanningError, TooLargeError, UnsupportedError
from ras_planner.model import Plan, Progress, Scenario
from ras_planner.model.scenario import DEFAULT_SPEED
from ras_planner.planning.options import ALGORITHMS, OBJECTIVES, Options, refuse_unsupported
from ras_planner.planning.verify import broken_constraint

__all__ = ["ALGORITHMS", "OBJECTIVES", "plan", "prepare"]


def prepare(notify: Callable[[str], None] | None = None) -> None:
    """Load what planning needs, ahead of the first request."""


def plan(
    scenario: Scenario,
    algorithm: str = "refine",
    objective: str = "total",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
) -> Plan:
    """Share the targets among the vehicles and give each a path."""
    began = time.perf_counter()
    options = Options(algorithm, objective, time_limit, iterations, seed, progress, cancel)
    refuse_unsupported(scenario, options)
    if scenario.has_zones:
        raise UnsupportedError("keep_out and geofence cannot be honoured")
    vehicles, targets = scenario.vehicles, scenario.targets
    forest = spanning_forest(vehicles, targets)
    if algorithm == "sva":
        from ras_planner.allocation.sva import MAX_SVA_TARGETS, christofides_order

        if len(targets) > MAX_SVA_TARGETS:
            raise TooLargeError(f"sva takes up to {MAX_SVA_TARGETS:,} targets")
        orders = [christofides_order(forest)]
    else:
        orders = visiting_orders(forest)
    tours = []
    for index, tour in enumerate(fly_orders(vehicles, targets, orders)):
        vehicle = vehicles[index]
        if fault := broken_constraint(vehicle, [targets[i] for i in orders[index]], tour):
            raise PlanningError(f"vehicle {vehicle.id!r} {fault}")
        speed = vehicle.speed or DEFAULT_SPEED
        tours.append(replace(tour, speed=speed, altitude=scenario.altitude_of(index)))
    warnings = broken_assumptions(scenario, forest)
    factor = SVA_FACTOR if algorithm == "sva" else MVA_FACTOR
    return Plan(
        algorithm,
        objective,
        tuple(tours),
        forest.length,
        forest.length,
        guarantee=None if warnings else factor,
        planning_time=time.perf_counter() - began,
        warnings=tuple(warnings),
    )
