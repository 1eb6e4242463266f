"""Orders are the same at the link as at the planner."""

import pytest
from std_msgs.msg import Header
from support.missions.trials import EAST, flying, vehicle
from support.terrain import ORIGIN, Hills

from ras_planner import Scenario, Wind
from ras_planner.mission.present import orders_of, withdrawn
from ras_planner.ros.common.link_messages import orders_from, orders_message


@pytest.fixture
def orders(tmp_path):
    hills = Hills([(1500, 0, 60, 600)], tmp_path / "hills.tif")
    world = flying(
        Scenario([vehicle()], EAST, wind=Wind(5, 10), **hills.settings), 0, algorithm="mva"
    )
    return orders_of(world.mission.published, world.setup)


def test_wind_and_terrain_reach_the_link_which_may_have_its_own_files(orders):
    message = orders_message(Header(), ORIGIN, orders)
    sent, read = orders["a"], orders_from(message, ["a"])["a"]
    assert (read.tour.profile, read.tour.heights) == (sent.tour.profile, sent.tour.heights)
    assert (read.scenario.wind, read.scenario.terrain) == (Wind(5, 10), sent.scenario.terrain)
    assert read.scenario.vehicles[0].turn_radius == pytest.approx(70)
    assert orders_from(message, ["a"], ["own.tif"])["a"].scenario.terrain == ("own.tif",)


def test_a_plan_can_be_taken_back(orders):
    read = orders_from(orders_message(Header(), ORIGIN, withdrawn(orders)), ["a"])["a"]
    assert (read.tour, read.plan_id.endswith("withdrawn")) == (None, True)
