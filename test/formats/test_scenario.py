import math
import re

import pytest
from support.files import metres_between, write

from ras_planner import Scenario, Target, Vehicle, Wind, Zone
from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.examples import example_names, example_path
from ras_planner.formats.geodesy import Projection
from ras_planner.formats.scenario import read_scenario

FLEET = "vehicles: [{id: a, x: 0, y: 0, yaw: 0, turn_radius: 10}]\n"
GEO_FLEET = "vehicles: [{id: a, lat: 47, lon: 8, heading_deg: 0, turn_radius: 10}]\n"


@pytest.fixture
def read(tmp_path):
    return lambda content, name="s.yaml": read_scenario(write(tmp_path, name, content))


def test_every_field_of_the_model_is_read(read):
    text = """
vehicles:
  - {id: a, x: 1, y: 2, yaw: 3, speed: 20, max_yaw_rate: 0.2, max_range: 1e4,
     home: {x: 5, y: 6}, altitude: 70}
targets: [{id: t, x: 7, y: 8, yaw: 1, priority: 2, vehicles: [a]}]
keep_out: [{id: z, center: [50, 50], radius: 5}]
geofence: {polygon: [[0, 0], [90, 0], [0, 90]], holes: [[[9, 9], [12, 9], [9, 12]]]}
clearance: 1
altitude: 50
layer_spacing: 5
min_separation: 4
origin: {lat: 47, lon: 8}
"""
    assert read(text) == Scenario(
        [Vehicle("a", 1, 2, 3, 100, speed=20, max_range=1e4, home=(5, 6), altitude=70)],
        [Target("t", 7, 8, yaw=1, priority=2, vehicles=["a"])],
        keep_out=[Zone("z", center=(50, 50), radius=5)],
        geofence=Zone("geofence", [(0, 0), (90, 0), (0, 90)], holes=[[(9, 9), (12, 9), (9, 12)]]),
        clearance=1,
        altitude=50,
        layer_spacing=5,
        min_separation=4,
        origin=(47, 8),
    )


def test_json_and_yaml_give_the_same_scenario(read):
    vehicle = {"id": "a", "x": 0, "y": 0, "yaw": 0, "turn_radius": 10}
    document = {"vehicles": [vehicle], "targets": [{"id": 7, "x": 1, "y": 2}]}
    assert read(document, "s.json") == read(FLEET + "targets: [{id: 7, x: 1, y: 2}]")


@pytest.mark.parametrize("name", ["007", "no", "1:30", "1.10", "2024-01-02"])
def test_an_id_stays_as_it_was_typed(read, name):
    assert read(FLEET + f"targets:\n- id: {name}\n  x: 010\n  y: 0").targets == (
        Target(name, 10, 0),
    )


def test_anchors_share_keys_among_vehicles(read):
    text = "vehicles:\n- &a {id: a, x: 1, y: 0, yaw: 0, turn_radius: 9}\n- {<<: *a, id: b, y: 5}"
    assert read(text).vehicles[1] == Vehicle("b", 1, 5, 0, 9)


def test_degrees_are_projected_across_the_date_line(read):
    scenario = read(
        "vehicles: [{id: a, lat: -17, lon: 179.99, heading_deg: 90, turn_radius: 10}]\n"
        "targets: [{id: t, lat: -17, lon: -179.99}]"
    )
    vehicle, target = scenario.vehicles[0], scenario.targets[0]
    assert target.x - vehicle.x == pytest.approx(metres_between((-17, 179.99), (-17, -179.99)))
    assert vehicle.yaw == pytest.approx(0, abs=1e-3)


def test_a_compass_heading_works_in_metres_too(read):
    scenario = read(FLEET + "targets: [{id: t, x: 0, y: 9, heading_deg: 0}]")
    assert scenario.targets[0].yaw == pytest.approx(math.pi / 2)


def test_a_long_edge_follows_its_parallel(read):
    corners = "{lat: 46.9, lon: 7.8}, {lat: 46.9, lon: 8.2}, {lat: 47.2, lon: 8}"
    scenario = read(GEO_FLEET + f"geofence: {{polygon: [{corners}]}}")
    ring = scenario.geofence.polygon
    middle = [(a + b) / 2 for a, b in zip(ring[0], ring[1], strict=True)]
    lat, lon = Projection(*scenario.origin).to_lat_lon(middle)[0]
    assert metres_between((lat, lon), (46.9, lon)) < 0.06


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FLEET.replace("turn_radius", "turn_raduis"), "'turn_raduis'; did you mean 'turn_radius'"),
        (FLEET + "target: []", "unknown key 'target'; did you mean 'targets'"),
        (FLEET.replace("}]", ", home: {x: 1, z: 2}}]"), "home has an unknown key 'z'"),
        (FLEET + "targets: [{id: t, x: 1, x: 2, y: 0}]", "line 2: key 'x' is repeated"),
        (FLEET + "targets: [{id: t, x: .nan, y: 0}]", "target 't': x must be a finite number"),
        (FLEET + "targets: [{id: t, x: 1}]", "target 't': y is missing"),
        (FLEET + "targets: [{x: 1, y: 1}]", "entry 1 of targets has no id"),
        (FLEET + "targets: [[1, 2]]", "entry 1 of targets must be a mapping"),
        (FLEET + "targets: 3", "targets must be a list"),
        (FLEET + "keep_out: [{id: z, radius: 3}]", "zone 'z': give either polygon"),
        (FLEET + "---\n" + FLEET, "second YAML document"),
        (FLEET + "targets: &a [*a]", "no finished anchor"),
        (FLEET + "targets: !!python/name:os.system", "tag"),
        (FLEET.replace("yaw: 0, ", ""), "vehicle 'a': yaw (radians) or heading_deg"),
        (FLEET.replace("10", "0"), "vehicle 'a': turn_radius must be above 0"),
        (FLEET + "targets: [{id: t, lat: 1, lon: 2}]", "set origin"),
        (GEO_FLEET + "targets: [{id: t, lat: 8, lon: 47}]", "look swapped"),
        (GEO_FLEET + "targets: [{id: t, lat: 149, lon: -35}]", "look swapped"),
        (GEO_FLEET + "targets: [{id: t, lat: 47, lon: -8}]", "minus sign"),
        (GEO_FLEET + "targets: [{id: t, lat: 60, lon: 20}]", "too large to treat as flat"),
        ("vehicles: [", "not valid YAML"),
        ("name,lat,lon", "--targets"),
        ("", "empty"),
    ],
)
def test_a_fault_is_named(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_a_repeated_json_key_is_named(read):
    with pytest.raises(InputError, match="key 'vehicles' is repeated"):
        read('{"vehicles": [], "vehicles": []}', "s.json")


@pytest.mark.parametrize("name", ["s.json", "s.yaml"])
@pytest.mark.parametrize("depth", [70, 100_000])
def test_deep_nesting_is_refused(read, name, depth):
    with pytest.raises(TooLargeError, match="nesting"):
        read('{"targets": ' + "[" * depth + "]" * depth + "}", name)


def test_aliases_cannot_multiply_without_limit(read):
    levels = [f"k{n + 1}: &k{n + 1} [{', '.join([f'*k{n}'] * 10)}]" for n in range(12)]
    with pytest.raises(TooLargeError, match="aliases"):
        read("\n".join(["k0: &k0 1", *levels]))


@pytest.mark.parametrize("name", example_names())
def test_each_example_reads(name):
    assert read_scenario(example_path(name)).targets


def test_wind_ground_sorties_and_zones_heights_are_read(read, tmp_path):
    text = """
wind: {speed: 8, from_deg: 270}
terrain: [a.tif, maps/b.hgt]
elevation: 600
vehicles: [{id: a, x: 0, y: 0, yaw: 1, turn_radius: 80, turnaround: 300}]
keep_out:
  - {id: y, center: [9, 9], radius: 5, floor: 300, ceiling_amsl: 2000, dates: in May}
  - {id: z, center: [9, 9], radius: 5, floor_amsl: 700, ceiling: 900}
"""
    circle = {"center": (9, 9), "radius": 5}
    assert read(text) == Scenario(
        [Vehicle("a", 0, 0, 1, 80, turnaround=300)],
        keep_out=[
            Zone("y", **circle, floor=300, ceiling_amsl=2000, dates="in May"),
            Zone("z", **circle, floor_amsl=700, ceiling=900),
        ],
        wind=Wind(8, 270),
        terrain=[tmp_path / "a.tif", tmp_path / "maps/b.hgt"],
        elevation=600,
    )


def test_a_vehicle_with_no_heading_faces_the_wind(read):
    text = FLEET.replace("yaw: 0, ", "")
    assert read(text + "wind: {speed: 5, from_deg: 0}").vehicles[0].yaw == pytest.approx(
        math.pi / 2
    )
    with pytest.raises(InputError, match="heading_deg"):
        read(text)


def test_a_value_may_carry_its_unit(read):
    text = FLEET.replace("10}", "100ft, max_range: 40 km, turnaround: 2min}")
    scenario = read(text + "wind: {speed: 36km/h, from_deg: 0}\nlaunch_interval: 1min")
    vehicle = scenario.vehicles[0]
    assert (vehicle.turn_radius, vehicle.max_range, vehicle.turnaround) == (30.48, 40_000, 120)
    assert (scenario.wind.speed, scenario.launch_interval) == pytest.approx((10, 60))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("wind: 8", "wind must be a mapping"),
        ("wind: {speed: 8}", "wind needs speed"),
        ("wind: {speed: 8, to_deg: 9}", "unknown key 'to_deg'"),
        ("wind: {speed: -1, from_deg: 9}", "wind: speed must be 0 or more"),
        ("wind: {speed: 8km, from_deg: 9}", "wind: speed has the unknown unit 'km'"),
        ("terrain: []", "terrain is empty"),
        ("terrain: 5", "terrain must be a list"),
        ("elevation: 20000", "elevation must be between"),
        ("keep_out: [{id: z, center: [9, 9], radius: 5, floor: 9, ceiling: 1}]", "above its ceil"),
    ],
)
def test_a_bad_wind_ground_or_height_is_named(read, keys, message):
    with pytest.raises(InputError, match=message):
        read(FLEET + keys)
