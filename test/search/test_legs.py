from dataclasses import replace

import numpy as np
import pytest
from support.flight import air_distance, random_scenario

from ras_planner.allocation.roster import Roster
from ras_planner.dubins.paths import fly_through, shortest_path
from ras_planner.model import Pose, Wind
from ras_planner.search.annealer import NO_TARGETS, Annealer
from ras_planner.search.compiler.lanes import WAYS
from ras_planner.search.legs import UNITS_PER_RADIUS
from ras_planner.search.problem import lay_out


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


def test_a_leg_runs_from_one_ways_exit_to_the_next_ones_entry_and_counts_their_lengths():
    annealer = annealed()
    ways = annealer.layout.ways
    entries = ways.entries.copy()
    headings = entries[:60, :, 2]
    entries[:60, :, :2] -= 0.75 * np.stack([np.cos(headings), np.sin(headings)], axis=-1)
    passes = ways._replace(entries=entries)
    annealer.use_ways(passes)
    annealer.adopt([np.arange(60), NO_TARGETS])
    chosen = annealer.work.nodes["way"]

    pose = Pose(*passes.exits[60, 0])
    length = 0.0
    for node in range(60):
        length += sum(
            s.length for s in shortest_path(pose, Pose(*entries[node, chosen[node]]), 1.0)
        )
        length += 1.5
        pose = Pose(*passes.exits[node, chosen[node]])
    length += sum(s.length for s in fly_through(pose, [entries[62, 0, :2]], 1.0)[0])
    assert annealer.work.seconds[0] == pytest.approx(length / 20, rel=1e-3)
