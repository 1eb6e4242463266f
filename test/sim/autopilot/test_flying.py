import cmath
import math

import numpy as np
import pytest
import shapely
from support.autopilot import BOTH, LANDING, at, eastwards, model_of, takeoff, track_of, waypoint

from ras_planner.errors import InputError
from ras_planner.formats.mavlink import MavCommand
from ras_planner.formats.writers.mission import Item
from ras_planner.model import Vehicle
from ras_planner.sim.autopilot.base import FlightMode
from ras_planner.sim.autopilot.flying import fly_mission, parameters_for
from ras_planner.sim.tracks import miss_distances


def flown(autopilot, items, longest=900, **options):
    model = model_of(autopilot, **options)
    fly_mission(model, items, longest)
    return model


def place_on_reaching(model, index):
    (time,) = (time for time, reached in model.reached if reached == index)
    return next(complex(x, y) for t, x, y, _ in model.track if t >= time)


@pytest.mark.parametrize("autopilot", BOTH)
@pytest.mark.parametrize("airframe", ["kinematic", "jsbsim"])
@pytest.mark.parametrize("wind", [(0, 0), (-3, 4)])
def test_a_mission_is_flown_from_the_ground_to_the_landing_point(autopilot, airframe, wind):
    model = flown(autopilot, eastwards(4), airframe=airframe, wind=wind)
    track = track_of(model)
    touchdown = track[np.flatnonzero(track[:, 2])[-1] + 1]
    assert model.landed
    assert not model.returned_to_launch
    assert miss_distances(track, [(800, 0), (1000, 0)]).max() < 3
    assert np.hypot(*touchdown[:2]) < 15
    model.step(25)
    assert not model.armed


@pytest.mark.parametrize(("autopilot", "course"), [("px4", 10), ("ardupilot", 0)])
def test_only_px4_takes_off_towards_the_item(autopilot, course):
    aim = cmath.rect(20, math.radians(10))
    track = track_of(flown(autopilot, [takeoff(aim.real, aim.imag), *eastwards(1)[1:]]))
    x, y, _ = track[track[:, 2] > 40][0]
    assert math.degrees(math.atan2(y, x)) == pytest.approx(course, abs=0.5)


def test_px4_circles_a_waypoint_that_it_is_too_low_for_and_ardupilot_flies_on():
    items = [takeoff(20, 0, 20), waypoint(20, 0, 160), waypoint(1500, 0, 160), *LANDING]
    hangar = shapely.box(-100, 40, 100, 200)
    px4 = track_of(flown("px4", items, longest=50))
    assert shapely.LineString(px4).intersects(hangar)
    assert abs(complex(*px4[-1, :2]) - 20) == pytest.approx(80, abs=2)
    assert (px4[-1, 2] - px4[-101, 2]) / 10 == pytest.approx(3)

    ardupilot = flown("ardupilot", items, longest=35)
    assert ardupilot.current == 3
    assert ardupilot.state.z < 140


@pytest.mark.parametrize(("autopilot", "height"), [("px4", 100), ("ardupilot", 33)])
def test_only_ardupilot_spreads_the_climb_over_the_first_leg(autopilot, height):
    items = [takeoff(200, 0, 20), waypoint(5000, 0, 100), *LANDING]
    track = track_of(flown(autopilot, items, longest=60))
    assert np.interp(1000, track[:, 0], track[:, 2]) == pytest.approx(height, abs=2)


@pytest.mark.parametrize(("autopilot", "least", "most"), [("px4", -4, 4), ("ardupilot", 15, 35)])
def test_only_ardupilot_settles_outside_an_arc_of_waypoints(autopilot, least, most):
    center = 800 + 80j
    ring = [center + cmath.rect(80, math.radians(angle - 90)) for angle in range(0, 720, 20)]
    items = [takeoff(), *(waypoint(p.real, p.imag) for p in ring), *LANDING]
    model = flown(autopilot, items)
    assert least < abs(place_on_reaching(model, 25) - center) - 80 < most


@pytest.mark.parametrize(
    ("autopilot", "radius", "turn_deg", "distance"),
    [
        ("px4", 5, 90, 0.32 * 20 * 10 * 0.7),
        ("ardupilot", 30, 90, 30),
        ("ardupilot", 0, 90, 0.75 * 17 * 20 / math.pi),
        ("ardupilot", 0, 30, 0.75 * 17 * 20 / math.pi / 3),
    ],
)
def test_how_far_short_of_a_waypoint_it_is_reached(autopilot, radius, turn_deg, distance):
    after = 1500 + cmath.rect(800, math.radians(turn_deg))
    corner = waypoint(1500, 0, radius=radius)
    model = flown(autopilot, [takeoff(), corner, waypoint(after.real, after.imag), *LANDING])
    index = model.mission.index(corner)
    assert abs(place_on_reaching(model, index) - 1500) == pytest.approx(distance - 3, abs=1.5)


@pytest.mark.parametrize(("autopilot", "scale"), [("px4", 1), ("ardupilot", 1.107)])
@pytest.mark.parametrize("radius", [150, -150])
def test_thin_air_widens_only_ardupilots_loiter(autopilot, scale, radius):
    loiter = at(MavCommand.LOITER_UNLIMITED, 800, 0, 50, (0, 0, radius, 0))
    model = flown(autopilot, [takeoff(), loiter, *LANDING], longest=200, elevation=1000)
    assert abs(model.plane.place - 800) == pytest.approx(150 * scale, abs=1.5)
    assert model.state.turn_rate * radius < 0


@pytest.mark.parametrize(
    ("autopilot", "asked", "speed"),
    [("px4", 25, 25), ("ardupilot", 25, 25), ("px4", 40, 30), ("ardupilot", 40, 20)],
)
def test_a_speed_past_the_limit_is_cut_by_px4_and_dropped_by_ardupilot(autopilot, asked, speed):
    change = Item(MavCommand.CHANGE_SPEED, (0, asked, -1, 0))
    model = flown(autopilot, [takeoff(), change, *eastwards(9)[1:]], longest=30)
    assert model.state.speed == pytest.approx(speed)


@pytest.mark.parametrize(
    ("autopilot", "name"), [("px4", "FW_R_LIM"), ("ardupilot", "ROLL_LIMIT_DEG")]
)
def test_the_bank_limit_bounds_the_turn(autopilot, name):
    items = [takeoff(), waypoint(800, 0), waypoint(0, 1), *LANDING]
    track = track_of(flown(autopilot, items, longest=90, parameters={name: 15}))
    courses = np.unwrap(np.arctan2(*np.diff(track[track[:, 2] > 0], axis=0).T[1::-1]))
    fastest = np.abs(np.diff(courses)).max() / 0.1
    assert fastest == pytest.approx(9.81 * math.tan(math.radians(15)) / 20, rel=0.01)


def test_jsbsim_changes_speed_in_flight():
    change = Item(MavCommand.CHANGE_SPEED, (0, 26, -1, 0))
    model = flown("px4", [takeoff(), change, *eastwards(9)[1:]], longest=30, airframe="jsbsim")
    assert (model.state.speed, model.state.y, model.state.z) == pytest.approx((26, 0, 50), abs=0.5)


def test_ardupilot_returns_to_launch_at_the_end_of_its_list():
    model = flown("ardupilot", eastwards(2)[:-2], longest=200)
    assert model.returned_to_launch
    assert (abs(model.plane.place), model.state.z) == pytest.approx((60, 100), abs=2)


def test_px4_aborts_its_landing_without_a_rangefinder_unless_told_to_use_none():
    for parameters, lands in [({}, False), ({"FW_LND_USETER": 0}, True)]:
        model = model_of("px4", parameters=parameters)
        model.rangefinder = False
        fly_mission(model, eastwards(1), longest=250)
        assert model.landed == lands


def test_px4_climbs_in_circles_on_entering_a_mission_from_below():
    model = flown("px4", eastwards(9), longest=30)
    model.set_mode(FlightMode.PILOT)
    model.replace([waypoint(5000, 0, 200), *LANDING], 0)
    place = model.plane.place
    model.set_mode(FlightMode.MISSION)
    model.step(40)
    assert abs(model.plane.place - place) == pytest.approx(80, abs=2)
    model.step(60)
    assert model.state.x > place.real + 500


@pytest.mark.parametrize("autopilot", BOTH)
def test_the_flight_does_not_depend_on_how_time_is_divided(autopilot):
    whole = flown(autopilot, eastwards(2), longest=90)
    pieces = flown(autopilot, eastwards(2), longest=0)
    for _ in range(3000):
        pieces.step(0.03)
    assert pieces.track == whole.track


def test_a_refusal_is_in_the_autopilots_words():
    with pytest.raises(InputError, match="Landing waypoint/pattern required"):
        flown("px4", eastwards(2)[:-2])
    with pytest.raises(InputError, match=r"FW_R_LIM must be .* 89"):
        model_of("px4", parameters={"FW_R_LIM": 90})
    with pytest.raises(InputError, match="wind must be slower"):
        model_of("ardupilot", wind=(20, 0))


def test_parameters_follow_a_vehicles_speed_and_turn():
    parameters = parameters_for(
        "ardupilot", Vehicle("a", 0, 0, 0, turn_radius=100, speed=40, max_sink_rate=1)
    )
    assert parameters["TECS_SINK_MAX"] == 1
    assert parameters["AIRSPEED_MIN"] < parameters["AIRSPEED_CRUISE"] == 40
    assert parameters["ROLL_LIMIT_DEG"] == pytest.approx(58.5, abs=0.1)
