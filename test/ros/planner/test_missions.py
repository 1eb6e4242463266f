"""Whole missions, flown by fleet_sim and judged from its odometry, not the planner's reports."""

import math

import numpy as np
import pytest
import shapely
import yaml
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy
from support.planner import Planner, planned, target
from support.ros import time_of, wait_until

RADIUS, SPEED, FAST = 100.0, 25.0, 30
REPLANNING = 2  # The time scale at which a stall of the machine does not outlast a lead-in.
NEAR = RADIUS / 10
REACTION = 2.0  # simulated seconds by which the planner may hear of a visit later than the test
HOMES = {"a": (0, 0), "b": (2400, 0), "c": (1200, 2000)}
FIRST = {
    "a1": (300, 100),
    "a2": (300, 600),
    "a3": (-200, 700),
    "b1": (2700, 100),
    "b2": (2700, 600),
    "c1": (1200, 1300),
    "c2": (700, 1300),
    "c3": (1700, 1200),
}
ADDED = {"n1": (-500, 200), "n2": (2200, 800)}
PLACES = FIRST | ADDED
EVERYTHING = QoSProfile(depth=10_000, reliability=ReliabilityPolicy.BEST_EFFORT)

SETUPS = {
    "paths": ({}, {"algorithm": "refine", "time_limit": 0.05}),
    "mavros frames": ({"local_frames": True}, {"fix_topic": "{id}/fix"}),
    "twist": ({"control": "twist"}, {}),
}


class Witness:
    """Records where the vehicles really flew."""

    def __init__(self, graph, own_frames):
        self._odometry = {
            name: graph.listen(Odometry, f"{name}/odom", EVERYTHING) for name in HOMES
        }
        self._offsets = HOMES if own_frames else dict.fromkeys(HOMES, (0, 0))

    def track(self, name, until=math.inf):
        messages = [m for m in list(self._odometry[name]) if time_of(m) <= until]
        points = [(m.pose.pose.position.x, m.pose.pose.position.y) for m in messages]
        return np.reshape(points, (-1, 2)) + self._offsets[name]

    def visited(self, plans, until=math.inf):
        """Return the targets that have been flown over by a vehicle that was sent to them."""
        tracks = {name: self.track(name, until) for name in HOMES}
        lines = {name: shapely.LineString(xy) for name, xy in tracks.items() if len(xy) > 1}
        return {
            name
            for plan in plans
            for tour in plan.tours
            for name in tour.target_ids
            if tour.vehicle_id in lines
            and lines[tour.vehicle_id].distance(shapely.Point(PLACES[name])) <= 0.9 * NEAR
        }

    def is_home(self, name):
        return math.dist(self.track(name)[-1], HOMES[name]) <= NEAR


def start(graph, folder, sim_parameters, planner_parameters):
    limits = {"yaw": 0, "turn_radius": RADIUS, "speed": SPEED}
    scenario = {
        "vehicles": [{"id": name, "x": x, "y": y, **limits} for name, (x, y) in HOMES.items()],
        "targets": [{"id": name, "x": x, "y": y} for name, (x, y) in FIRST.items()],
    }
    (folder / "scenario.yaml").write_text(yaml.safe_dump(scenario))
    shared = {"use_sim_time": True, "geo_origin": [47.0, 8.0]}
    fleet = {"use_sim_time": True, "vehicles": list(HOMES), "turn_radius": RADIUS, "speed": SPEED}
    sim = {"scenario": str(folder / "scenario.yaml"), "odom_rate": 2.5}
    graph.start("fleet_sim", shared | sim | sim_parameters)
    if sim_parameters.get("control") == "twist":
        graph.start("path_follower", fleet)
    live = {"state_file": str(folder / "state.json"), "auto_replan": True, "replan_interval": 2}
    return Planner(graph, shared | fleet | live | planner_parameters, namespace="")


@pytest.mark.parametrize("setup", SETUPS)
def test_a_mission_survives_new_targets_a_silent_vehicle_and_kill_9(graph, tmp_path, setup):
    witness = Witness(graph, own_frames=setup == "mavros frames")
    planner = start(graph, tmp_path, *SETUPS[setup])

    def simulate(**values):
        assert graph.set_parameters("/fleet_sim", values).successful

    def latest_plan(accept):
        return wait_until(lambda: planner.plans and accept(planner.plans[-1]), "a new plan")

    latest_plan(lambda plan: planned(plan) == sorted(FIRST))
    simulate(time_scale=FAST)
    planner.progress_until(lambda progress: progress.visited)

    simulate(time_scale=REPLANNING, **{"c.silent": True})
    assert planner.update(add=[target(name, *xy) for name, xy in ADDED.items()]).error_code == 0
    latest_plan(lambda plan: len(plan.tours) == 2 and set(ADDED) <= set(planned(plan)))

    planner.node.kill()
    before = witness.visited(planner.plans)
    simulate(time_scale=FAST)
    wait_until(lambda: witness.visited(planner.plans) - before, "a visit with no planner running")
    simulate(time_scale=1)
    planner.restart()
    planner.ready()
    assert [tour.vehicle_id for tour in planner.plan().tours] == ["a", "b"]
    simulate(time_scale=FAST)

    planner.progress_until(lambda progress: progress.complete)
    wait_until(lambda: witness.is_home("a") and witness.is_home("b"), "the vehicles to be home")
    plans = list({plan.id: plan for plan in planner.plans}.values())
    lines = shapely.MultiLineString([witness.track(name) for name in HOMES])
    # A replan may turn a vehicle away as soon as it is within NEAR, as the planner saw it.
    assert max(lines.distance(shapely.Point(xy)) for xy in PLACES.values()) <= 1.1 * NEAR
    for index, plan in enumerate(plans):
        assert not witness.visited(plans[:index], time_of(plan) - REACTION) & set(planned(plan))
    assert len(plans) <= 4, "one plan at the start, and at most one for each of three events"
