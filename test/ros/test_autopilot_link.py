"""The link's node and the planner's, with autopilot models served on loopback."""

import math
import socket

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from std_srvs.srv import Trigger
from support.autopilot import ORIGIN
from support.planner import target
from support.ros import wait_until

from ras_planner.errors import InputError
from ras_planner.model import Pose
from ras_planner.msg import LinkStatusArray
from ras_planner.ros.autopilot_link.settings import SPECS
from ras_planner.ros.autopilot_link.sitl import sitl_links
from ras_planner.ros.common import qos
from ras_planner.ros.common.launch_arguments import Arguments
from ras_planner.sim.autopilot.base import FlightMode
from ras_planner.sim.autopilot.flying import make_model
from ras_planner.sim.autopilot.mavlink.endpoint import VehicleEndpoint
from ras_planner.sim.autopilot.mavlink.server import serve
from ras_planner.srv import PlanTours


def diagnosis(messages, name):
    found = [each for message in list(messages) for each in message.status]
    return next((s.message for s in reversed(found) if s.name == f"autopilot_link: {name}"), "")


def test_a_mixed_fleet_is_planned_for_with_nothing_typed_but_its_links(graph):
    first = make_model("px4", ORIGIN, Pose(0, 0, 0), parameters={"FW_AIRSPD_TRIM": 18})
    second = make_model("ardupilot", ORIGIN, Pose(300, -400, 1), parameters={"ROLL_LIMIT_DEG": 30})
    with serve(VehicleEndpoint(first)) as a, serve(VehicleEndpoint(second)) as b:
        graph.start("planner", {"vehicles": ["a", "b"]})
        graph.start("autopilot_link", {"vehicles": ["a", "b"], "a.link": a, "b.link": b})
        statuses = graph.listen(LinkStatusArray, "autopilot_link/status", qos.RELIABLE)
        places = graph.listen(Odometry, "b/odom", qos.SENSOR)
        assert "no vehicle" in graph.call(Trigger, "autopilot_link/start").message

        def tours():
            targets = [target("west", -1500, 900), target("east", 1800, -900)]
            request = PlanTours.Request(objective="makespan", targets=targets, iterations=50)
            return graph.call(PlanTours, "ras_planner/plan", request).plan.tours

        one, two = wait_until(tours, "a plan")
        assert (one.speed, two.speed) == (18, 20)
        assert two.turn_radius == pytest.approx(1.5 * 400 / 9.80665 / math.tan(math.radians(30)))
        apart = [getattr(two.start.position, k) - getattr(one.start.position, k) for k in "xy"]
        assert apart == pytest.approx([300, -400], abs=0.2)
        assert wait_until(places.copy)[-1].pose.pose.position.x == pytest.approx(
            two.start.position.x
        )
        wait_until(lambda: statuses and all(v.ready for v in statuses[-1].vehicles), "the missions")
        for name in "ab":
            winds = graph.listen(TwistWithCovarianceStamped, f"{name}/wind", qos.SENSOR)
            assert wait_until(winds.copy)[-1].twist.twist.linear.x == 0
        assert not first.armed
        assert not second.armed
        assert graph.call(Trigger, "b/start").success
        wait_until(lambda: statuses[-1].vehicles[1].stage == "climbing", "the take-off")
        assert second.armed
        assert not first.armed


def test_a_new_zone_reaches_the_link_with_no_plan_and_the_vehicle_is_held(graph):
    model = make_model("ardupilot", ORIGIN, Pose(0, 0, 0))
    with serve(VehicleEndpoint(model)) as url:
        graph.start("planner", {"vehicles": ["a"], "auto_replan": False})
        graph.start("autopilot_link", {"vehicles": ["a"], "a.link": url})
        statuses = graph.listen(LinkStatusArray, "autopilot_link/status", qos.RELIABLE)
        request = PlanTours.Request(targets=[target("far", 3000, 0)], iterations=10)
        wait_until(lambda: graph.call(PlanTours, "ras_planner/plan", request).plan.tours, "a plan")
        wait_until(lambda: statuses and statuses[-1].vehicles[0].ready, "the mission")
        assert graph.call(Trigger, "a/start").success
        wait_until(lambda: model.plane.height > 25, "the climb")
        crane = [model.plane.place.real + 450, 0.0, 100.0]
        graph.set_parameters("ras_planner", {"keep_out.crane.circle": crane})
        wait_until(lambda: statuses[-1].vehicles[0].stage == "held", "the hold")
        assert model.mode is FlightMode.GUIDED


def test_a_closed_port_is_named_in_the_log_and_the_diagnostics(graph):
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        url = f"tcp:127.0.0.1:{own.getsockname()[1]}"
        node = graph.start("autopilot_link", {"vehicles": ["a"], "a.link": url})
        messages = graph.listen(DiagnosticArray, "/diagnostics", qos.RELIABLE)
        text = f"no autopilot is heard at {url}: Connection refused"
        wait_until(lambda: diagnosis(messages, "a") == text and text in node.output, text)
    assert node.interrupt() == 0


@pytest.mark.parametrize(
    ("links", "cause"), [({}, "set the parameter a.link"), ({"a.link": "udp:14540"}, "not a link")]
)
def test_a_missing_or_malformed_address_ends_the_node(graph, links, cause):
    node = graph.start("autopilot_link", {"vehicles": ["a"], **links})
    assert node.wait() == 2
    assert cause in node.output


def links_of(**given):
    return sitl_links(Arguments(["count"], [SPECS], given, given))


def test_each_simulator_has_its_default_ports():
    assert links_of(autopilot="px4", count="2") == {
        "uav1": "udpin:127.0.0.1:14540",
        "uav2": "udpin:127.0.0.1:14541",
    }
    assert links_of(autopilot="ardupilot", vehicles="a,b")["b"] == "tcp:127.0.0.1:5770"
    with pytest.raises(InputError, match="only 2 vehicles are named"):
        links_of(autopilot="px4", vehicles="a,b", count="3")
