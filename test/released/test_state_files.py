"""A planner resumes the missions that the released one left in mid-flight.

states/<case>.json is the file as that planner wrote it. states/<case>.yaml has its parameters
and what it had last published. Both plans came from a request with zones, a clearance and the
objective makespan; the request of stand_in also had targets of its own.
"""

import shutil
from array import array
from functools import partial

import pytest
from geometry_msgs.msg import Point
from nav_msgs.msg import Odometry, Path
from released.stored import FOLDER, changes, load
from support.planner import planned
from support.ros import wait_until

from ras_planner.msg import MissionProgress, Plan, Target
from ras_planner.srv import PlanTours, UpdateTargets

PATH_SAMPLES = 5


def plain(value):
    """Turn a message into mappings and lists."""
    if hasattr(value, "get_fields_and_field_types"):
        return {name: plain(getattr(value, name)) for name in value.get_fields_and_field_types()}
    return [plain(each) for each in value] if isinstance(value, list | array) else value


def place_of(pose):
    return [pose.pose.position.x, pose.pose.position.y, pose.pose.position.z]


def outline_of(path):
    last = len(path.poses) - 1
    indices = [last * step // (PATH_SAMPLES - 1) for step in range(PATH_SAMPLES)]
    samples = [place_of(path.poses[index]) for index in indices] if path.poses else []
    return {"header": plain(path.header), "poses": len(path.poses), "samples": samples}


class Resumed:
    """A planner that is started on a copy of a stored file, in a namespace of its own."""

    def __init__(self, graph, case, namespace):
        self.graph, self.ns = graph, namespace
        self.stored = load(f"states/{case}.yaml")
        copy = shutil.copy(FOLDER / f"states/{case}.json", graph.folder / f"{namespace[1:]}.json")
        parameters = self.stored["parameters"] | {"state_file": str(copy)}
        self.node = graph.start("planner", parameters, ["-r", f"__ns:={namespace}"])

    def latched(self, kind, topic):
        return self.graph.latched(kind, f"{self.ns}/{topic}")

    def call(self, kind, service, **fields):
        return self.graph.call(kind, f"{self.ns}/ras_planner/{service}", kind.Request(**fields))

    def hear_the_vehicles(self):
        for name, (x, y) in self.stored["odometry"].items():
            odometry = Odometry()
            odometry.pose.pose.position = Point(x=x, y=y)
            publisher = self.graph.publisher(Odometry, f"{self.ns}/{name}/odom")
            self.graph.node.create_timer(0.05, partial(publisher.publish, odometry))
        wait_until(lambda: not self.preview().error_code, "the vehicles to be heard")

    def preview(self):
        return self.call(PlanTours, "plan", algorithm="mva", dry_run=True)


@pytest.fixture(scope="module", params=["listed", "stand_in"])
def planner(request, module_graph):
    """A planner that hears nothing, and so has only its file to go by."""
    resumed = Resumed(module_graph, request.param, f"/{request.param}")
    yield resumed
    resumed.node.interrupt()


def test_the_plan_is_published_again(planner):
    found = planner.latched(Plan, "ras_planner/current_plan")
    assert changes(planner.stored["plan"], plain(found)) == []


def test_the_paths_are_published_again(planner):
    found = {topic: outline_of(planner.latched(Path, topic)) for topic in planner.stored["paths"]}
    assert changes(planner.stored["paths"], found) == []


def test_visits_and_distances_flown_are_reported_again(planner):
    found = planner.latched(MissionProgress, "ras_planner/progress")
    assert changes(planner.stored["progress"], plain(found)) == []


def test_a_replan_keeps_to_the_homes_the_visits_and_the_requests_zones_and_options(module_graph):
    planner = Resumed(module_graph, "stand_in", "/replanning")
    stored = planner.stored
    plans = module_graph.listen(Plan, f"{planner.ns}/ras_planner/current_plan")
    planner.hear_the_vehicles()
    barred = [
        Target(id=name, position=Point(x=x, y=y)) for name, (x, y) in stored["barred"].items()
    ]
    assert planner.call(UpdateTargets, "update_targets", add=barred).error_code == 0
    changed = {"auto_replan": True, "replan_interval": 0.1}
    assert module_graph.set_parameters(f"{planner.ns}/ras_planner", changed).successful

    wait_until(lambda: plans and plans[-1].id != stored["plan"]["id"], "an automatic plan")
    plan = plans[-1]
    assert (plan.algorithm, plan.objective) == ("refine", "makespan")
    left_out = sorted([*stored["barred"], *stored["progress"]["unplanned"]])
    assert sorted(each.id for each in plan.unassigned) == left_out
    assert planned(plan) == sorted(set(stored["progress"]["pending"]) - set(left_out))
    for name, home in stored["homes"].items():
        path = planner.latched(Path, f"{name}/path")
        assert path.header.stamp == plan.header.stamp
        assert place_of(path.poses[-1])[:2] == pytest.approx(home, abs=1e-3)

    assert planned(planner.preview().plan) == sorted([*stored["listed"], *stored["barred"]])
