"""A plan as one web page that needs no network."""

import base64
import hashlib
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from ras_planner.formats.shown import zone_caption
from ras_planner.formats.text import counted, printable
from ras_planner.model import Plan, Scenario, Tour, Trajectory, Zone
from ras_planner.model.shapes import rings
from ras_planner.model.trajectory import Polyline
from ras_planner.planning.heights.binding import lifted_zones
from ras_planner.report.geometry import CIRCLE_SIDES, Box, frame, label_point, tour_spans, tracks
from ras_planner.report.separations import Separations
from ras_planner.report.style import length_text, time_text, vehicle_colour
from ras_planner.report.summary import (
    findings,
    headline,
    notes,
    vehicle_figures,
    zone_count,
    zone_rows,
)

MAX_LISTED_PAIRS = 5_000  # Every pair of 100 vehicles.

_ASSETS = Path(__file__).parent / "assets"
_SCRIPTS = ("flight.js", "map.js", "controls.js")


def render_page(
    scenario: Scenario,
    plan: Plan,
    separations: Separations,
    account: Sequence[str] = (),
) -> str:
    """Return the page. `account` has lines on where the scenario came from."""
    script = "\n".join(_asset(name) for name in _SCRIPTS)
    lifted = lifted_zones(scenario, plan.tours)
    data = json.dumps(_data(scenario, plan, lifted), separators=(",", ":"))
    return Template(_asset("page.html")).substitute(
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        style=_asset("page.css"),
        script=script,
        data=data.replace("<", "\\u003c"),  # No name can then end the element that holds it.
        title=f"{counted(len(scenario.targets), 'target')}, {counted(len(plan.tours), 'vehicle')}",
        headline=_text(headline(plan)),
        findings="".join(
            f"<div><dt>{label}</dt><dd>{_text(text)}</dd></div>"
            for label, text in findings(plan, separations)
        ),
        sections="".join(
            [
                _list("Warnings", "warnings", plan.warnings),
                _vehicles(plan),
                _list("Unassigned", "unassigned", [f"{u.id}: {u.reason}" for u in plan.unassigned]),
                _zones(scenario, lifted),
                _separations(separations, scenario.min_separation),
                _list("Notes", "notes", [*account, *notes(scenario, plan)]),
            ]
        ),
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _text(text: str) -> str:
    return escape(printable(text))


def _section(title: str, name: str, body: str) -> str:
    return f'<section id="{name}"><h2>{title}</h2><div class="scroll">{body}</div></section>'


def _list(title: str, name: str, lines: Sequence[str]) -> str:
    items = "".join(f"<li>{_text(line)}</li>" for line in lines)
    return _section(title, name, f"<ul>{items}</ul>") if lines else ""


def _table(headings: Sequence[str], rows: Iterable[tuple[str, Sequence[str]]]) -> str:
    """Each row is its attributes and its cells, both as HTML."""
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    body = "".join(
        f'<tr tabindex="0" {attributes}><td>{"</td><td>".join(cells)}</td></tr>'
        for attributes, cells in rows
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _vehicles(plan: Plan) -> str:
    headings, figures = vehicle_figures(plan)
    rows = (
        (
            f'data-vehicle="{index}"',
            [
                f'<i style="background:{vehicle_colour(index)}"></i>{_text(tour.vehicle)}',
                *figures[index],
            ],
        )
        for index, tour in enumerate(plan.tours)
    )
    return _section("Vehicles", "vehicles", _table(("Vehicle", *headings), rows))


def _zones(scenario: Scenario, lifted: Mapping[str, str]) -> str:
    rows = [
        ('class="lifted"' * row.effect.startswith("lifted"), list(map(_text, row)))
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
                _text(f"{pair.first}, {pair.second}"),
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


def _data(scenario: Scenario, plan: Plan, lifted: Mapping[str, str]) -> dict[str, Any]:
    # A canvas keeps single precision, so UTM-sized coordinates are moved near zero.
    zero = np.array(plan.tours[0].start[:2])
    visits = {
        arrival.target: (index, round(tour.departure + arrival.time, 2))
        for index, tour in enumerate(plan.paths)
        for arrival in Trajectory(tour).arrivals()
    }
    points = np.array([(target.x, target.y) for target in scenario.targets]).reshape(-1, 2)
    lines = tracks(plan)
    spans = tour_spans(plan, lines)
    box = frame(scenario, plan, lines)
    return {
        "bounds": (box - np.tile(zero, 2)).tolist(),
        "tours": [
            _tour(tour, line, index, zero) | {"span": spans[index]}
            for index, (tour, line) in enumerate(zip(plan.paths, lines, strict=True))
        ],
        "targets": [
            [printable(target.id), *point, *visits.get(target.id, (None, None)), place]
            for target, point, place in zip(
                scenario.targets,
                (points - zero).round(3).tolist(),
                _places(scenario, points),
                strict=True,
            )
        ],
        "keepOut": [_zone(zone, zone.id in lifted, box, zero) for zone in scenario.keep_out],
        "geofence": scenario.geofence and _zone(scenario.geofence, False, box, zero),
    }


def _places(scenario: Scenario, points: Any) -> list[str]:
    if scenario.origin is None:
        return [f"x {x:.1f}, y {y:.1f}" for x, y in points.tolist()]
    from ras_planner.formats.geodesy import Projection

    return [
        f"{a:.6f}, {b:.6f}" for a, b in Projection(*scenario.origin).to_lat_lon(points).tolist()
    ]


def _tour(tour: Tour, line: Polyline, index: int, zero: Any) -> dict[str, Any]:
    trajectory = Trajectory(tour)
    x, y = (line.points - zero).round(3).T.tolist()
    return {
        "name": tour.vehicle,
        "colour": vehicle_colour(index),
        "speed": tour.speed,
        "x": x,
        "y": y,
        "yaw": line.poses[:, 2].round(2).tolist(),
        "times": (tour.departure + trajectory.times_at(line.distances)).round(3).tolist(),
        "heights": [
            [round(tour.departure + float(trajectory.times_at(distance)), 3), round(height, 1)]
            for distance, height in tour.heights
        ],
    }


def _zone(zone: Zone, lifted: bool, box: Box, zero: Any) -> dict[str, Any]:
    outline = rings(zone, CIRCLE_SIDES)[0]
    whole = Box(*outline.min(axis=0), *outline.max(axis=0))
    place = label_point(zone, box) or label_point(zone, whole) or outline[0]
    return {
        "lines": [printable(line) for line in (zone.id, *zone_caption(zone, lifted))],
        "lifted": lifted,
        "label": (place - zero).round(3).tolist(),
        "width": whole.right - whole.left,
        "rings": [(r - zero).round(3).tolist() for r in rings(zone, CIRCLE_SIDES)],
    }
