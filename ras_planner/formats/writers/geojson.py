"""A plan as GeoJSON (RFC 7946), cut at the date line as that asks."""

import itertools
import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry import mapping
from shapely.geometry.polygon import orient

from ras_planner.formats.writers.features import Feature, FeatureKind, features
from ras_planner.model import Plan, Scenario

Line = list[list[float]]


def to_geojson(scenario: Scenario, plan: Plan, colours: Mapping[str, str]) -> str:
    lines = (json.dumps(_feature(each, colours)) for each in features(scenario, plan))
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(lines) + "\n]}\n"


def _feature(feature: Feature, colours: Mapping[str, str]) -> dict[str, Any]:
    parts = [[[lon, lat, *height] for lat, lon, *height in part] for part in feature.parts]
    properties = {"role": feature.role, "name": feature.name, **feature.properties}
    geometry: dict[str, Any]
    if feature.form is FeatureKind.POINT:
        geometry = {"type": "Point", "coordinates": parts[0][0]}
    elif feature.form is FeatureKind.LINE:
        geometry = _line(parts[0])
        if "vehicle" in properties:
            properties["stroke"] = colours[properties["vehicle"]]
    else:
        geometry = _polygon(parts)
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _line(points: Line) -> dict[str, Any]:
    pieces = [[points[0]]]
    for before, after in itertools.pairwise(points):
        lon = before[0]
        if abs(after[0] - lon) > 180:
            edge = math.copysign(180, lon)
            span = after[0] + 2 * edge - lon
            share = (edge - lon) / span if span else 0
            crossing = [a + share * (b - a) for a, b in zip(before[1:], after[1:], strict=True)]
            pieces[-1].append([edge, *crossing])
            pieces.append([[-edge, *crossing]])
        pieces[-1].append(after)
    if len(pieces) == 1:
        return {"type": "LineString", "coordinates": points}
    return {"type": "MultiLineString", "coordinates": pieces}


def _polygon(rings: list[Line]) -> dict[str, Any]:
    if np.ptp([lon for lon, _ in rings[0]]) <= 180:
        return mapping(orient(shapely.Polygon(rings[0], rings[1:])))
    shell, *holes = ([(lon % 360, lat) for lon, lat in ring] for ring in rings)
    whole = shapely.make_valid(shapely.Polygon(shell, holes))
    halves = [translate(whole, shift) & shapely.box(-180, -90, 180, 90) for shift in (0, -360)]
    pieces = [orient(part) for part in shapely.get_parts(halves) if part.area > 0]
    return mapping(shapely.MultiPolygon(pieces))
