import pytest
from support.requests import vehicle_message

from ras_planner import Tour
from ras_planner.errors import InputError
from ras_planner.model import Pose
from ras_planner.ros.common.convert import tour_from, tour_message
from ras_planner.ros.common.fleet import Fleet
from ras_planner.ros.common.fleet_parameters import FLEET_SPECS
from ras_planner.ros.common.parameters import Values

START = Pose(0.0, 0.0, 0.0)


def fleet(**given):
    return Fleet(Values(FLEET_SPECS, {"vehicles": ["a"], "turn_radius": 60} | given))


def test_the_parameters_reach_the_scenario_and_the_messages():
    setup = fleet(ceiling=120, launch_interval=45, max_sink_rate=1.5, **{"a.max_climb_rate": 4})
    scenario = setup.scenario([setup.vehicle("a", START)], [], None)
    message = vehicle_message(scenario.vehicles[0])
    assert (scenario.ceiling, scenario.launch_interval) == (120, 45)
    assert (message.max_climb_rate, message.max_sink_rate) == (4, 1.5)
    assert tour_from(tour_message(Tour("a", START, 60, departure=45))).departure == 45


def test_an_altitude_above_the_ceiling_is_refused_when_it_is_set():
    with pytest.raises(InputError, match="'a': its altitude of 150 m is above the ceiling"):
        fleet(ceiling=120, **{"a.altitude": 150})
