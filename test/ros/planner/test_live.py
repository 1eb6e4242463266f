"""Replanning and restarts, with vehicles that the tests move by hand."""

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from std_srvs.srv import Trigger
from support.planner import Planner, odometry, planned, points, start_of, target
from support.ros import wait_until

from ras_planner import msg
from ras_planner.ros.common import qos

TARGETS = [target("near", 1000, 0), target("far", 2000, 0), target("east", 9000, 0)]


def start(graph, **parameters):
    planner = Planner(graph, {"vehicles": ["a", "b"], "silence_timeout": 600} | parameters)
    planner.reports = {"a/odom": odometry(0, 0), "b/odom": odometry(8000, 0)}
    planner.use_targets(TARGETS)
    planner.ready()
    return planner


def test_a_replan_skips_what_was_flown_over_and_ends_at_home_until_a_reset(graph):
    planner = start(graph)
    planner.plan()
    planner.fly_east("a", 1400)
    plan = planner.plan()
    assert planned(plan) == ["east", "far"]
    line = points(planner.path("a"))
    assert [*line[0], *line[-1]] == pytest.approx([1400, 0, 0, 0], abs=1e-6)
    progress = planner.progress_until(lambda progress: progress.plan_id == plan.id)
    assert (progress.vehicles[0].visited, progress.vehicles[0].remaining) == (["near"], ["far"])
    assert progress.vehicles[0].distance_flown == pytest.approx(1400)

    assert graph.call(Trigger, f"{planner.ns}/ras_planner/reset").success
    assert planned(planner.plan()) == ["east", "far", "near"]
    assert points(planner.path("a"))[-1] == pytest.approx((1400, 0), abs=1e-6)


def test_a_vehicle_under_way_flies_on_for_as_long_as_planning_may_take(graph):
    planner = start(graph)
    planner.plan()
    planner.place("a", 300, 0, forward=20)
    plan = planner.plan(algorithm="refine", time_limit=0.5, targets=[target("left", 300, 900)])
    assert start_of(plan.tours[0]) == (300, 0, 0)
    assert plan.tours[0].segments[0].type == "S"
    assert plan.tours[0].segments[0].length > 20 * 0.5


def test_a_ceiling_below_a_flying_vehicle_is_refused(graph):
    planner = start(graph)
    planner.plan()
    planner.place("b", 8300, 0, forward=20)
    assert "while 'b' flies at 120 m" in planner.set({"ceiling": 110.0}).reason
    assert planner.set({"ceiling": 120.0}).successful


def test_a_silent_vehicles_targets_go_to_the_others_without_a_request(graph):
    planner = start(graph)
    planner.plan()
    del planner.reports["a/odom"]
    assert planner.set({"silence_timeout": 1, "auto_replan": True, "replan_interval": 1}).successful
    plan = wait_until(lambda: next((p for p in planner.plans if len(p.tours) == 1), None))
    assert planned(plan) == ["east", "far", "near"]
    assert "/a/odom has been silent" in plan.warnings[0]
    assert plan.tours[0].start.position.z == 120
    assert planner.path("a").poses == []
    planner.progress_until(lambda progress: progress.vehicles[0].state == "silent")


def test_targets_visits_homes_and_the_plan_survive_kill_9(graph, tmp_path):
    planner = start(graph, state_file=str(tmp_path / "new folder" / "mission.json"))
    plan, path = planner.plan(), planner.path("a")
    planner.fly_east("a", 1400)
    planner.progress_until(lambda progress: progress.visited == ["near"])
    assert planner.update(add=[target("added", 8000, 900)], remove=["east"]).error_code == 0
    planner.restart()
    assert planner.latched(msg.Plan, "ras_planner/current_plan") == plan
    assert planner.path("a") == path
    planner.ready()
    assert planned(planner.plan()) == ["added", "far"]
    assert points(planner.path("a"))[-1] == pytest.approx((0, 0), abs=1e-6)


def test_a_zone_that_a_restart_loses_is_reported_until_it_is_set_again(graph, tmp_path):
    planner = start(graph, state_file=str(tmp_path / "mission.json"))
    zone = {"keep_out.mast.circle": [500.0, 900.0, 50.0]}
    assert planner.set(zone).successful
    planner.plan()
    planner.restart()
    assert "['mast']" in planner.ready().plan.warnings[0]
    assert planner.set(zone).successful
    assert "state_file" not in planner.plan().warning_codes


def test_a_damaged_state_file_is_reported_and_kept(graph, tmp_path):
    (tmp_path / "mission.json").write_text('{"format": 1, "sta')
    diagnostics = graph.listen(DiagnosticArray, "/diagnostics", qos.RELIABLE)
    planner = start(graph, state_file=str(tmp_path / "mission.json"))
    assert "damaged" in planner.plan().warnings[0]
    assert wait_until(diagnostics.copy)[-1].status[0].level == DiagnosticStatus.ERROR
    assert [f.read_text() for f in tmp_path.glob("*.damaged-*")] == ['{"format": 1, "sta']
