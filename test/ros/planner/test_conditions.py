"""Wind, terrain, sorties and zones' heights, through a real planner and a real simulator."""

from dataclasses import replace

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy
from support.planner import Planner, planned, points, target
from support.requests import vehicle_message, zone_message
from support.terrain import ORIGIN, Hills

from ras_planner import Target, Vehicle, Zone, msg
from ras_planner.ros.common import convert
from ras_planner.ros.common.packing import ringed_zone_from, ringed_zone_message
from ras_planner.ros.common.requests import read_targets
from ras_planner.ros.common.zones import outline_from_message
from ras_planner.srv import NextSortie

EVERYTHING = QoSProfile(depth=10_000, reliability=ReliabilityPolicy.BEST_EFFORT)
STAR = {"east": (900, 0), "north": (0, 900)}


def next_sortie(planner, name):
    request = NextSortie.Request(vehicle_id=name)
    return planner.graph.call(NextSortie, f"{planner.ns}/ras_planner/next_sortie", request)


def test_messages_carry_a_zones_heights_and_a_targets_extent():
    zone = Zone("z", center=(1, 2), radius=3, floor=0, ceiling_amsl=900)
    assert ringed_zone_from(ringed_zone_message(zone)) == zone
    dated = replace(zone, dates="in May")
    assert outline_from_message(zone_message(dated), "").zone(None) == dated
    targets = [
        Target("mast", 5, 6, radius=50),
        Target("pipe", line=[(1, 2), (300, 4)], radius=20, run_in=30, trigger_distance=12),
        Target(
            "field",
            area=[(0, 0), (90, 0), (0, 90)],
            holes=[[(10, 10), (20, 10), (10, 20)]],
            spacing=9,
            direction_deg=0,
        ),
    ]
    assert read_targets(list(map(convert.target_message, targets)), None) == targets


def test_the_wind_of_a_parameter_a_request_and_an_estimate(graph):
    planner = Planner(graph, {"vehicles": ["a"], "speed": 20, "wind": "5@270"})
    planner.place("a", 0, 0)
    planner.use_targets([target("t", 1000, 0)])
    (tour,) = planner.plan().tours
    assert (tour.wind.speed, tour.wind.from_deg, tour.turn_radius) == (5, 270, 100 * 1.25**2)
    assert tour.duration > tour.length / 20
    (tour,) = planner.plan(wind=msg.Wind(speed=10.0, from_deg=0.0), dry_run=True).tours
    assert tour.turn_radius == 225
    refused = planner.call(wind=msg.Wind(speed=20.0))
    assert (refused.error_code, "'a' cannot fly against" in refused.error_msg) == (4, True)
    assert "SPEED@FROM" in planner.set({"wind": "strong"}).reason

    estimate = TwistWithCovarianceStamped()
    estimate.twist.twist.linear.y = 4.0
    planner.reports["a/wind"] = estimate
    planner.reports["a/odom"].twist.twist.linear.x = 20.0
    wind = planner.progress_until(lambda progress: progress.wind.speed == 4).wind
    assert wind.from_deg == pytest.approx(180)


def test_a_zone_is_flown_under_unless_its_floor_is_too_low(graph):
    high = {"keep_out.airway.circle": [500, 0, 100], "keep_out.airway.floor_amsl": 900}
    planner = Planner(graph, {"vehicles": ["a"], "elevation": 500, **high})
    planner.place("a", 0, 0)
    planner.use_targets([target("under", 500, 0)])
    assert planned(planner.plan()) == ["under"]
    low = zone_message(Zone("low", center=(500, 0), radius=100, floor=50))
    assert planned(planner.plan(keep_out=[low])) == []
    low.has_floor = False
    assert "has_floor is false" in planner.call(keep_out=[low]).error_msg
    assert planner.set({"elevation": 850}).successful
    assert planned(planner.plan()) == []


def test_a_plan_for_a_requests_vehicles_is_handed_out_sortie_by_sortie(graph):
    planner = Planner(graph, {"algorithm": "refine"})
    craft = vehicle_message(Vehicle("a", 0, 0, 0, 70, max_range=2500, turnaround=0))
    targets = [target(name, *place) for name, place in STAR.items()]
    first, second = planner.plan(vehicles=[craft], targets=targets, iterations=50).tours
    assert STAR[first.target_ids[0]] in [pytest.approx(p) for p in points(planner.path("a"))]
    answer = next_sortie(planner, "a")
    assert [tour.target_ids for tour in answer.plan.tours] == [second.target_ids]
    assert STAR[second.target_ids[0]] in [pytest.approx(p) for p in points(planner.path("a"))]
    assert "no further sortie" in next_sortie(planner, "a").error_msg


def test_two_sorties_over_a_hill_in_a_wind_that_only_the_vehicle_knows(graph, tmp_path):
    hills = Hills([(900, 0, 50, 400)], tmp_path / "hills.tif")
    limits = {"turn_radius": 60, "speed": 20, "max_range": 3000, "turnaround": 60}
    scenario = {
        "origin": {"lat": ORIGIN[0], "lon": ORIGIN[1]},
        "terrain": hills.path,
        "vehicles": [{"id": "a", "x": 0, "y": 0, "yaw": 0, **limits}],
        "targets": [{"id": name, "x": x, "y": y} for name, (x, y) in STAR.items()],
    }
    (tmp_path / "site.yaml").write_text(yaml.safe_dump(scenario))
    shared = {"use_sim_time": True, "scenario": str(tmp_path / "site.yaml")}
    heard = graph.listen(Odometry, "a/odom", EVERYTHING)
    graph.start("fleet_sim", shared | {"wind": [0.0, 4.0], "odom_rate": 2.5, "time_scale": 5})
    own = {"algorithm": "refine", "time_limit": 0.05, "state_file": str(tmp_path / "state")}
    planner = Planner(graph, shared | own | {"turn_radius": None}, namespace="")
    planner.progress_until(lambda progress: progress.wind.speed)
    plan = planner.plan()
    assert [(tour.sortie, tour.wind.speed) for tour in plan.tours] == [(0, 4), (1, 4)]
    assert graph.set_parameters("/fleet_sim", {"time_scale": 30}).successful
    planner.progress_until(lambda progress: progress.vehicles[0].distance_flown > 100)
    assert "has not landed" in next_sortie(planner, "a").error_msg

    planner.progress_until(lambda progress: progress.vehicles[0].state == "turnaround")
    planner.restart()
    planner.ready()
    progress = planner.progress_until(lambda each: each.vehicles[0].state == "turnaround")
    assert (len(progress.visited), progress.ended, progress.vehicles[0].sorties_left) == (
        1,
        False,
        1,
    )
    answer = next_sortie(planner, "a")
    assert (answer.error_msg, len(answer.plan.tours)) == ("", 1)
    progress = planner.progress_until(lambda progress: progress.complete)
    assert progress.vehicles[0].sorties_flown == 2
    assert progress.vehicles[0].distance_flown > 3000 > 3000 - progress.vehicles[0].range_left

    places = [each.pose.pose.position for each in list(heard)]
    track = np.array([(0, 0, 0, 100), *((0, p.x, p.y, p.z) for p in places)])
    assert hills.clearances(track).min() > 95
    assert track[:, 3].max() > 145
