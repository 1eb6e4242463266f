"""Seeded zones, in every format: each is kept out of, or is named in a refusal."""

import math

import numpy as np
import pytest
from support.zone_files import WITHOUT_LINES_OR_NAMES, WRITERS, Sketch, entered, load, moved

from ras_planner import plan
from ras_planner.errors import InputError

BASES = [(47.0, 8.0), (-33.9, -70.7), (68.4, 17.4), (-16.5, 179.99)]
KINDS = ("polygon", "circle", "barrier", "kinked", "nearly closed", "no radius")


def seeded_zone(rng, base, east, kind):
    """A zone astride the line that runs east from the base."""
    name = f"{kind} {east}"
    if kind in ("circle", "no radius"):
        radius = round(rng.uniform(60, 250), 1) if kind == "circle" else None
        return Sketch(name, "Point", [moved(base, east, rng.uniform(-30, 30))], radius)
    if kind == "barrier":
        corners = [moved(base, east + rng.uniform(-99, 99), north) for north in (-300, 40, 300)]
        return Sketch(name, "LineString", corners)
    count = rng.integers(5, 12)
    angles = (np.arange(count) + rng.uniform(0, 0.6, count)) * math.tau / count
    xy = rng.uniform(120, 250, (count, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    if kind == "kinked":
        xy = np.vstack([xy[0] + (-3, 6), xy[0] + (3, 6), xy])[[2, 1, 0, 2, *range(3, count + 2)]]
    corners = [moved(base, east + x, y) for x, y in xy[:: rng.choice([1, -1])]]
    if kind == "nearly closed":
        return Sketch(name, "LineString", [*corners, [corners[0][0], corners[0][1] + 1e-6]])
    return Sketch(name, "Polygon", [*corners, corners[0]])


@pytest.mark.parametrize("seed", range(len(BASES)))
@pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.__name__)
def test_each_zone_is_kept_out_of_or_named_in_a_refusal(tmp_path, writer, seed):
    rng = np.random.default_rng([seed, WRITERS.index(writer)])
    base = BASES[seed]
    plain = writer in WITHOUT_LINES_OR_NAMES
    kinds = [k for k in KINDS if not plain or k in ("polygon", "circle", "kinked")]
    order = rng.permutation(kinds)
    zones = [seeded_zone(rng, base, 1500 + 700 * n, kind) for n, kind in enumerate(order)]
    far = seeded_zone(rng, base, -600_000, "polygon")
    lon, lat = moved(base, 6_000, 0)
    files = {"targets": f"lat,lon\n{lat},{lon}", "keep_out": writer([*zones, far]), "base": base}

    unreadable = [zone for zone in zones if zone.name.startswith("no radius")]
    for zone in unreadable:
        with pytest.raises(InputError, match=f"keep_out.*{zone.name}.*--skip-unread-zones"):
            load(tmp_path, **files)
    scenario, account = load(tmp_path, **files, skip_unread_zones=bool(unreadable))
    assert all(zone.name in account for zone in unreadable)
    understood = [zone for zone in zones if zone not in unreadable]
    assert len(scenario.keep_out) == len(understood)
    result = plan(scenario, algorithm="mva")
    assert not result.unassigned
    assert entered(understood, scenario, result.tours) == []
