"""Short of range, the search keeps the most pieces. A survey wants the most ground instead."""

from dataclasses import replace

import numpy as np

from ras_planner.model import Code, Plan, Target
from ras_planner.model.notices import code_of
from ras_planner.planning.cut import Cut
from ras_planner.planning.options import Options
from ras_planner.planning.refine import Refiner
from ras_planner.survey.lines import distances_along

SHORT = 0.5  # Of the longest piece that was left out


def with_most_ground(plan: Plan, cut: Cut, options: Options) -> Plan:
    """Plan again with short pieces the first to be left out, and return the fuller plan."""
    given = {target.id for target in cut.given.targets}
    targets = cut.scenario.targets
    lengths = {target.id: _length(target) for target in targets if target.id not in given}
    crowded_out = (left.id for left in plan.unassigned if code_of(left.reason) == Code.NO_ROOM)
    longest = max((lengths.get(name, 0.0) for name in crowded_out), default=0.0)
    short = {name for name, length in lengths.items() if length < SHORT * longest}
    if short <= _left_out(plan) or (options.cancel and options.cancel.is_set()):
        return plan
    levels = sorted({target.priority for target in targets})
    ranked = [replace(t, priority=2 * levels.index(t.priority) - (t.id in short)) for t in targets]
    other = Refiner(replace(cut.scenario, targets=ranked), options, cut).plan(options)

    def loss(result: Plan) -> list[tuple[int, float]]:
        """From the highest priority down: other targets left out, and then metres of pieces."""
        names = _left_out(result)
        lost = [[t.id for t in targets if t.id in names and t.priority == p] for p in levels[::-1]]
        return [(len(given.intersection(own)), sum(lengths.get(n, 0) for n in own)) for own in lost]

    return replace(other, pieces=plan.pieces) if loss(other) < loss(plan) else plan


def _left_out(plan: Plan) -> set[str]:
    return {left.id for left in plan.unassigned}


def _length(piece: Target) -> float:
    return float(distances_along(np.array(piece.corners) @ [1, 1j])[-1])
