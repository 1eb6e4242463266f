"""A mission with vehicle_agent processes and fleet_sim alone, judged on the flown tracks."""

import math

import yaml
from nav_msgs.msg import Path
from std_srvs.srv import Trigger
from support.agents import visited
from support.missions.agents import passes
from support.ros import wait_until
from support.sim import is_moving, record, track_of

from ras_planner import Target
from ras_planner.srv import PlanTours

HOMES = {"a": (0.0, 0.0), "b": (1200.0, 0.0), "c": (2400.0, 0.0)}
TARGETS = [
    Target(f"{name}{number}", x + dx, dy)
    for name, (x, _) in HOMES.items()
    for number, (dx, dy) in enumerate([(0, 300), (150, 800), (-200, 1200)])
]
NEAR = 10.0


def write_scenario(folder):
    limits = {"yaw": math.pi / 2, "turn_radius": 60.0, "speed": 25.0}
    vehicles = [{"id": name, "x": x, "y": y, **limits} for name, (x, y) in HOMES.items()]
    targets = [{"id": target.id, "x": target.x, "y": target.y} for target in TARGETS]
    file = folder / "scenario.yaml"
    file.write_text(yaml.safe_dump({"vehicles": vehicles, "targets": targets}))
    return str(file)


def test_one_falls_silent_and_every_target_is_visited_once(graph, tmp_path):
    common = {"scenario": write_scenario(tmp_path), "use_sim_time": True}
    graph.start("fleet_sim", common | {"time_scale": 0.0, "odom_rate": 2.5})
    odometry = {name: record(graph, name) for name in HOMES}
    paths = {name: graph.listen(Path, f"{name}/path") for name in HOMES}
    automatic = common | {"auto_replan": True, "algorithm": "mva", "replan_interval": 1.0}
    agents = {
        name: graph.start(
            "vehicle_agent", automatic | {"vehicle_id": name}, ["-r", f"__node:={name}_agent"]
        )
        for name in HOMES
    }
    wait_until(lambda: all(paths.values()), "the first round, which nobody calls")

    assert graph.set_parameters("fleet_sim", {"time_scale": 4.0}).successful
    wait_until(lambda: "has visited" in agents["b"].output, "b's first visit")
    assert graph.set_parameters("fleet_sim", {"b.silent": True}).successful
    wait_until(lambda: not paths["b"][-1].poses, "b's path to be withdrawn")
    wait_until(lambda: len(paths["a"]) > 1 and len(paths["c"]) > 1, "the others' new paths")
    assert graph.set_parameters("fleet_sim", {"time_scale": 12.0}).successful

    def is_home(name):
        place = odometry[name][-1].pose.pose.position
        return not is_moving(odometry[name]) and math.dist((place.x, place.y), HOMES[name]) < NEAR

    wait_until(lambda: is_home("a") and is_home("c"), "the others to come home", timeout=180)
    tracks = {name: track_of(messages) for name, messages in odometry.items()}
    visitors = {
        target.id: [name for name in HOMES for _ in range(passes(tracks[name], target, NEAR))]
        for target in TARGETS
    }
    assert all(len(names) == 1 for names in visitors.values()), visitors
    assert sum(names == ["b"] for names in visitors.values()) == 1

    def planned():
        request = PlanTours.Request(algorithm="mva", dry_run=True)
        response = graph.call(PlanTours, "c/plan", request)
        assert response.error_msg == ""
        return visited(response)

    assert planned() == []
    assert graph.call(Trigger, "a/reset").success
    wait_until(lambda: len(planned()) == len(TARGETS), "every target to be wanted again")
