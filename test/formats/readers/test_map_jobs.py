"""Footprints, lines and areas from map files."""

import pytest
import shapely
from support import zone_files as files
from support.files import collection, feature, write
from support.zone_files import BASE, Sketch, as_feature, box, load, moved

from ras_planner.errors import InputError
from ras_planner.formats.target_settings import TARGET_DEFAULTS

FIELD = box(1500, 0, 300, "field")
PIPE = Sketch("pipe", "LineString", [moved(BASE, 0, 900), moved(BASE, 2000, 900)])
MAST = Sketch("mast", "Point", [moved(BASE, 0, -900)], 40)
MAPS = (files.geojson, files.kml, files.kmz, files.esri, files.zipped_shapefiles, files.geopackage)


def survey(folder, targets, **others):
    keys = {TARGET_DEFAULTS: {"spacing": 50}}
    scenario, _ = load(folder, targets, keys=keys, survey=True, **others)
    return {target.id: target for target in scenario.targets}, scenario


@pytest.mark.parametrize("writer", MAPS, ids=lambda writer: writer.__name__)
def test_lines_and_polygons_are_jobs_only_when_the_flag_says_so(tmp_path, writer):
    content = writer([FIELD, PIPE, MAST])
    jobs, _ = survey(tmp_path, content)
    assert shapely.Polygon(jobs["field"].area).area == pytest.approx(600**2, rel=1e-3)
    assert shapely.LineString(jobs["pipe"].line).length == pytest.approx(2000, rel=1e-3)
    scenario, account = load(tmp_path, content)
    assert [(t.id, t.radius) for t in scenario.targets] == [("mast", pytest.approx(40))]
    assert "--survey" in account


def test_a_file_with_only_a_polygon_names_the_flag(tmp_path):
    with pytest.raises(InputError, match=r"holds no targets.*--survey"):
        load(tmp_path, files.kml([FIELD]))


def test_a_features_own_settings_and_holes_are_kept(tmp_path):
    rings = [FIELD.corners, box(1500, 0, 50).corners]
    field = feature("Polygon", rings, name="field", spacing_ft=100, direction_deg=45)
    jobs, _ = survey(tmp_path, collection(field, as_feature(PIPE, Radius="20 m", run_in=80)))
    assert (jobs["field"].spacing, jobs["field"].direction_deg) == pytest.approx((30.48, 45))
    assert len(jobs["field"].holes) == 1
    assert (jobs["pipe"].radius, jobs["pipe"].run_in) == (20, 80)


@pytest.mark.parametrize("name", ["Danger: range", "No-fly", "ED-R 7"])
@pytest.mark.parametrize("writer", [files.geojson, files.kml])
@pytest.mark.parametrize("sketch", [box(0, 2000, 200), PIPE, MAST], ids=lambda sketch: sketch.kind)
def test_what_is_named_as_a_danger_is_never_a_job(tmp_path, sketch, writer, name):
    jobs, scenario = survey(tmp_path, writer([FIELD, sketch._replace(name=name)]))
    assert (list(jobs), [zone.id for zone in scenario.keep_out]) == (["field"], [name])


def test_a_gpx_track_is_a_line_unless_it_is_named_as_a_danger(tmp_path):
    jobs, scenario = survey(tmp_path, files.gpx([PIPE, PIPE._replace(name="Hazard"), MAST]))
    assert (jobs["pipe"].line is not None, jobs["mast"].radius) == (True, 0)
    assert [zone.id for zone in scenario.keep_out] == ["Hazard"]


def test_a_gpx_route_is_a_line(tmp_path):
    points = "".join(f'<rtept lat="{BASE[0] + n / 100}" lon="{BASE[1]}"/>' for n in (1, 2, 3))
    jobs, _ = survey(tmp_path, f"<gpx><rte><name>pipe</name>{points}</rte></gpx>")
    assert len(jobs["pipe"].line) == 3


def test_a_file_whose_only_shape_is_named_as_a_zone_says_so(tmp_path):
    with pytest.raises(InputError, match="named as zones: rename"):
        survey(tmp_path, files.kml([FIELD._replace(name="Perimeter fence")]))


def test_a_site_file_gives_each_shape_one_part_to_play(tmp_path):
    sketches = [FIELD, PIPE, box(0, 0, 5000, "Geofence"), box(0, -2000, 99, "NFZ")]
    path = write(tmp_path, "site.kml", files.kml(sketches))
    jobs, scenario = survey(tmp_path, path, fence=path)
    assert list(jobs) == ["field", "pipe"]
    assert (scenario.geofence.id, [zone.id for zone in scenario.keep_out]) == ("Geofence", ["NFZ"])


def test_a_numbered_line_does_not_pass_for_a_piece(tmp_path):
    assert list(survey(tmp_path, files.kml([PIPE._replace(name="Pipe #2")]))[0]) == ["Pipe no. 2"]


def test_zones_along_the_whole_of_a_line_are_kept(tmp_path):
    line = PIPE._replace(corners=[moved(BASE, 0, 900), moved(BASE, 60_000, 900)])
    zones = files.geojson([box(58_000, 900, 200, "at its end")])
    assert len(survey(tmp_path, files.kml([line]), keep_out=zones)[1].keep_out) == 1


def test_a_fault_in_an_area_is_placed_in_degrees(tmp_path):
    crossed = FIELD._replace(corners=[FIELD.corners[index] for index in (0, 1, 3, 2, 0)])
    with pytest.raises(InputError, match=r"'field'.*longitude 8\.0197"):
        survey(tmp_path, files.kml([crossed]))
