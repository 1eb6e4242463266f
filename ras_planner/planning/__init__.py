"""`plan`: the one entry point that the command line and every node call."""

import time
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from threading import Event

from ras_planner.errors import InputError, UnsupportedError
from ras_planner.model import (
    Algorithm,
    Code,
    Notice,
    Plan,
    Progress,
    Scenario,
    Tour,
    Unassigned,
)
from ras_planner.model.algorithms import DEFAULT_ALGORITHM, DEFAULT_OBJECTIVE, refuse_unsupported
from ras_planner.model.target import needs_cutting
from ras_planner.planning.certify import as_shares, certify
from ras_planner.planning.cut import Cut
from ras_planner.planning.heights.advice import (
    refuse_heights_outside_fence,
    saying_what_would_lift,
)
from ras_planner.planning.heights.attempts import plan_over_terrain, replan_over_terrain
from ras_planner.planning.options import Options, refuse
from ras_planner.planning.paper import plan_by_paper, replan_by_paper, zones_rule_out_mva
from ras_planner.planning.warm_up import prepare, prepare_only_for

__all__ = ["pieces_of", "plan", "plan_with", "prepare", "prepare_for", "replan"]

NO_NUMBA = f"{Algorithm.REFINE} needs numba, which is not installed (pip install numba)"
NOT_COMPILED = Notice(Code.NOT_REFINED, f"this is MVA's plan: {NO_NUMBA}")


def plan(
    scenario: Scenario,
    algorithm: str = DEFAULT_ALGORITHM.value,
    objective: str = DEFAULT_OBJECTIVE.value,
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
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"plan takes a Scenario, not {type(scenario).__name__}: read_scenario(path) reads one"
        )
    options = Options.named(algorithm, objective, time_limit, iterations, seed, progress, cancel)
    return plan_with(scenario, options)


def plan_with(scenario: Scenario, options: Options) -> Plan:
    algorithm = prepare_for(scenario, options)
    began = time.perf_counter()
    with saying_what_would_lift(scenario):
        if scenario.terrain:
            options = replace(options, proves_for=options.proves_for or scenario.vehicles)
            result = plan_over_terrain(scenario, lambda flat: _plan_by(algorithm, flat, options))
        else:
            result, _ = _plan_by(algorithm, scenario, options)
    return replace(result, planning_time=time.perf_counter() - began)


def _plan_by(algorithm: Algorithm, scenario: Scenario, options: Options) -> tuple[Plan, Cut | None]:
    if any(map(needs_cutting, scenario.targets)):
        from ras_planner.planning.surveys import plan_survey

        return plan_survey(scenario, options)
    if algorithm.abilities.searches:
        from ras_planner.planning.refine import Refiner

        result = Refiner(scenario, options).plan()
    elif algorithm is not options.algorithm:
        result = _in_place_of_the_search(scenario)
    elif algorithm is Algorithm.DECENTRALIZED:
        result = _by_agents(scenario)
    else:
        result = plan_by_paper(scenario, algorithm)
    return result, None


def replan(
    scenario: Scenario, options: Options, flown: Mapping[str, Tour], later: Sequence[Tour] = ()
) -> tuple[list[Tour], list[Unassigned]]:
    """Return tours that are no worse than those being `flown`, mended for the scenario.

    `later` has the sorties that were to follow, in order. The tours are not yet certified: the
    caller puts before them what is flown meanwhile. Lines and areas are cut by `pieces_of`.
    """
    algorithm = prepare_for(scenario, options)
    if any(map(needs_cutting, scenario.targets)):
        cut = pieces_of(scenario, options)
        tours, unassigned = replan(cut.scenario, options, flown, later)
        return tours, [*cut.uncovered, *unassigned]
    if scenario.terrain:
        return replan_over_terrain(scenario, lambda flat: replan(flat, options, flown, later))
    if not algorithm.abilities.searches:
        return replan_by_paper(scenario, algorithm, flown)
    from ras_planner.planning.refine import Refiner

    return Refiner(scenario, options).replan(flown, later)


def pieces_of(scenario: Scenario, options: Options, again: Collection[str] = ()) -> Cut:
    """Cut the lines and areas into pieces that suit the fleet, the wind and the zones.

    Points and pieces stay as they are, but for the pieces named in `again`, as when a new zone lies
    across one. The same scenario is always cut in the same way.
    """
    if not again and not any(map(needs_cutting, scenario.targets)):
        return Cut.of(scenario)
    from ras_planner.planning.pieces import Cutter  # shapely is slow to import.

    return next(Cutter(scenario, options.objective, again).cuts(1))


def prepare_for(scenario: Scenario, options: Options) -> Algorithm:
    """Refuse what cannot be honoured, and return the algorithm that will run: MVA with no numba."""
    refuse(scenario, options)
    refuse_heights_outside_fence(scenario)
    if prepare_only_for(scenario, options) or not options.algorithm.abilities.searches:
        return options.algorithm
    try:
        refuse_unsupported(Algorithm.MVA, options.objective, scenario)
    except UnsupportedError as error:
        raise UnsupportedError(f"{NO_NUMBA}, and {error}") from None
    return Algorithm.MVA


def _in_place_of_the_search(scenario: Scenario) -> Plan:
    try:
        result = plan_by_paper(scenario, Algorithm.MVA)
    except UnsupportedError as error:
        raise UnsupportedError(f"{NO_NUMBA}, and {error}") from None
    return replace(result, warnings=(NOT_COMPILED, *result.warnings))


def _by_agents(scenario: Scenario) -> Plan:
    from ras_planner.decentralized.simulation import run_round

    algorithm = Algorithm.DECENTRALIZED
    outcome = run_round(scenario, lambda alone: plan_by_paper(alone, algorithm))
    voided = zones_rule_out_mva(scenario)
    unassigned = as_shares(outcome.unassigned, len(scenario.vehicles))
    return certify(scenario, algorithm, outcome.tours, unassigned=unassigned, voided=voided)
