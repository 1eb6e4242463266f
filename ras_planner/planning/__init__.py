"""`plan`: the one entry point that the command line and every node call."""

import time
from collections.abc import Callable
from dataclasses import replace
from threading import Event

from ras_planner.errors import UnsupportedError
from ras_planner.model import Plan, Progress, Scenario
from ras_planner.planning.certify import certify
from ras_planner.planning.options import ALGORITHMS, OBJECTIVES, Options, refuse_unsupported
from ras_planner.planning.paper import plan_by_paper
from ras_planner.planning.warm_up import prepare

__all__ = ["ALGORITHMS", "OBJECTIVES", "plan", "prepare"]

NO_NUMBA = "refine needs numba, which is not installed (pip install numba)"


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
    """Share the targets among the vehicles and give each a path, or raise a PlanningError.

    `refine` searches for `time_limit` seconds (about one by default), or for `iterations` moves,
    which gives the same plan for the same `seed`. It calls `progress` a few times a second, and
    returns its best plan so far once `cancel` is set.
    """
    options = Options(algorithm, objective, time_limit, iterations, seed, progress, cancel)
    refuse_unsupported(scenario, options)
    compiled = (algorithm == "refine" or scenario.has_zones) and prepare()
    began = time.perf_counter()
    if algorithm == "refine" and compiled:
        from ras_planner.planning.refine import Refiner

        result = Refiner(scenario, options).plan()
    elif algorithm == "refine":
        result = _without_search(scenario, options)
    elif algorithm == "decentralized":
        result = _by_agents(scenario)
    else:
        result = plan_by_paper(scenario, algorithm)
    return replace(result, planning_time=time.perf_counter() - began)


def _without_search(scenario: Scenario, options: Options) -> Plan:
    try:
        refuse_unsupported(scenario, replace(options, algorithm="mva"))
        result = plan_by_paper(scenario, "mva")
    except UnsupportedError as error:
        raise UnsupportedError(f"{NO_NUMBA}, and {error}") from None
    return replace(result, warnings=(f"this is MVA's plan: {NO_NUMBA}", *result.warnings))


def _by_agents(scenario: Scenario) -> Plan:
    from ras_planner.decentralized.simulation import run_round

    outcome = run_round(scenario, lambda alone: plan_by_paper(alone, "mva"))
    return certify(scenario, "decentralized", outcome.tours, unassigned=outcome.unassigned)
