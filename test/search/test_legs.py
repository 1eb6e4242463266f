from dataclasses import replace

import numpy as np
import pytest
from support.flight import air_distance, random_scenario

from ras_planner.allocation.roster import Roster
from ras_planner.dubins.paths import fly_through, shortest_path, start_of
from ras_planner.model import Pose, Target, Wind
from ras_planner.planning.flying import open_legs
from ras_planner.search.annealer import NO_TARGETS, Annealer
from ras_planner.search.compiler.lanes import WAYS
from ras_planner.search.point_legs import UNITS_PER_RADIUS
from ras_planner.search.problem import lay_out
from ras_planner.survey.visits import Visit
from ras_planner.ways import REVERSE


def annealed(slots=None, wind=None):
    scenario = replace(random_scenario(0, 2, 60, side=12), wind=wind)
    layout = lay_out(Roster(scenario), np.ones((1, 2), bool), np.zeros(60, np.int64), False, None)
    annealer = Annealer(layout, np.random.default_rng(0), 1.0, 1.0)
    if slots:
        annealer.work = annealer.work._replace(slot_key=annealer.work.slot_key[:slots])
    annealer.adopt([np.arange(60), NO_TARGETS])
    annealer.anneal(500, 0.3)
    return annealer


def test_single_precision_blocks_agree_with_exact_paths():
    annealer = annealed()
    problem, work, errors = annealer.problem, annealer.work, []
    for slot, key in enumerate(work.slot_key[:40]):
        for way, (a, b) in enumerate([divmod(key, len(problem.x))] * 2):
            a, b = (b, a) if way else (a, b)
            for (h, k), units in np.ndenumerate(work.table[(2 * slot + way) * WAYS :][:WAYS]):
                ends = (Pose(*work.entries[n, i]) for n, i in ((a, h), (b, k)))
                exact = sum(segment.length for segment in shortest_path(*ends, 1.0))
                errors.append(abs(work.slot_effort[slot] + units / UNITS_PER_RADIUS - exact))
    assert np.quantile(errors, 0.999) < 1e-3


@pytest.mark.parametrize("from_deg", [0, 70, 215])
def test_in_wind_each_leg_is_priced_at_its_effort(from_deg):
    wind = Wind(10, from_deg)
    annealer = annealed(wind=wind)
    work, radius, errors = annealer.work, 1.5**2, []
    for node in range(60):
        following = work.nodes["next"][node]
        a, b = (Pose(*work.entries[n, work.nodes["way"][n]]) for n in (node, following))
        path = shortest_path(a, b, radius) if following < 60 else fly_through(a, [b[:2]], radius)[0]
        downwind = wind.in_its_frame(complex(b.x - a.x, b.y - a.y)).real
        effort = air_distance(a, path, radius, wind, 20) + 0.5 * downwind / 0.75
        errors.append(abs(work.nodes["leg"][node] * 20 - effort) / radius)
    assert np.quantile(errors, 0.95) < 0.01


@pytest.mark.parametrize("slots", [None, 600])
def test_running_lengths_stay_true_to_the_routes_even_when_the_cache_evicts(slots):
    annealer = annealed(slots)
    nodes, best = annealer.work.nodes, annealer.best()
    assert annealer.work.seconds == pytest.approx(np.bincount(nodes["route"], nodes["leg"]))
    assert sorted(np.concatenate(best.routes)) == list(range(60))
    assert best.seconds.sum() == pytest.approx(annealed().best().seconds.sum(), rel=0.1)


@pytest.mark.parametrize("wind", [None, Wind(7, 40)])
@pytest.mark.parametrize("longest", [5.0, 400.0])
def test_a_route_over_lines_and_points_is_priced_as_it_is_flown(wind, longest):
    rng = np.random.default_rng(1)
    scenario = replace(random_scenario(0, 1, 10, side=30), wind=wind)
    lines = [
        Target(f"l#{n}", line=rng.uniform(0, longest, (2 + n % 3, 2)), radius=0.3 * (n % 2))
        for n in range(12)
    ]
    roster = Roster(replace(scenario, targets=[*scenario.targets, *lines]))
    layout = lay_out(roster, np.ones((1, 1), bool), np.zeros(22, np.int64), False, None)
    annealer = Annealer(layout, rng, 1.0, 1.0)
    annealer.adopt([np.arange(22)])
    annealer.anneal(300, 0.3)

    (route,) = annealer.best().routes
    visits = []
    for node in route:
        way, target = annealer.work.best_nodes["way"][node], layout.source[node]
        over = Visit.over(Pose(*layout.ways.entries[node, way]))
        visits.append(over if target < 10 else roster.visits(0, target)[way // REVERSE])
    craft = roster.scenario.vehicles[0]
    path = [segment for leg in open_legs(craft, visits) for segment in leg]
    flown = air_distance(start_of(craft), path, craft.turn_radius, wind, 20)
    assert annealer.best().seconds[0] * 20 == pytest.approx(flown, rel=2e-3)
