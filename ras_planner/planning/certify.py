"""From tours to a plan: verified, with its bounds, guarantee and warnings."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ras_planner.allocation import discs
from ras_planner.allocation.forest import Forest, spanning_forest
from ras_planner.allocation.guarantee import MVA_FACTOR, SVA_FACTOR, broken_assumptions
from ras_planner.errors import PlanningError
from ras_planner.model import (
    Algorithm,
    Code,
    Notice,
    Objective,
    Plan,
    Scenario,
    Target,
    Tour,
    Unassigned,
)
from ras_planner.model.notices import code_of
from ras_planner.model.scenario import cruise_speed
from ras_planner.planning.cut import NO_FACTOR, Cut
from ras_planner.planning.final_check import Waiver, first_fault
from ras_planner.planning.heights.advice import height_warnings
from ras_planner.planning.heights.profiles import CIRCLES, with_profiles
from ras_planner.planning.proof import proof_for
from ras_planner.planning.traffic.layers import layer_warnings, share_layers
from ras_planner.planning.traffic.timetable import as_flown, close_calls, with_departures

# The reasons for leaving out a target that hold only for the one vehicle that was tried
NOT_BY_ITS_OWN_VEHICLE = {
    Code.NO_PATH: (
        "its own vehicle found no path that reaches it and leaves again clear of the zones"
    ),
    Code.BEYOND_RANGE: "it is beyond the max_range of its own vehicle",
    Code.NO_ROOM: "its own vehicle found no tour with room for it within max_range",
    Code.NO_VEHICLE: "its own vehicle lacks the range or the way to take it on",
}


def as_shares(unassigned: Sequence[Unassigned], vehicles: int) -> list[Unassigned]:
    """Reword the reasons of vehicles that each planned alone, and so tried no other vehicle."""
    reworded = {
        code: Notice(code, f"{text}; a central planner would try the others too")
        for code, text in NOT_BY_ITS_OWN_VEHICLE.items()
        if vehicles > 1
    }
    return [
        Unassigned(left.id, reworded.get(code_of(left.reason), left.reason)) for left in unassigned
    ]


def certify(
    scenario: Scenario,
    algorithm: Algorithm,
    tours: Sequence[Tour],
    *,
    unassigned: Sequence[Unassigned] = (),
    warnings: Sequence[str] = (),
    objective: Objective = Objective.TOTAL,
    forest: Forest | None = None,
    bounds: tuple[float, float] = (0.0, 0.0),
    voided: Sequence[Notice] = (),
    waivers: Mapping[str, Waiver] | None = None,
    airborne: Container[str] = (),
    waits: Mapping[str, float] | None = None,
    cut: Cut | None = None,
) -> Plan:
    """Make the plan of tours in `Plan.tours`' order, or raise if they do not fly the scenario.

    `bounds` are proven for the range used and the makespan. `voided` gives any reasons, beyond
    the scenario's geometry, why the paper's factor does not apply. Those not `airborne` wait
    their turn to leave, or for the seconds in `waits`. If the scenario is that of a `cut`, the plan
    is checked and proven against the lines and areas as they were given.
    """
    vehicles = scenario.vehicles
    settings: dict[str, dict[str, Any]] = {
        vehicle.id: {"speed": cruise_speed(vehicle), "altitude": scenario.altitude_of(index)}
        for index, vehicle in enumerate(vehicles)
    }
    tours = tuple(replace(t, wind=scenario.wind, **settings.get(t.vehicle, {})) for t in tours)
    tours = share_layers(scenario, with_departures(scenario, tours, objective, airborne, waits))
    tours, circled, off_height, excused = with_profiles(scenario, tours, airborne)
    if circled:
        tours = with_departures(scenario, tours, objective, airborne, waits)
    waivers = dict(waivers or {})
    waivers |= {name: waivers.get(name, Waiver())._replace(heights=True) for name in excused}
    traffic = [
        *layer_warnings(scenario, tours, airborne),
        *close_calls(scenario, as_flown(scenario, tours, airborne)),
    ]
    if fault := first_fault(scenario, tours, unassigned, waivers):
        raise PlanningError(f"the plan failed its final check and is withheld: {fault}")
    forest = forest or spanning_forest(vehicles, scenario.targets)
    pieces = tuple(target for target in scenario.targets if target.line)
    least_length = forest.length
    served: list[Target] = []
    if unassigned or pieces or any(target.radius for target in scenario.targets):
        left = {target.id for target in unassigned} | {piece.id for piece in pieces}
        served = [target for target in scenario.targets if target.id not in left]
        least_length = discs.least_length(vehicles, served)
    if cut or pieces:
        from ras_planner.planning.coverage import prove_coverage  # shapely is slow to import.

        coverage = prove_coverage(cut or Cut.of(scenario), tours, unassigned)
        least_length = max(
            least_length,
            coverage.least_length,
            discs.least_length(vehicles, [*served, *coverage.witnesses]),
        )
        unassigned = [*(cut.uncovered if cut else ()), *unassigned]
        warnings = [*warnings, *coverage.warnings]
    for_total = objective is Objective.TOTAL
    broken = [NO_FACTOR] if cut or pieces else broken_assumptions(scenario, forest)
    voided = [*broken, *voided, *[CIRCLES] * circled] if for_total else []
    all_wait = not waits and not any(vehicle.id in airborne for vehicle in vehicles)
    proven = for_total and not voided and not unassigned
    return Plan(
        algorithm.value,
        objective.value,
        tours,
        tree_length=forest.length,
        **proof_for(scenario, tours, least_length, bounds, all_wait)._asdict(),
        guarantee=(SVA_FACTOR if algorithm is Algorithm.SVA else MVA_FACTOR) if proven else None,
        warnings=(*warnings, *off_height, *height_warnings(scenario), *voided, *traffic),
        unassigned=tuple(unassigned),
        pieces=pieces,
    )
