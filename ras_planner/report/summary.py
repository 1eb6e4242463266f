"""A plan in a screenful of text."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from ras_planner.formats.coverage import Coverage, Owners, plan_coverage
from ras_planner.formats.wording import counted, printable
from ras_planner.model import Plan, Scenario, Tour
from ras_planner.planning.heights.binding import lifted_zones
from ras_planner.report.facts import (
    coverage_row,
    findings,
    headline,
    notes,
    pieces_name,
    unassigned_lines,
    vehicle_figures,
    zone_count,
    zone_rows,
)
from ras_planner.report.separations import Separations

MAX_UNASSIGNED_LINES = 20
MAX_ZONE_LINES = 10
MAX_COVERAGE_LINES = 10
ROUTE_WIDTH = 48


def summary(scenario: Scenario, plan: Plan, separations: Separations | None = None) -> str:
    lines = [headline(scenario, plan), "", *_table(scenario, plan), ""]
    lines += [_finding(*each) for each in findings(scenario, plan, separations or Separations())]
    lines += _coverage_lines(plan_coverage(scenario.targets, plan))
    lines += _zone_lines(scenario, lifted_zones(scenario, plan.tours))
    lines += [f"Note: {note}" for note in notes(scenario, plan)]
    lines += [f"Warning: {warning}" for warning in plan.warnings]
    if unassigned := unassigned_lines(scenario, plan):
        owner = Owners(scenario.targets)
        count = counted(len({owner(left.id) for left in plan.unassigned}), "target")
        lines.append(f"Unassigned: {count}{', in whole or in part' if plan.pieces else ''}")
        lines += [f"  {line}" for line in unassigned[:MAX_UNASSIGNED_LINES]]
        if (more := len(unassigned) - MAX_UNASSIGNED_LINES) > 0:
            lines.append(f"  and {more:,} more, which the JSON and the HTML report list")
    return "\n".join(map(printable, lines))


def _coverage_lines(coverages: Sequence[Coverage]) -> list[str]:
    if not coverages:
        return []
    whole = sum(each.missing.is_empty for each in coverages)
    lines = [_finding("Coverage", f"{whole:,} of {len(coverages):,} lines and areas in full")]
    worst_first = sorted(coverages, key=lambda each: -each.share_missing)
    for name, size, pieces, verdict in map(coverage_row, worst_first[:MAX_COVERAGE_LINES]):
        lines.append(f"  {name}: {size}, {pieces}, {verdict}")
    if (more := len(coverages) - MAX_COVERAGE_LINES) > 0:
        lines.append(f"  and {more:,} more, which the HTML report lists")
    return lines


def _zone_lines(scenario: Scenario, lifted: Mapping[str, str]) -> list[str]:
    rows = zone_rows(scenario, lifted)
    if not rows:
        return []
    lines = [_finding("Zones", zone_count(scenario, lifted))]
    lines += [f"  {name}: {'; '.join(filter(None, rest))}" for name, *rest in rows[:MAX_ZONE_LINES]]
    if (more := len(rows) - MAX_ZONE_LINES) > 0:
        lines.append(f"  and {more:,} more with heights or dates, which the HTML report lists")
    return lines


def _finding(label: str, text: str) -> str:
    return f"{label + ':':<13}{text}"


def _table(scenario: Scenario, plan: Plan) -> list[str]:
    headings, figures_by_tour = vehicle_figures(scenario, plan)
    owner = Owners(scenario.targets)
    rows = [("Vehicle", *headings, "Route")]
    rows += [
        (tour.vehicle, *figures, _route(tour, owner))
        for tour, figures in zip(plan.tours, figures_by_tour, strict=True)
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([name.ljust(widths[0]), *map(str.rjust, figures, widths[1:]), route])
        for name, *figures, route in rows
    ]


def _route(tour: Tour, owner: Owners) -> str:
    if not tour.targets:
        return "straight home" if tour.segments else "idle"
    route = [pieces_name(whole, list(run)) for whole, run in groupby(tour.targets, owner)]
    names = route[:ROUTE_WIDTH]
    while len(names) > 1 and len(", ".join(names)) > ROUTE_WIDTH:
        names.pop()
    return ", ".join(names) + (", ..." if len(names) < len(route) else "")
