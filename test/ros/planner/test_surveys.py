"""A survey through a real planner, flown by fleet_sim and judged from its odometry."""

import yaml
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy
from support.missions.coverage import share_uncovered, times_flown
from support.planner import Planner
from support.ros import wait_until

from ras_planner import Target
from ras_planner.ros.common.convert import pieces_from, target_message

EVERYTHING = QoSProfile(depth=20_000, reliability=ReliabilityPolicy.BEST_EFFORT)
FIELD = Target(
    "field",
    area=[(300, 0), (1100, 0), (1100, 360), (300, 360)],
    spacing=60,
    direction_deg=90,
    run_in=40,
)


def test_the_area_is_covered_once_though_a_vehicle_falls_silent(graph, tmp_path):
    limits = {"x": 0, "yaw": 0, "turn_radius": 70, "speed": 20}
    fleet = [{"id": "a", "y": 0, **limits}, {"id": "b", "y": 360, **limits}]
    (tmp_path / "site.yaml").write_text(yaml.safe_dump({"vehicles": fleet}))
    shared = {"use_sim_time": True, "scenario": str(tmp_path / "site.yaml")}
    heard = [graph.listen(Odometry, f"{name}/odom", EVERYTHING) for name in "ab"]
    graph.start("fleet_sim", shared | {"odom_rate": 2.5, "publish_targets": False})
    own = {"algorithm": "refine", "objective": "makespan", "time_limit": 0.2, "auto_replan": True}
    planner = Planner(graph, shared | own | {"turn_radius": None}, namespace="")
    planner.ready()
    assert planner.update(add=[target_message(FIELD)]).error_code == 0
    pieces = pieces_from(wait_until(planner.plans.copy, "a plan")[0].pieces)

    def simulate(**values):
        assert graph.set_parameters("/fleet_sim", values).successful

    simulate(time_scale=20)
    planner.progress_until(lambda progress: len(progress.pieces_flown) >= 2)
    simulate(time_scale=2, **{"b.silent": True})
    wait_until(lambda: len(planner.plans[-1].tours) == 1, "a plan without b")
    simulate(time_scale=30)
    progress = planner.progress_until(lambda progress: progress.complete)

    assert (progress.visited, len(progress.pieces_flown)) == (["field"], len(pieces))
    places = ([each.pose.pose.position for each in list(messages)] for messages in heard)
    tracks = [[(place.x, place.y) for place in own] for own in places]
    assert share_uncovered(FIELD, tracks) == 0
    assert [times_flown(piece, tracks) for piece in pieces] == [1] * len(pieces)
