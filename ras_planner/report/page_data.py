"""What the page's scripts draw, as data for JSON."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ras_planner.formats.coverage import Coverage, outlines, stretches
from ras_planner.formats.shown import has_sorties, tour_names, zone_caption
from ras_planner.formats.wording import printable
from ras_planner.model import Plan, Point, Scenario, Tour, Trajectory, Zone
from ras_planner.model.shapes import rings
from ras_planner.model.trajectory import Polyline
from ras_planner.report.geometry import (
    CIRCLE_SIDES,
    Box,
    frame,
    furthest_point,
    label_points,
    middle_of,
    tour_spans,
    tracks,
)
from ras_planner.report.profiles import SideView
from ras_planner.report.relief import shaded_relief
from ras_planner.report.style import tour_colours
from ras_planner.terrain import terrain_of

_RELIEF_CELLS = 640
_RELIEF_SCALE = 1.7  # Times the map's frame, so as to fill a window of any usual shape


def page_data(
    scenario: Scenario,
    plan: Plan,
    lifted: Mapping[str, str],
    views: Mapping[int, SideView],
    coverages: Sequence[Coverage],
) -> dict[str, Any]:
    # A canvas keeps single precision, so UTM-sized coordinates are moved near zero.
    zero = np.array(plan.tours[0].start[:2])
    visits = {
        arrival.target: (index, round(tour.departure + arrival.time, 2))
        for index, tour in enumerate(plan.paths)
        for arrival in Trajectory(tour).arrivals()
    }
    targets = [target for target in scenario.targets if not (target.line or target.area)]
    points = np.array([(target.x, target.y) for target in targets]).reshape(-1, 2)
    lines = tracks(plan)
    spans = tour_spans(plan, lines)
    box = frame(scenario, plan, lines)
    labels = label_points(scenario.keep_out, box)
    paths = plan.paths
    names = tour_names(paths)
    colours = tour_colours(paths)
    numbered = has_sorties(paths)
    return {
        "bounds": (box - np.tile(zero, 2)).tolist(),
        "relief": _relief(scenario, box, zero),
        "tours": [
            {
                "name": names[index],
                "colour": colours[index],
                "span": spans[index],
                "badge": (furthest_point(line) - zero).tolist()
                if numbered and tour.segments
                else None,
                **_tour(tour, line, zero),
                **_heights(tour, views.get(index)),
            }
            for index, (tour, line) in enumerate(zip(paths, lines, strict=True))
        ],
        "targets": [
            [
                printable(target.id),
                *point,
                *visits.get(target.id, (None, None)),
                place,
                target.radius,
            ]
            for target, point, place in zip(
                targets,
                (points - zero).round(3).tolist(),
                _places(scenario, points),
                strict=True,
            )
        ],
        "pieces": _pieces(plan),
        "coverages": [_coverage(each, zero) for each in coverages],
        "keepOut": [
            _zone(zone, zone.id in lifted, labels.get(zone.id), zero) for zone in scenario.keep_out
        ],
        "geofence": scenario.geofence and _zone(scenario.geofence, False, None, zero),
    }


def _places(scenario: Scenario, points: Any) -> list[str]:
    if scenario.origin is None:
        return [f"x {x:.1f}, y {y:.1f}" for x, y in points.tolist()]
    from ras_planner.formats.geodesy import Projection

    return [
        f"{a:.6f}, {b:.6f}" for a, b in Projection(*scenario.origin).to_lat_lon(points).tolist()
    ]


def _tour(tour: Tour, line: Polyline, zero: Any) -> dict[str, Any]:
    trajectory = Trajectory(tour)
    x, y = (line.points - zero).round(3).T.tolist()
    return {
        "vehicle": tour.vehicle,
        "sortie": tour.sortie + 1,
        "speed": tour.speed,
        "x": x,
        "y": y,
        "yaw": line.poses[:, 2].round(2).tolist(),
        "times": (tour.departure + trajectory.times_at(line.distances)).round(3).tolist(),
    }


def _heights(tour: Tour, view: SideView | None) -> dict[str, Any]:
    """Return pairs of a time and a height, and what the height counts from."""
    if view is None:
        distances, heights = np.reshape(tour.heights, (-1, 2)).T
        times = tour.departure + Trajectory(tour).times_at(distances)
    else:
        times = view.times
        heights = view.flight - view.ground
    pairs = np.column_stack([times.round(3), heights.round(1)])
    return {"heights": pairs.tolist(), "unit": "m" if view is None else "m AGL"}


def _pieces(plan: Plan) -> list[list[float]]:
    """Return for each piece that is flown: its tour, when it begins and ends, and its width."""
    widths = {piece.id: piece.spacing or 0.0 for piece in plan.pieces}
    rows = []
    for index, path in enumerate(plan.paths):
        flown = stretches(path)
        times = path.departure + Trajectory(path).times_at([each[1:] for each in flown])
        for stretch, (begin, end) in zip(flown, times.round(3).tolist(), strict=True):
            rows.append([index, begin, end, widths.get(stretch.piece, 0.0)])
    return rows


def _coverage(coverage: Coverage, zero: Any) -> dict[str, Any]:
    def lines(shape: Any) -> list[Any]:
        return [(ring - zero).round(3).tolist() for part in outlines(shape) for ring in part]

    left, bottom, right, top = coverage.shape.bounds
    return {
        "lines": [printable(coverage.name), coverage.verdict],
        "label": (middle_of(coverage.shape) - zero).round(3).tolist(),
        "width": max(right - left, top - bottom),
        "isArea": coverage.is_area,
        "outline": lines(coverage.shape),
        "missing": lines(coverage.missing),
    }


def _relief(scenario: Scenario, box: Box, zero: Any) -> dict[str, Any] | None:
    terrain = terrain_of(scenario)
    if terrain is None:
        return None
    relief = shaded_relief(terrain, box.square(_RELIEF_SCALE), _RELIEF_CELLS)
    corners = (relief.box - np.tile(zero, 2)).tolist()
    return {"url": relief.data_url(), "box": corners, "caption": relief.caption}


def _zone(zone: Zone, lifted: bool, label: Point | None, zero: Any) -> dict[str, Any]:
    outline = rings(zone, CIRCLE_SIDES)[0]
    whole = Box(*outline.min(axis=0), *outline.max(axis=0))
    place = label or label_points([zone], whole).get(zone.id) or outline[0]
    return {
        "lines": [printable(line) for line in (zone.id, *zone_caption(zone, lifted))],
        "lifted": lifted,
        "label": (place - zero).round(3).tolist(),
        "width": whole.right - whole.left,
        "rings": [(r - zero).round(3).tolist() for r in rings(zone, CIRCLE_SIDES)],
    }
