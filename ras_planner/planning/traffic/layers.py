"""Fitting a fleet under its ceiling: vehicles that never meet share a layer."""

import math
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from ras_planner.airspace.separation import Separation, TimedTrack, closest, least_separations
from ras_planner.errors import InfeasibleError
from ras_planner.model import Code, Notice, Scenario, Tour, Trajectory
from ras_planner.model.scenario import layer_altitude, layer_count
from ras_planner.planning.heights.binding import MOST_LAYERS_PER_VEHICLE
from ras_planner.planning.traffic.timetable import PAIRS_NAMED

# No vehicle keeps exactly to its times, so those that share a layer are kept as far apart as
# they can be: the first of these that works, or else min_separation.
BERTHS = (1000.0, 500.0, 250.0, 120.0, 60.0, 30.0)
_MOST_RETREATS = 2_000  # Bounds the search for layers, which is hard in general.


def share_layers(scenario: Scenario, tours: Sequence[Tour]) -> tuple[Tour, ...]:
    """Choose the altitudes of those that have none of their own, or refuse one by name."""
    ceiling = scenario.ceiling
    if ceiling is None:
        return tuple(tours)
    count = layer_count(scenario.altitude, scenario.layer_spacing, ceiling)
    flying = [tour for tour in tours if tour.segments]
    own = {each.id: each.altitude for each in scenario.vehicles if each.altitude is not None}
    names = list(dict.fromkeys(tour.vehicle for tour in flying))
    free = [name for name in names if name not in own]
    if not free or not _sharing(scenario, flying):
        return tuple(tours)
    layers = [
        layer_altitude(layer, scenario.altitude, scenario.layer_spacing, ceiling)
        for layer in range(min(count, MOST_LAYERS_PER_VEHICLE * len(scenario.vehicles)))
    ]
    fixed = {tour.vehicle: tour.altitude for tour in flying if tour.vehicle in own}
    least = max(scenario.min_separation, 1e-9)
    berths = [*(berth for berth in BERTHS if berth > least), least]
    gaps = least_separations([_in_its_layer(tour) for tour in flying], below=berths[0])
    everyone = list(combinations(names, 2))
    for pairs in (everyone, *([p[:2] for p in gaps if p.distance < berth] for berth in berths)):
        meets: dict[str, list[str]] = {name: [] for name in names}
        for first, second in dict.fromkeys(pairs):
            meets[first].append(second)
            meets[second].append(first)
        chosen, stuck = _choose(free, meets, fixed, layers, _thickness(scenario))
        if not stuck:
            _use_empty_layers(chosen, free, layers, _thickness(scenario))
            return tuple(replace(t, altitude=chosen.get(t.vehicle, t.altitude)) for t in tours)
    raise _no_layer(scenario, stuck, meets[stuck])


def layer_warnings(
    scenario: Scenario, tours: Sequence[Tour], airborne: Container[str] = ()
) -> list[Notice]:
    """Name those that share a layer under a ceiling. Refuse two that meet, if none has left yet."""
    if scenario.ceiling is None:
        return []
    flying = [tour for tour in tours if tour.segments]
    sharing = _sharing(scenario, flying)
    if not sharing:
        return []
    pairs = list(dict.fromkeys((flying[a].vehicle, flying[b].vehicle) for a, b in sharing))
    tracks = [TimedTrack(_in_its_layer(tour)) for tour in flying]
    found = (closest(tracks[a], tracks[b], math.inf) for a, b in sharing)
    nearest: Separation | None = min(filter(None, found), key=lambda p: p.distance, default=None)
    under_way = any(tour.vehicle in airborne for tour in tours)
    if nearest and nearest.distance < scenario.min_separation and not under_way:
        raise _no_layer(scenario, nearest.second, [nearest.first])
    text = ", ".join(f"{first} and {second}" for first, second in pairs[:PAIRS_NAMED])
    if len(pairs) > PAIRS_NAMED:
        text += f", and {len(pairs) - PAIRS_NAMED:,} more pairs"
    if nearest:
        how = f"if they keep to their times, none come within {math.floor(nearest.distance):,} m"
    else:
        how = "if they keep to their times, they are never in it together"
    return [Notice(Code.SHARED_LAYER, f"under the ceiling, these share a layer: {text}; {how}")]


def refuse_launches_into_traffic(
    scenario: Scenario, tours: Sequence[Tour], airborne: Container[str]
) -> None:
    """Raise for a vehicle that has yet to leave, and would meet another in a shared layer."""
    flying = [tour for tour in tours if tour.segments]

    def waits(tour: Tour) -> bool:
        return tour.vehicle not in airborne or tour.sortie > 0

    for a, b in _sharing(scenario, flying) if scenario.ceiling else ():
        pair = sorted((flying[a], flying[b]), key=lambda tour: (waits(tour), tour.departure))
        if waits(pair[1]):
            first, second = (TimedTrack(_in_its_layer(tour)) for tour in pair)
            nearest = closest(first, second, math.inf)
            if nearest and nearest.distance < scenario.min_separation:
                raise _no_layer(scenario, pair[1].vehicle, [pair[0].vehicle])


def _thickness(scenario: Scenario) -> float:
    """Return how far apart two altitudes must be to count as two layers."""
    return max(min(scenario.min_separation, scenario.layer_spacing) - 1e-6, 1e-6)


def _sharing(scenario: Scenario, tours: Sequence[Tour]) -> list[tuple[int, int]]:
    """Return the indices of the pairs of tours that different vehicles fly in one layer."""
    thickness = _thickness(scenario)
    return [
        (i, j)
        for (i, a), (j, b) in combinations(enumerate(tours), 2)
        if a.vehicle != b.vehicle and abs(a.altitude - b.altitude) < thickness
    ]


def _in_its_layer(tour: Tour) -> Tour:
    """Return the part of a tour that is level at its altitude, as if that were 0."""
    level = [distance for distance, height in tour.heights if height == tour.altitude]
    if level and not tour.profile:  # Over terrain, all of it counts.
        if tour.heights[-1][1] != tour.altitude:
            tour = Trajectory(tour).split(level[-1])[0]
        departure = tour.departure + float(Trajectory(tour).times_at(level[0]))
        tour = replace(Trajectory(tour).split(level[0])[1], departure=departure)
    return replace(tour, altitude=0.0, heights=(), profile=())


def _choose(
    free: Sequence[str],
    meets: Mapping[str, Sequence[str]],
    fixed: Mapping[str, float],
    layers: Sequence[float],
    thickness: float,
) -> tuple[dict[str, float], str]:
    """Return altitudes at which no two that meet share a layer, or else the id of one with none."""
    order = sorted(free, key=lambda name: -len(meets[name]))
    chosen = dict(fixed)
    untried: list[list[float]] = []  # For each vehicle placed so far, the highest first
    stuck = ""
    retreats = 0
    while len(untried) < len(order):
        name = order[len(untried)]
        taken = {chosen[other] for other in meets[name] if other in chosen}
        untried.append([z for z in layers[::-1] if all(abs(z - t) >= thickness for t in taken)])
        while not untried[-1]:
            stuck = stuck or name
            untried.pop()
            chosen.pop(order[len(untried)], None)
            retreats += 1
            if not untried or retreats > _MOST_RETREATS:
                return {}, stuck
        chosen[order[len(untried) - 1]] = untried[-1].pop()
    return chosen, ""


def _use_empty_layers(
    chosen: dict[str, float], free: Sequence[str], layers: Sequence[float], thickness: float
) -> None:
    """A layer of its own is safer than any timetable."""
    for layer in layers:
        if all(abs(layer - taken) >= thickness for taken in chosen.values()):
            counts = Counter(chosen.values())
            name = max(reversed(free), key=lambda each: counts[chosen[each]])
            if counts[chosen[name]] == 1:
                return
            chosen[name] = layer


def _no_layer(scenario: Scenario, name: str, others: Sequence[str]) -> InfeasibleError:
    named = ", ".join(others[:PAIRS_NAMED]) + (" and more" if len(others) > PAIRS_NAMED else "")
    return InfeasibleError(
        f"vehicle {name!r} does not fit under the ceiling of {scenario.ceiling:g} m: it would "
        f"share a layer with a vehicle that it meets ({named}). Raise ceiling or launch_interval, "
        "or lower altitude or layer_spacing",
        name,
    )
