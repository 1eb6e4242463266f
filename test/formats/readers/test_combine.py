import pytest
import shapely
from support.files import collection, feature, square, write

from ras_planner.errors import InputError
from ras_planner.formats.readers.combine import combine
from ras_planner.formats.readers.places import ReadOptions

TARGETS = "name,lat,lon\na,47.001,8.001\nb,47.002,8.003"
AROUND = feature("Polygon", [square(47, 8, 0.05)], name="around")
ASIDE = feature("Polygon", [square(47.02, 8.02, 0.001)], name="aside")


@pytest.fixture
def join(tmp_path):
    def run(targets=TARGETS, fence=None, keep_out=None):
        vehicle = {"id": "uav", "lat": 47, "lon": 8, "heading_deg": 0, "turn_radius": 50}
        files = {"targets": targets, "fence": fence, "keep_out": keep_out}
        paths = [[write(tmp_path, name, text)] if text else [] for name, text in files.items()]
        document = {"vehicles": [vehicle], "targets": [], "keep_out": []}
        scenario, account = combine(document, *paths, ReadOptions())
        return scenario, "\n".join(account)

    return run


def test_an_area_with_no_role_is_the_fence_if_the_fleet_is_in_it(join):
    scenario, account = join(fence=collection(ASIDE, AROUND))
    assert (scenario.geofence.id, [zone.id for zone in scenario.keep_out]) == ("around", ["aside"])
    assert "Took 'around' as a geofence" in account


def test_a_fence_that_misses_only_the_base_is_still_a_fence(join):
    scenario, _ = join(fence=feature("Polygon", [square(47.002, 8.002, 0.0015)]))
    assert scenario.geofence is not None


def test_keep_out_makes_every_area_one(join):
    scenario, _ = join(keep_out=AROUND)
    assert (scenario.geofence, len(scenario.keep_out)) == (None, 1)


def test_several_fences_leave_their_overlap(join):
    other = feature("Polygon", [square(47.025, 8, 0.05)])
    whole, both = (join(fence=f)[0].geofence for f in (AROUND, collection(AROUND, other)))
    share = shapely.Polygon(both.polygon).area / shapely.Polygon(whole.polygon).area
    assert share == pytest.approx(0.75, abs=0.01)


def test_a_file_of_targets_brings_only_the_zones_that_it_calls_so(join):
    stated = feature("Polygon", [square(47.03, 8.03, 0.001)], name="no-fly")
    scenario, account = join(collection(feature("Point", [8.01, 47]), ASIDE, stated))
    assert [zone.id for zone in scenario.keep_out] == ["no-fly"]
    assert "skipped 1 polygon" in account


def test_a_fence_file_with_no_zone_is_refused(join):
    with pytest.raises(InputError, match="holds no zone"):
        join(fence=feature("Point", [8, 47]))


def test_missing_and_repeated_names_become_distinct_ids(join):
    rows = "".join(f"\n{name},47.01,8.01" for name in ("a", "a", "", "t3", "a (2)"))
    scenario, account = join("name,lat,lon" + rows)
    assert [target.id for target in scenario.targets] == ["a", "a (3)", "t3 (2)", "t3", "a (2)"]
    assert "1 repeated name" in account


def test_x_and_y_near_the_base_are_degrees(join):
    scenario, account = join("name,Y,X" + TARGETS[12:])
    assert scenario == join()[0]
    assert "taken as longitude and latitude" in account


def test_other_x_and_y_need_their_coordinate_system(join):
    with pytest.raises(InputError, match="--crs"):
        join("x,y\n423000,5205000")


def test_a_stray_row_is_named_by_its_line(join):
    with pytest.raises(InputError, match=r"'c' \(targets, line 4\)"):
        join(TARGETS + "\nc,0,0")
