import json
import math
from dataclasses import replace

import pytest
import shapely
from mavsdk import ComponentType, Configuration, Mavsdk
from mavsdk.plugins.mission_raw.mission_raw import MissionRaw
from pymavlink import mavwp
from pymavlink.dialects.v20 import common as mavlink
from support.files import metres_between, read, scattered, write

from ras_planner import Scenario, Target, Vehicle, Zone, plan
from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.geodesy import Projection
from ras_planner.formats.readers.places import Role
from ras_planner.formats.writers.missions import mission_files

ORIGINS = [(33.95, -101.7), (-35.36, 149.16), (-17.0, 179.999), (78.2, 15.6)]
BOX = [(-4000, -4000), (4000, -4000), (4000, 4000), (-4000, 4000)]
FAR_ZONES = {
    "geofence": Zone("fence", BOX),
    "keep_out": [Zone("mast", center=(3500, 3500), radius=50)],
}
OUT_AND_BACK = Scenario([Vehicle("a", 0, 0, 0, 60)], [Target("t", 900, 0)], origin=(47, 8))


def export(folder, name, scenario, autopilot="px4", ending="land", zones=None, **limits):
    """Plan, then write the missions among `zones`, which the tours must already avoid."""
    result = plan(scenario, "mva")
    pilot = AUTOPILOTS[autopilot]._replace(**limits)
    scenario = replace(scenario, **(zones or {}))
    files, notes = mission_files(folder / name, scenario, result, pilot, ending)
    return result, [write(folder, p.name, text) for p, text in files.items()], "\n".join(notes)


def items_of(path):
    return json.loads(path.read_text())["mission"]["items"]


def worst_miss(scenario, marked):
    """`marked` lists each tour with the (lat, lon) of its marked waypoints."""
    places = Projection(*scenario.origin).to_lat_lon([(t.x, t.y) for t in scenario.targets])
    wanted = dict(zip((target.id for target in scenario.targets), places, strict=True))
    return max(
        metres_between(wanted[name], place)
        for tour, found in marked
        for name, place in zip(tour.targets, found, strict=True)
    )


@pytest.fixture(scope="module")
def importer():
    """MAVSDK offers its importer only for a vehicle, so it is handed a heartbeat directly."""
    with Mavsdk(Configuration.create_with_component_type(ComponentType.GROUND_STATION)) as sdk:
        sdk.add_any_connection("raw://")
        link = mavlink.MAVLink(None, srcSystem=1, srcComponent=1)
        beat = link.heartbeat_encode(
            mavlink.MAV_TYPE_FIXED_WING, mavlink.MAV_AUTOPILOT_PX4, 0, 0, 0
        )
        sdk.pass_received_raw_bytes(beat.pack(link))
        yield MissionRaw(sdk.first_autopilot(30))


@pytest.mark.parametrize("origin", ORIGINS)
def test_mavsdk_imports_the_plan_with_its_targets_and_fence(tmp_path, importer, origin):
    scenario = scattered(origin=origin)
    result, paths, _ = export(tmp_path, "m.plan", scenario, zones=FAR_ZONES)
    imported = [importer.import_qgroundcontrol_mission(str(path)) for path in paths]
    marked = [
        [(i.x / 1e7, i.y / 1e7) for i in each.mission_items if i.command == 16 and i.param2 == 5]
        for each in imported
    ]
    assert worst_miss(scenario, zip(result.tours, marked, strict=True)) < 0.1
    assert [i.command for i in imported[0].geofence_items] == [5001] * 4 + [5004]


@pytest.mark.parametrize("origin", ORIGINS)
def test_pymavlink_loads_the_waypoints_with_their_targets(tmp_path, origin):
    scenario = scattered(origin=origin)
    result, paths, _ = export(tmp_path, "m.waypoints", scenario, "ardupilot")
    marked = []
    for path in paths:
        loader = mavwp.MAVWPLoader()
        loader.load(str(path))
        marked.append([(w.x, w.y) for w in loader.wpoints if w.command == 16 and w.param2 == 5])
        assert [w.command for w in loader.wpoints[:2]] == [16, 22]
    assert worst_miss(scenario, zip(result.tours, marked, strict=True)) < 0.1


def test_wpl_has_its_fence_in_a_file_beside_it(tmp_path):
    _, paths, _ = export(tmp_path, "m.waypoints", OUT_AND_BACK, "ardupilot", zones=FAR_ZONES)
    assert [path.name for path in paths] == ["m.waypoints", "m.fence"]
    areas = read(tmp_path, "again", paths[1].read_text(), zones=True).areas
    assert [area.role for area in areas] == [Role.GEOFENCE, Role.KEEP_OUT]


def test_our_own_plan_reads_back_as_its_targets(tmp_path):
    result, (path,), _ = export(tmp_path, "m.plan", scattered(8, 1, origin=(47, 8)))
    again = read(tmp_path, "again.plan", path.read_text())
    assert tuple(target["id"] for target in again.targets) == result.tours[0].targets


def test_the_landing_passes_px4s_checks(tmp_path):
    _, (path,), _ = export(tmp_path, "m.plan", OUT_AND_BACK)
    start, orbit, land = items_of(path)[-3:]
    assert [each["command"] for each in (start, orbit, land)] == [189, 31, 21]
    apart = metres_between(orbit["params"][4:], land["params"][4:])
    approach = math.sqrt(apart**2 - orbit["params"][1] ** 2)
    assert 0 < math.degrees(math.atan2(orbit["params"][6], approach)) < 5
    assert metres_between(land["params"][4:], (47, 8)) < 0.1


@pytest.mark.parametrize(
    ("autopilot", "ending", "last"),
    [("ardupilot", "land", [16, 31, 21]), ("px4", "loiter", [16, 16, 17])],
)
def test_the_ending_suits_the_choice(tmp_path, autopilot, ending, last):
    _, (path,), _ = export(tmp_path, "m.plan", OUT_AND_BACK, autopilot, ending)
    assert [each["command"] for each in items_of(path)[-3:]] == last


def test_the_landing_turns_away_from_a_zone_on_the_approach(tmp_path):
    corners = [(-100, -900), (-100, 900), (-900, 900), (-900, -900)]
    zones = {"keep_out": [Zone("wood", corners)], "clearance": 10}
    _, (path,), _ = export(tmp_path, "m.plan", OUT_AND_BACK, zones=zones)
    orbit = items_of(path)[-2]["params"]
    circle = shapely.Point(Projection(47, 8).to_xy(orbit[4:6])[0]).buffer(abs(orbit[1]))
    assert circle.distance(shapely.Polygon(corners)) >= 10


def test_no_room_to_land_is_refused(tmp_path):
    # The home lies at the end of a strip that is too narrow to turn in.
    field = [(-30, -30), (900, -30), (900, -600), (2000, -600), (2000, 600), (900, 600), (900, 30)]
    scenario = replace(OUT_AND_BACK, targets=[Target("t", 1400, 0)])
    zones = {"geofence": Zone("pen", [*field, (-30, 30)])}
    with pytest.raises(InputError, match="no room to land"):
        export(tmp_path, "m.plan", scenario, zones=zones)


def test_a_flight_past_the_range_is_refused(tmp_path):
    scenario = replace(OUT_AND_BACK, vehicles=[Vehicle("a", 0, 0, 0, 60, max_range=2300)])
    with pytest.raises(InputError, match=r"whole flight of a takes .* max_range of 2,300 m"):
        export(tmp_path, "m.plan", scenario)


@pytest.mark.parametrize("heading", [0, 37, 200])
def test_the_take_off_item_lies_far_along_the_heading(tmp_path, heading):
    yaw = math.radians(90 - heading)
    scenario = replace(OUT_AND_BACK, vehicles=[Vehicle("a", 0, 0, yaw, 60)])
    _, (path,), _ = export(tmp_path, "m.plan", scenario)
    east, north = Projection(47, 8).to_xy(items_of(path)[0]["params"][4:6])[0]
    assert math.hypot(east, north) >= 200
    assert math.remainder(math.atan2(north, east) - yaw, math.tau) == pytest.approx(0, abs=1e-3)


def test_ardupilots_loiter_has_no_nan_and_its_small_boards_set_the_limit(tmp_path):
    _, (path,), _ = export(tmp_path, "m.plan", OUT_AND_BACK, "ardupilot", "loiter")
    assert items_of(path)[-1]["params"][:4] == [0, 0, 60, 0]
    with pytest.raises(TooLargeError, match="limit for ArduPilot is 655"):
        export(tmp_path, "m.plan", scattered(660, 1, origin=(47, 8)), "ardupilot")


@pytest.mark.parametrize(
    ("name", "autopilot", "ending", "zones", "said"),
    [
        ("m.plan", "px4", "land", FAR_ZONES, {"rangefinder"}),
        ("m.plan", "px4", "loiter", {}, {"MIS_TKO_LAND_REQ"}),
        ("m.plan", "ardupilot", "land", FAR_ZONES, {"FENCE_ENABLE"}),
        ("m.waypoints", "ardupilot", "land", {}, {"first row"}),
    ],
)
def test_each_caution_is_given_where_it_matters(tmp_path, name, autopilot, ending, zones, said):
    notes = export(tmp_path, name, OUT_AND_BACK, autopilot, ending, zones)[2]
    cautions = ("rangefinder", "MIS_TKO_LAND_REQ", "FENCE_ENABLE", "first row")
    assert {each for each in cautions if each in notes} == said


def test_arcs_coarsen_to_fit_the_item_limit_or_the_mission_is_refused(tmp_path):
    scenario = scattered(30, 1, origin=(47, 8))
    _, (path,), notes = export(tmp_path, "m.plan", scenario, max_items=110)
    assert len(items_of(path)) <= 110
    assert "to fit the limit of 110" in notes
    with pytest.raises(TooLargeError, match=r"uav1 needs \d+ items .* limit for PX4 is 33"):
        export(tmp_path, "m.plan", scenario, max_items=33)


def test_each_vehicle_has_its_own_layer_and_speed(tmp_path):
    scenario = scattered(origin=(47, 8))
    scenario = replace(scenario, vehicles=[replace(v, speed=17) for v in scenario.vehicles])
    _, paths, _ = export(tmp_path, "m.plan", scenario)
    for path, altitude in zip(paths, (100, 120), strict=True):
        assert items_of(path)[1]["params"][:2] == [0, 17]
        waypoints = items_of(path)[2:-3]
        assert {i["params"][6] for i in waypoints if "rasPlannerTargets" in i} == {altitude}
        assert max(i["params"][6] for i in waypoints) == altitude


def test_an_idle_vehicles_earlier_mission_is_pointed_out(tmp_path):
    write(tmp_path, "m-b.plan", "old")
    scenario = replace(OUT_AND_BACK, vehicles=[*OUT_AND_BACK.vehicles, Vehicle("b", 9e3, 0, 0, 60)])
    _, paths, notes = export(tmp_path, "m.plan", scenario)
    assert [path.name for path in paths] == ["m-a.plan"]
    assert "not part of this plan, and left as they were: m-b.plan" in notes
