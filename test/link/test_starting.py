"""A vehicle on the ground: its parameters, its mission, and its start."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support.autopilot import BOTH, model_of
from support.links.radio import LinkedVehicle
from support.links.site import SITE, said, world_at
from support.links.world import LinkedWorld, linked_setup

from ras_planner import Target, Vehicle
from ras_planner.errors import InfeasibleError
from ras_planner.link.dialect import RefusedError
from ras_planner.link.launches import start_fleet
from ras_planner.mission.present import orders_of, withdrawn
from ras_planner.sim.autopilot.base import FlightMode

both = pytest.mark.parametrize("autopilot", BOTH)
PAIR = {
    "vehicles": [Vehicle("a", 0, 0, 0, 80, speed=20), Vehicle("b", 0, -30, 0, 80, speed=20)],
    "targets": [Target("north", 1500, 1500), Target("south", 1500, -1500)],
    "launch_interval": 30,
}


@pytest.mark.parametrize(
    ("autopilot", "parameters", "old_names"),
    [
        ("px4", {"FW_AIRSPD_TRIM": 17, "FW_R_LIM": 35}, False),
        ("ardupilot", {"AIRSPEED_CRUISE": 17, "ROLL_LIMIT_DEG": 35}, False),
        ("ardupilot", {"AIRSPEED_CRUISE": 17, "ROLL_LIMIT_DEG": 35}, True),
    ],
)
def test_limits_and_telemetry_come_over_a_lossy_radio(autopilot, parameters, old_names):
    model = model_of(autopilot, parameters=parameters, wind=(3, -4))
    vehicle = LinkedVehicle(model, loss=0.2, old_names=old_names)
    vehicle.run(40)
    telemetry = vehicle.link.telemetry
    assert vehicle.link.state.limits[:2] == pytest.approx((17, 35))
    assert telemetry.wind == pytest.approx((3, -4), abs=0.01)
    assert telemetry.home == pytest.approx(telemetry.fix.place, abs=1e-6)
    assert telemetry.battery == pytest.approx(1, abs=0.02)


@both
def test_nothing_is_armed_until_the_start_and_then_departures_are_kept(autopilot):
    world, _ = world_at("waiting", autopilot, starts=False, **PAIR)
    models = [each.model for each in world.fleet.values()]
    assert not world.run(30, lambda: any(model.armed for model in models))
    assert sorted(start_fleet(world.links).values()) == [0, 30]
    assert world.run(60, lambda: any(model.armed for model in models))
    first = world.time
    with pytest.raises(RefusedError, match="in hand already"):
        start_fleet(world.links)
    assert world.run(60, lambda: all(model.armed for model in models))
    assert 29 <= world.time - first <= 33


@both
def test_a_pilot_who_changes_the_mode_cancels_a_start_that_waits(autopilot):
    world, _ = world_at("waiting", autopilot, starts=False, **PAIR)
    delays = start_fleet(world.links)
    later = world.fleet[max(delays, key=delays.get)]
    world.run(25)
    other = FlightMode.HOLD if later.model.mode is FlightMode.PILOT else FlightMode.PILOT
    later.model.set_mode(other)
    assert not world.run(60, lambda: later.model.armed)
    assert "not started: its mode was changed" in said(later)


@both
def test_a_mission_that_another_station_has_changed_is_not_started(autopilot):
    world, vehicle = world_at("waiting", autopilot, starts=False)
    lat, lon, height = vehicle.model.mission[5].position
    vehicle.model.mission[5] = vehicle.model.mission[5]._replace(position=(lat + 0.01, lon, height))
    start_fleet(world.links)
    assert not world.run(60, lambda: vehicle.model.armed)
    assert "no longer the plan's: item 5 differs" in said(vehicle)


@both
def test_a_full_store_is_told_to_the_planner_and_stops_the_start(autopilot):
    world = LinkedWorld(linked_setup(SITE), autopilot, starts=False)
    world.fleet["a"].endpoint.transfers.capacity[0] = 10
    world.run(60)
    assert len(world.plans) == 1
    assert any("MAV_MISSION_NO_SPACE" in text for *_, text in world.warnings)
    with pytest.raises(RefusedError, match=r"a: .*MAV_MISSION_NO_SPACE"):
        start_fleet(world.links)


def test_a_speed_that_the_autopilot_would_drop_is_refused():
    world = LinkedWorld(linked_setup(SITE), "px4")
    world.reconfigure(vehicles=[Vehicle("a", 0, 0, 0, 200, speed=40)])
    world.run(30)
    assert "planned for 40 m/s, and its autopilot flies only 10 to 30" in said(world.fleet["a"])


@both
def test_a_launch_that_a_replan_puts_in_anothers_way_does_not_happen(autopilot):
    def on_the_line(name, x, yaw, vehicle):
        return Target(name, x, 0, yaw=yaw, vehicles=[vehicle])

    targets = [on_the_line("a0", 700, 0, "a"), on_the_line("a1", 1400, 0, "a")]
    targets.append(Target("p", 1200, -900, vehicles=["b"]))
    one_layer = {"altitude": 60, "ceiling": 60, "launch_interval": 90, "targets": targets}
    fleet = {"vehicles": PAIR["vehicles"][::-1]}
    scenario = replace(SITE, keep_out=(), geofence=None, **one_layer, **fleet)
    world = LinkedWorld(linked_setup(scenario, objective="total"), autopilot, starts=False)
    assert world.run(120, lambda: world.plans and world.is_settled())
    assert start_fleet(world.links) == {"b": 0, "a": 90}
    world.run(20)
    world.update_targets(add=[on_the_line(f"n{x}", x, math.pi, "b") for x in (1350, 750)])
    assert world.run(30, lambda: len(world.plans) > 1)
    waiting = world.plans[-1][1].plan.tours[1]
    assert not waiting.segments or 55 < waiting.departure < 85
    gaps = []
    for _ in range(250):
        world.run(1)
        first, second = (each.model.track[-1] for each in world.fleet.values())
        gaps.append(np.linalg.norm(np.subtract(first[1:], second[1:])))
    assert min(gaps) > scenario.min_separation


def test_a_plan_that_cannot_be_brought_up_to_date_is_taken_back():
    world, _ = world_at("waiting", "px4", starts=False, **PAIR)
    assert not world.control.plan_is_void
    world.control.tried(InfeasibleError("no room", "b"))
    assert world.control.plan_is_void
    for name, orders in withdrawn(orders_of(world.mission.published, world.setup)).items():
        world.links[name].order(orders)
    with pytest.raises(RefusedError, match="no vehicle on the ground has a tour"):
        start_fleet(world.links)


def test_tours_that_end_together_at_one_home_are_warned_of():
    world, _ = world_at("waiting", "px4", starts=False, **PAIR)
    assert any("may meet on the runway" in text for text in world.plans[-1][1].plan.warnings)
