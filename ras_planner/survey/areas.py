"""The passes that cover an area: their direction, and what zones leave of them."""

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.polygon import orient
from shapely.ops import split

from ras_planner.errors import TooLargeError
from ras_planner.model import Target
from ras_planner.survey.estimate import Flying, likely_range, rough_range
from ras_planner.survey.lanes import (
    Edges,
    Stretches,
    edges_of,
    lanes_over,
    merged,
    needed,
    polygons_of,
    sliver_for,
    together,
)
from ras_planner.survey.room import FreeRoom

MAX_PASSES = 20_000  # In one scenario

SHORTEST_PASS = 0.02  # Of the spacing

DIRECTIONS = 36  # Tried evenly round a half circle, beside those of the longest sides.
SIDES_TRIED = 16
SHIFTS = (0.5, 0.0, 1.0)
DIRECTIONS_SHIFTED = 8  # Only the best few are tried at every shift.
# A concave area is split at its deepest corners, if that saves this share.
CORNERS_TRIED = 4
SPLIT_GAIN = 0.02
MOST_SPLITS = 3  # One within another
# What zones leave is gone over again, in other directions.
FILL_ROUNDS = 3
MOST_FILLED = 30  # Patches in each round
LEAST_FILLED = 0.25  # In squares of the spacing: less is not worth a pass.
MISSED_WEIGHT = 10.0  # A metre of lane that is not flown counts as so many that are.


class Pattern(NamedTuple):
    """Passes, as rows of their two ends; about what they cost; and the lane that zones took."""

    passes: Edges
    cost: float
    missed: float = 0.0

    @property
    def rank(self) -> tuple[bool, float]:
        return self.missed > 0, self.cost + MISSED_WEIGHT * self.missed


class _LaneSet(NamedTuple):
    yaw: float
    ys: np.ndarray
    stretches: Stretches
    missed: float


def shape_of(area: Target) -> shapely.Polygon:
    return shapely.Polygon(area.area, area.holes)


def swept_by(passes: Edges, spacing: float) -> shapely.Geometry:
    """Return all that the passes cover, slivers included."""
    lines = shapely.linestrings(np.stack([passes.real, passes.imag], axis=-1))
    reach = spacing / 2 + 1.5 * sliver_for(spacing)
    return shapely.union_all(shapely.buffer(lines, reach, cap_style="flat"))


def refuse_too_many(areas: Sequence[Target]) -> None:
    """Raise if the areas need more lanes than a plan may have passes, whatever their direction."""
    counts = []
    for area in areas:
        hull = edges_of(shape_of(area).convex_hull)
        yaws = _given_yaw(area) or _along_sides(hull)
        counts.append(min(_width(hull, yaw) for yaw in yaws) / (area.spacing or math.inf))
    if sum(counts) > MAX_PASSES:
        raise too_many(areas[int(np.argmax(counts))], max(counts))


def too_many(area: Target, count: float) -> TooLargeError:
    needs = f"about {count:,.0f}" if count < 1e9 else "over a billion"
    return TooLargeError(
        f"target {area.id!r}: a spacing of {area.spacing:g} m needs {needs} passes, and "
        f"the limit for all areas together is {MAX_PASSES:,}: check that spacing is in metres, or "
        "plan the job in parts"
    )


class Surveyor:
    """Lays passes over one area. Unless `thorough`, it tries few directions and no split."""

    def __init__(self, area: Target, flying: Flying, room: FreeRoom | None, thorough: bool) -> None:
        assert area.spacing is not None
        self._area = area
        self._spacing = area.spacing
        self._flying = flying
        self._thorough = thorough
        self._shape = shape_of(area)
        if room and room.is_open_round(self._shape, area.run_in + area.spacing):
            room = None
        self._room = room
        if room:
            # From free space, a pass covers the ground up to a zone's own edge.
            reach = min(room.border, 0.45 * area.spacing)
            self._shape = self._shape.intersection(room.free.buffer(reach, join_style="mitre"))

    def patterns(self, count: int) -> list[Edges]:
        """Return up to `count` sets of passes, each of which does the job; the likeliest first."""
        if not self._shape.area:
            return [np.empty((0, 2), dtype=complex)]
        found = self._parallel(self._shape, self._flying, self._directions(self._shape))
        if self._thorough and self._area.direction_deg is None:
            found += self._in_parts()
        found.sort(key=lambda pattern: pattern.rank)
        if found[0].missed:
            return [self._filled_in(found[0].passes)]
        return [pattern.passes for pattern in found[:count] if not pattern.missed]

    def _directions(self, shape: shapely.Geometry, evenly: int = DIRECTIONS) -> list[float]:
        if given := _given_yaw(self._area):
            return given
        yaws = _along_sides(edges_of(shape.convex_hull))
        if self._flying.wind_share:
            yaws.append(self._flying.wind_yaw + math.pi / 2)
        if self._thorough:
            yaws += _along_sides(edges_of(shape))
            yaws += np.linspace(0, math.pi, evenly, endpoint=False).tolist()
        folded = np.mod(yaws, math.pi)
        return folded[np.unique(folded.round(6), return_index=True)[1]].tolist()

    def _parallel(
        self, shape: shapely.Geometry, flying: Flying, yaws: Sequence[float]
    ) -> list[Pattern]:
        """Return patterns that each cover a shape in one direction, the best first."""
        edges = edges_of(shape)
        widths = [_width(edges, yaw) / self._spacing for yaw in yaws]
        most = max(min(widths), MAX_PASSES)
        trials = [
            self._trial(edges, yaw, SHIFTS[0])
            for yaw, width in zip(yaws, widths, strict=True)
            if width <= most
        ]
        trials.sort(key=self._rough_rank)
        if not self._thorough:
            return [self._pattern(trials[0], flying)]
        ranked = [
            (self._pattern(trial, flying), trial.yaw) for trial in trials[: len(trials) // 2 + 1]
        ]
        ranked.sort(key=lambda each: each[0].rank)
        patterns = [pattern for pattern, _ in ranked]
        for _, yaw in ranked[:DIRECTIONS_SHIFTED]:
            patterns += [self._pattern(self._trial(edges, yaw, s), flying) for s in SHIFTS[1:]]
        return sorted(patterns, key=lambda pattern: pattern.rank)

    def _trial(self, edges: Edges, yaw: float, shift: float) -> _LaneSet:
        turned = edges * cmath.rect(1.0, -yaw)
        ys = lanes_over(turned, self._spacing, shift)
        wanted = merged(_lengthened(needed(turned, ys, self._spacing), self._spacing))
        # Straight across a gap this short is no longer than the two turns that would save it.
        gap = math.pi * self._flying.radius + 2 * self._area.run_in
        if self._room is None:
            return _LaneSet(yaw, ys, merged(wanted, gap), 0.0)
        flown = self._room.flyable(wanted, ys, yaw, self._area.run_in, gap)
        flown = _not_too_short(flown, self._spacing)
        return _LaneSet(yaw, ys, flown, _length_outside(wanted, flown, self._spacing))

    def _rough_rank(self, trial: _LaneSet) -> tuple[bool, float]:
        cost = rough_range(trial.stretches, trial.yaw, self._flying, self._area.run_in)
        return trial.missed > 0, cost + MISSED_WEIGHT * trial.missed

    def _pattern(self, trial: _LaneSet, flying: Flying) -> Pattern:
        yaw, ys, stretches, missed = trial
        ends = np.column_stack(stretches[1:]) + 1j * ys[stretches.lanes, None]
        cost = likely_range(stretches, ys, yaw, flying, self._area.run_in)
        return Pattern(ends * cmath.rect(1.0, yaw), cost, missed)

    def _in_parts(self) -> list[Pattern]:
        """Return a pattern whose parts have directions of their own, if one may be better."""
        parts = [p for shape in polygons_of(self._shape) for p in self._split(shape, MOST_SPLITS)]
        if not 1 < len(parts) <= 2**MOST_SPLITS:
            return []
        # The largest part bears the flights from and to the bases.
        parts.sort(key=lambda part: -part.area)
        patterns = []
        for index, part in enumerate(parts):
            flying = self._flying._replace(bases=()) if index else self._flying
            patterns.append(self._parallel(part, flying, self._directions(part, evenly=0))[0])
        passes, costs, missed = zip(*patterns, strict=True)
        between = math.pi * self._flying.radius * (len(parts) - 1)
        return [Pattern(np.vstack(passes), sum(costs) + between, sum(missed))]

    def _split(self, shape: shapely.Polygon, depth: int) -> list[shapely.Polygon]:
        options = list(_splits_of(shape)) if depth else []
        if not options:
            return [shape]
        costs = [sum(map(self._least_rough_range, parts)) for parts in options]
        if min(costs) > (1 - SPLIT_GAIN) * self._least_rough_range(shape):
            return [shape]
        return [p for part in options[int(np.argmin(costs))] for p in self._split(part, depth - 1)]

    def _least_rough_range(self, shape: shapely.Polygon) -> float:
        """As `rough_range` along the best side, from the outline alone: lanes cross it twice."""
        sides = np.diff(edges_of(shape))[:, 0]
        yaws = np.array(_along_sides(edges_of(shape)))
        turned = sides * np.exp(-1j * yaws)[:, None]
        passes = np.abs(turned.imag).sum(axis=1) / 2 / self._spacing + 0.5
        turn = math.pi * self._flying.radius + 2 * self._area.run_in
        overhang = np.abs(turned.real).sum(axis=1) / 4
        return float(shape.area / self._spacing + (passes * turn + overhang).min())

    def _filled_in(self, passes: Edges) -> Edges:
        """Add passes over what these leave: along a zone, a pass needs no room to turn from it."""
        least = LEAST_FILLED * self._spacing**2
        left = self._shape.difference(swept_by(passes, self._spacing))
        for _ in range(FILL_ROUNDS if self._area.direction_deg is None else 0):
            before = len(passes)
            patches = sorted(polygons_of(left), key=lambda patch: -patch.area)[:MOST_FILLED]
            # However small, a patch is worth a pass if the area can then be covered whole.
            whole = shape_of(self._area).area - self._shape.area < sliver_for(self._spacing)
            for patch in (patch for patch in patches if whole or patch.area >= least):
                for row in self._over_patch(patch):
                    swept = swept_by(row[None], self._spacing)
                    if patch.intersection(swept).area >= min(least, patch.area / 2):
                        passes = np.vstack([passes, row])
            if len(passes) == before:
                break
            left = left.difference(swept_by(passes[before:], self._spacing))
        return passes

    def _over_patch(self, patch: shapely.Polygon) -> Edges:
        assert self._room is not None
        edges = edges_of(patch)
        walls = self._room.edges
        lines = shapely.linestrings(np.stack([walls.real, walls.imag], axis=-1))
        nearest = np.argsort(shapely.distance(lines, patch))[:CORNERS_TRIED]
        yaws = _along_sides(walls[nearest]) + _along_sides(edges_of(patch.convex_hull))[:2]
        trials = (self._trial(edges, yaw, shift) for yaw in yaws for shift in SHIFTS[1:])
        best = min(trials, key=lambda trial: (trial.missed, self._rough_rank(trial)))
        return self._pattern(best, self._flying._replace(bases=())).passes


def _given_yaw(area: Target) -> list[float]:
    return [] if area.direction_deg is None else [math.radians(90 - area.direction_deg)]


def _along_sides(edges: Edges) -> list[float]:
    """Return the directions of the longest sides."""
    sides = np.diff(edges)[:, 0]
    return np.angle(sides[np.argsort(-np.abs(sides), kind="stable")[:SIDES_TRIED]]).tolist()


def _width(edges: Edges, yaw: float) -> float:
    return float(np.ptp((edges * cmath.rect(1.0, -yaw)).imag))


def _lengthened(stretches: Stretches, spacing: float) -> Stretches:
    """A pass of next to no length would have no direction to speak of."""
    lanes, begins, ends = stretches
    lacking = np.maximum(SHORTEST_PASS * spacing - (ends - begins), 0.0)
    return Stretches(lanes, begins - lacking / 2, ends + lacking / 2)


def _not_too_short(stretches: Stretches, spacing: float) -> Stretches:
    kept = stretches.ends - stretches.begins > sliver_for(spacing)
    return Stretches(stretches.lanes[kept], stretches.begins[kept], stretches.ends[kept])


def _length_outside(wanted: Stretches, flown: Stretches, spacing: float) -> float:
    missed = merged(together(wanted, flown)).length - flown.length
    return missed if missed > sliver_for(spacing) else 0.0


def _splits_of(shape: shapely.Polygon) -> Iterator[list[shapely.Polygon]]:
    """Yield the parts that are left by carrying on a side from one of the deepest corners."""
    corners = shapely.get_coordinates(orient(shape).exterior)[:-1] @ [1, 1j]
    before = corners - np.roll(corners, 1)
    after = np.roll(corners, -1) - corners
    inward = np.flatnonzero((after * before.conj()).imag < 0)
    points = shapely.points(corners[inward].real, corners[inward].imag)
    depths = shapely.distance(points, shape.convex_hull.exterior)
    for index in inward[np.argsort(-depths, kind="stable")[:CORNERS_TRIED]]:
        for side in (before[index], -after[index]):
            ends = corners[index] + side / abs(side) * np.array([0, shape.length])
            blade = shapely.LineString(np.column_stack([ends.real, ends.imag]))
            parts = polygons_of(split(shape, blade))
            if len(parts) > 1 and all(part.is_valid for part in parts):
                yield parts
