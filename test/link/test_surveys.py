"""A survey on models of the autopilots: passes count, and the camera follows a replacement."""

import pytest
from support.links.site import said, visited
from support.links.world import LinkedWorld, linked_setup
from support.terrain import ORIGIN

from ras_planner import Scenario, Target, Vehicle
from ras_planner.link.dialect import mav

FIELD = Target(
    "field",
    area=[(900, 0), (2100, 0), (2100, 600), (900, 600)],
    spacing=200,
    direction_deg=90,
    run_in=60,
    trigger_distance=25,
)


@pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
def test_each_pass_is_flown_once_through_a_replacement(autopilot):
    scenario = Scenario([Vehicle("a", 0, 0, 0, 80, speed=20)], [FIELD], origin=ORIGIN)
    world = LinkedWorld(linked_setup(scenario), autopilot)
    vehicle = world.fleet["a"]
    assert world.run(400, lambda: world.mission.piece_in_hand("a")), said(vehicle)
    world.update_targets(add=[Target("extra", 1500, 1200)])
    assert world.run(200, lambda: "changed in" in said(vehicle)), said(vehicle)
    items = (each.item for each in vehicle.link.state.held.items)
    triggers = [i.parameters[0] for i in items if i.command == mav.MAV_CMD_DO_SET_CAM_TRIGG_DIST]
    assert (triggers.count(25), triggers[-1]) == (3, 0)
    assert world.run(900, world.has_ended), said(vehicle)
    assert visited(world) == ["extra", "field", "field#1", "field#2", "field#3"]
    assert not world.mission.targets.misses
