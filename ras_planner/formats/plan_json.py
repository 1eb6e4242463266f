"""A plan as JSON."""

import json
import math
from dataclasses import asdict
from typing import Any

from ras_planner.model import Plan, Target, Tour, WholeFlight
from ras_planner.model.notices import code_of

FORMAT = 1


def plan_to_dict(plan: Plan) -> dict[str, Any]:
    """Return the keys and values of the plan's JSON."""
    in_wind = {}
    if plan.range_bound is not None:
        in_wind = {"range_used": plan.range_used, "range_bound": plan.range_bound}
    return {
        "format": FORMAT,
        "algorithm": plan.algorithm,
        "objective": plan.objective,
        "total_length": plan.total_length,
        "tree_length": plan.tree_length,
        "lower_bound": plan.lower_bound,
        **in_wind,
        "makespan": plan.makespan,
        "makespan_bound": plan.makespan_bound,
        "gap": plan.gap if math.isfinite(plan.gap) else None,
        "guarantee": plan.guarantee,
        "planning_time": plan.planning_time,
        "warnings": list(plan.warnings),
        "warning_codes": [code_of(warning).value for warning in plan.warnings],
        "unassigned": [
            left._asdict() | {"code": code_of(left.reason).value} for left in plan.unassigned
        ],
        "tours": [_tour(tour) for tour in plan.tours],
        **({"flights": [_flight(flight) for flight in plan.flights]} if plan.flights else {}),
        **({"pieces": [_piece(piece) for piece in plan.pieces]} if plan.pieces else {}),
    }


def plan_to_json(plan: Plan, **extra: Any) -> str:
    """Return JSON with a line for each key, and for each entry of a list."""
    lines = []
    for key, value in (plan_to_dict(plan) | extra).items():
        if isinstance(value, list) and value:
            text = "[\n  " + ",\n  ".join(map(_compact, value)) + "\n ]"
        else:
            text = _compact(value)
        lines.append(f' "{key}": {text}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _compact(value: Any) -> str:
    return json.dumps(value, allow_nan=False)


def _flight(flight: WholeFlight) -> dict[str, Any]:
    return _tour(flight.path) | {
        "range_used": flight.range_used,
        "heights": [list(corner) for corner in flight.path.heights],
        "joins_tour": flight.joins_tour,
        "leaves_tour": flight.leaves_tour,
    }


def _piece(piece: Target) -> dict[str, Any]:
    return {"id": piece.id, "line": [list(corner) for corner in piece.corners]}


def _tour(tour: Tour) -> dict[str, Any]:
    return {
        "vehicle": tour.vehicle,
        "targets": list(tour.targets),
        "length": tour.length,
        "duration": tour.duration,
        "departure": tour.departure,
        "turn_radius": tour.turn_radius,
        "speed": tour.speed,
        "altitude": tour.altitude,
        "start": tour.start._asdict(),
        "arrivals": list(tour.arrivals),
        "segments": [{"type": kind, "length": length} for kind, length in tour.segments],
        **({"sortie": tour.sortie} if tour.sortie else {}),
        **({"wind": asdict(tour.wind)} if tour.wind else {}),
        **({"spans": list(tour.spans)} if tour.spans else {}),
        **({"profile": [list(corner) for corner in tour.profile]} if tour.profile else {}),
    }
