import numpy as np
import pytest
import shapely
from support.flight import fly, scenario_of

from ras_planner import Tour, Zone
from ras_planner.airspace.clearance import tour_clear
from ras_planner.airspace.zones import Airspace
from ras_planner.model import Pose, Segment

SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]
RING = Zone("ring", [(-50, -50), (50, -50), (50, 50), (-50, 50)], holes=[SQUARE])


@pytest.mark.parametrize(
    ("zones", "line", "expected"),
    [
        ({"keep_out": [Zone("z", SQUARE)]}, [(-5, 5), (15, 5)], "z"),
        ({"keep_out": [Zone("z", SQUARE)]}, [(5, 5)], "z"),
        ({"keep_out": [Zone("z", SQUARE)], "clearance": 2}, [(-5, 11.9), (15, 11.9)], "z"),
        ({"keep_out": [Zone("z", SQUARE)], "clearance": 2}, [(-5, 12.1), (15, 12.1)], None),
        ({"keep_out": [RING]}, [(2, 2), (8, 8)], None),
        ({"keep_out": [Zone("c", center=(0, 0), radius=5)]}, [(-9, 4.99), (9, 4.99)], "c"),
        ({"geofence": RING}, [(-5, 5), (15, 5)], "ring"),
        ({"geofence": RING, "clearance": 2}, [(-20, 0), (-49, 0)], "ring"),
        ({"geofence": Zone("c", center=(0, 0), radius=5)}, [(0, 0), (4.99, 0)], None),
        ({"geofence": Zone("c", center=(0, 0), radius=5)}, [(0, 0), (5.01, 0)], "c"),
    ],
)
def test_breach_names_the_zone_that_a_polyline_breaks(zones, line, expected):
    assert Airspace(scenario_of([(0, 0)], [], **zones)).breach(line) == expected


@pytest.mark.parametrize("clearance", [0.0, 1.5])
def test_the_test_of_true_arcs_agrees_with_shapely_on_fine_samples(clearance):
    rng, notched = np.random.default_rng(0), [(0, 0), (10, 0), (10, 10), (5, 2), (0, 10)]
    airspace = Airspace(
        scenario_of([(0, 0)], [], keep_out=[Zone("z", notched)], clearance=clearance)
    )
    shape, keep, verdicts = shapely.Polygon(notched), clearance + airspace.margin, []
    for _ in range(1500):
        start, radius = Pose(*rng.uniform(-8, 18, 3)), rng.uniform(0.5, 12)
        segments = (Segment(rng.choice(["L", "S", "R"]), rng.uniform(0, 6 * radius)),)
        line = shapely.LineString([(z.real, z.imag) for z, _ in fly(start, segments, radius, 200)])
        apart = line.distance(shape)
        if shape.distance(shapely.Point(start[:2])) > keep and abs(apart - keep) > 0.005:
            verdicts.append(apart > keep)
            assert tour_clear(airspace, Tour("a", start, radius, (), segments)) == verdicts[-1]
    assert 0.2 < np.mean(verdicts) < 0.8
