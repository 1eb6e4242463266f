"""The planner with files of zones, over DDS."""

import shapely
from support.files import write
from support.planner import Planner, odometry, planned, points, target
from support.ros import wait_until
from support.zone_files import BASE, Sketch, box, ed269, kml, moved
from visualization_msgs.msg import MarkerArray

from ras_planner.ros.common import qos

ZONES = [box(1500, 0, 300, "near"), box(60_000, 0, 300, "later"), box(0, 700_000, 300, "far")]
MAST = Sketch("mast", "Point", [moved(BASE, 0, 900)])


def test_each_plan_keeps_out_of_the_zones_that_it_can_reach(graph, tmp_path):
    parameters = {
        "vehicles": ["uav1"],
        "silence_timeout": 600,
        "geo_origin": [float(degrees) for degrees in BASE],
        "keep_out_files": [str(write(tmp_path, "zones.json", ed269([*ZONES, MAST])))],
        "fence_files": str(write(tmp_path, "site.kml", kml([box(0, 0, 80_000, "Geofence")]))),
        "skip_unread_zones": True,
    }
    planner = Planner(graph, parameters)
    planner.reports = {"uav1/odom": odometry(0, 0)}
    planner.ready()
    plan = planner.plan(targets=[target("a", 70_000, 0), target("outside", 90_000, 0)])
    assert planned(plan) == ["a"]
    assert any("'mast'" in warning for warning in plan.warnings)
    path = shapely.LineString(points(planner.path("uav1")))
    assert not any(path.intersects(shapely.box(x - 299, -299, x + 299, 299)) for x in (1500, 6e4))
    drawn = graph.listen(MarkerArray, f"{planner.ns}/ras_planner/markers", qos.LATCHED)
    wait_until(lambda: drawn and {"keep_out", "geofence"} <= {m.ns for m in drawn[-1].markers})


def test_a_file_that_is_not_understood_stops_the_node(graph, tmp_path):
    path = write(tmp_path, "zones.json", ed269([MAST]))
    node = graph.start("planner", {"vehicles": ["uav1"], "keep_out_files": str(path)})
    assert node.wait() != 0
    assert "zones.json: zone 1: the point 'mast'" in node.output
    assert "skip_unread_zones" in node.output
