"""Plans for clusters, where who flies matters more than any one leg."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ras_planner import Scenario, Target, Vehicle, Zone, plan
from ras_planner.search import schedule


def ring_of_clusters(seed):
    """Six long clusters along a circle, and a vehicle beside each.

    One tour round the circle is shortest. Merging only two or three tours gains nothing.
    """
    rng = np.random.default_rng(seed)
    middles = np.arange(6) * math.tau / 6
    angles = (middles[:, None] + rng.uniform(-0.31, 0.31, (6, 20))).ravel()
    places = rng.normal(20_000, 150, len(angles)) * np.exp(1j * angles)
    bases = 19_000 * np.exp(1j * middles)
    return Scenario(
        [Vehicle(f"v{n}", base.real, base.imag, 0, 60) for n, base in enumerate(bases)],
        [Target(f"t{n}", place.real, place.imag) for n, place in enumerate(places)],
    )


def flying(result):
    return sum(bool(tour.targets) for tour in result.tours)


@pytest.mark.parametrize("seed", range(4))
def test_tours_that_gain_only_by_all_merging_are_merged(seed):
    result = plan(ring_of_clusters(seed), iterations=20_000, seed=seed)
    assert flying(result) == 1
    assert result.total_length < 1.15 * math.tau * 20_000


def test_sketches_keep_ranges_reserved_targets_and_zones():
    scenario = ring_of_clusters(0)
    targets = [replace(scenario.targets[0], vehicles=["v3"]), *scenario.targets[1:]]
    vehicles = [replace(vehicle, max_range=90_000) for vehicle in scenario.vehicles]
    mast = Zone("mast", center=(17_320, 10_000), radius=1500)
    scenario = replace(scenario, vehicles=vehicles, targets=targets, keep_out=[mast])
    result = plan(scenario, iterations=20_000)
    assert not result.unassigned
    assert "t0" in result.tours[3].targets
    assert max(tour.length for tour in result.tours) <= 90_000


def test_a_seed_gives_one_plan():
    first, second = (plan(ring_of_clusters(1), iterations=12_000, seed=5) for _ in range(2))
    assert first.tours == second.tours


def test_evenly_spread_targets_are_not_sketched(monkeypatch):
    made = []
    sketcher = schedule.Sketcher
    monkeypatch.setattr(schedule, "Sketcher", lambda *given: made.append(1) or sketcher(*given))
    places = np.random.default_rng(0).uniform(0, 10_000, (120, 2))
    even = [Target(f"t{n}", *place) for n, place in enumerate(places)]
    plan(Scenario([Vehicle("a", 0, 0, 0, 60)], even), iterations=12_000)
    assert not made
    plan(ring_of_clusters(0), iterations=12_000)
    assert made
