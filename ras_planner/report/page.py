"""A plan as one web page that needs no network."""

import base64
import hashlib
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from string import Template

from ras_planner.formats.coverage import Coverage, plan_coverage
from ras_planner.formats.shown import wind_of, wind_text
from ras_planner.model import Plan, Scenario
from ras_planner.planning.heights.binding import lifted_zones
from ras_planner.report.facts import (
    coverage_row,
    findings,
    headline,
    notes,
    scope,
    unassigned_lines,
    vehicle_figures,
    zone_count,
    zone_rows,
)
from ras_planner.report.page_data import page_data
from ras_planner.report.profiles import side_views
from ras_planner.report.separations import Separations
from ras_planner.report.style import html_text, length_text, time_text, tour_colours
from ras_planner.report.timeline import timeline
from ras_planner.terrain import terrain_of

MAX_LISTED_PAIRS = 5_000  # Every pair of 100 vehicles.

_ASSETS = Path(__file__).parent / "assets"
_SCRIPTS = ("flight.js", "map.js", "coverage.js", "controls.js")


def render_page(
    scenario: Scenario,
    plan: Plan,
    separations: Separations,
    account: Sequence[str] = (),
) -> str:
    """Return the page. `account` has lines on where the scenario came from."""
    script = "\n".join(_asset(name) for name in _SCRIPTS)
    lifted = lifted_zones(scenario, plan.tours)
    views = side_views(terrain_of(scenario), plan.paths)
    coverages = plan_coverage(scenario.targets, plan)
    data = json.dumps(page_data(scenario, plan, lifted, views, coverages), separators=(",", ":"))
    return Template(_asset("page.html")).substitute(
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        style=_asset("page.css"),
        script=script,
        data=data.replace("<", "\\u003c"),  # No name can then end the element that holds it.
        title=scope(scenario, plan),
        wind=_wind(plan),
        timeline=timeline(plan, views),
        headline=html_text(headline(scenario, plan)),
        findings="".join(
            f"<div><dt>{label}</dt><dd>{_figure_first(text)}</dd></div>"
            for label, text in findings(scenario, plan, separations)
        ),
        sections="".join(
            [
                _list("Warnings", "warnings", plan.warnings),
                _vehicles(scenario, plan),
                _coverages(coverages),
                _list("Unassigned", "unassigned", unassigned_lines(scenario, plan)),
                _zones(scenario, lifted),
                _separations(separations, scenario.min_separation),
                _list("Notes", "notes", [*account, *notes(scenario, plan)]),
            ]
        ),
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _section(title: str, name: str, body: str) -> str:
    return f'<section id="{name}"><h2>{title}</h2><div class="scroll">{body}</div></section>'


def _list(title: str, name: str, lines: Sequence[str]) -> str:
    items = "".join(f"<li>{html_text(line)}</li>" for line in lines)
    return _section(title, name, f"<ul>{items}</ul>") if lines else ""


def _table(headings: Sequence[str], rows: Iterable[tuple[str, Sequence[str]]]) -> str:
    """Each row is its attributes and its cells, both as HTML."""
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    body = "".join(
        f'<tr tabindex="0" {attributes}><td>{"</td><td>".join(cells)}</td></tr>'
        for attributes, cells in rows
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _wind(plan: Plan) -> str:
    """An arrow that flies with the air."""
    wind = wind_of(plan.tours)
    if wind is None:
        return ""
    arrow = f'<b style="transform:rotate({wind.from_deg:.0f}deg)">&darr;</b>'
    return f'<div id="wind">{arrow}Wind {wind_text(wind)}</div>'


def _vehicles(scenario: Scenario, plan: Plan) -> str:
    headings, figures = vehicle_figures(scenario, plan)
    colours = tour_colours(plan.tours)
    rows = (
        (
            f'data-vehicle="{index}"',
            [
                f'<i style="background:{colours[index]}"></i>{html_text(tour.vehicle)}',
                *figures[index],
            ],
        )
        for index, tour in enumerate(plan.tours)
    )
    return _section("Vehicles", "vehicles", _table(("Vehicle", *headings), rows))


def _coverages(coverages: Sequence[Coverage]) -> str:
    rows = [
        ('class="lacking"' * (not each.missing.is_empty), list(map(html_text, coverage_row(each))))
        for each in coverages
    ]
    table = _table(("Line or area", "Size", "Flown in", "Result"), rows)
    return _section("Coverage", "coverage", table) if rows else ""


def _zones(scenario: Scenario, lifted: Mapping[str, str]) -> str:
    rows = [
        ('class="lifted"' * row.effect.startswith("lifted"), list(map(html_text, row)))
        for row in zone_rows(scenario, lifted)
    ]
    table = _table(("Zone", "Effect", "Heights", "Dates"), rows)
    return _section(f"Zones: {zone_count(scenario, lifted)}", "zones", table) if rows else ""


def _separations(separations: Separations, minimum: float) -> str:
    closest = separations.pairs[:MAX_LISTED_PAIRS]
    rows = (
        (
            f'data-time="{pair.time}"' + ' class="close"' * (pair.distance < minimum),
            [
                html_text(f"{pair.first}, {pair.second}"),
                length_text(pair.distance),
                time_text(pair.time),
            ],
        )
        for pair in closest
    )
    title = "Least separation"
    if math.isfinite(separations.below):
        title += f", of pairs within {length_text(separations.below)}"
    if len(closest) < len(separations.pairs):
        title += f": the closest {len(closest):,} of {len(separations.pairs):,}"
    return (
        _section(title, "separations", _table(("Pair", "Distance", "At"), rows)) if closest else ""
    )


def _figure_first(text: str) -> str:
    """Where a figure is set large, what follows it is not."""
    figure, comma, rest = text.partition(", ")
    return html_text(figure) + (f"<span>{html_text(comma + rest)}</span>" if rest else "")
