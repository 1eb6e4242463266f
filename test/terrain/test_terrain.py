import math
import zipfile

import numpy as np
import pytest
import rasterio
from support.heights import Dem
from support.terrain import ORIGIN, hills, to_degrees, write_terrain

from ras_planner import Scenario, Vehicle
from ras_planner.errors import InputError, TooLargeError
from ras_planner.terrain import TerrainError, files, open_terrain, terrain_of

PLACES = np.random.default_rng(0).uniform(-700, 700, (200, 2))
FOOT = 0.3048


def slope(x, y):
    return 800 + 0.1 * x - 0.05 * y


def opened(*paths, origin=ORIGIN):
    return open_terrain(list(map(str, paths)), origin)


def in_degrees(place):
    lon, lat = to_degrees(ORIGIN, [place])
    return lat[0], lon[0]


def place_named(error):
    words = str(error.value).replace(",", " ").split()
    return [float(word) for word in words if word.replace(".", "").isdigit() and "." in word]


@pytest.mark.parametrize(
    ("crs", "half", "cell", "origin"),
    [
        ("EPSG:32632", 1500, 30, ORIGIN),
        ("EPSG:2056", 1500, 30, ORIGIN),
        ("EPSG:3035", 1500, 30, ORIGIN),  # Its first axis points north.
        ("EPSG:3857", 2000, 40, ORIGIN),
        ("EPSG:4326", 0.02, 0.0005, ORIGIN),
        ("EPSG:4326", 0.02, 0.0005, (-17.0, 179.999)),
        ("EPSG:3031", 1500, 30, (-80.0, 100.0)),
    ],
)
def test_any_coordinate_system_gives_the_same_ground(tmp_path, crs, half, cell, origin):
    path = write_terrain(tmp_path / "a.tif", slope, crs=crs, half=half, cell=cell, origin=origin)
    terrain = opened(path, origin=origin)
    assert terrain.heights(PLACES) == pytest.approx(slope(*PLACES.T), abs=0.01)
    over = terrain.highest(PLACES, 100) - slope(*PLACES.T) - 100 * math.hypot(0.1, 0.05)
    assert 0 <= over.min() <= over.max() < 10


@pytest.mark.parametrize(
    ("stored", "options"),
    [
        (lambda z: z / FOOT, {"units": "ft"}),
        (lambda z: z / FOOT, {"crs": "EPSG:32632+8228"}),
        (lambda z: (z - 700) * 100, {"scales": 0.01, "offsets": 700.0, "dtype": "int32"}),
    ],
)
def test_the_unit_and_scale_of_the_band_are_used(tmp_path, stored, options):
    path = write_terrain(tmp_path / "a.tif", lambda *xy: stored(slope(*xy)), half=1000, **options)
    assert opened(path).heights(PLACES) == pytest.approx(slope(*PLACES.T), abs=0.02)


def test_an_hgt_tile_is_read_plain_or_zipped(tmp_path):
    rows, columns = np.mgrid[:1201, :1201]
    tile = tmp_path / "N46E008.hgt"
    (rows + 2 * columns).astype(">i2").tofile(tile)
    with zipfile.ZipFile(tmp_path / "N46E008.hgt.zip", "w") as archive:
        archive.write(tile, tile.name)
    for path in (tile, tmp_path / "N46E008.hgt.zip"):
        assert opened(path).height_at((0, 0)) == pytest.approx(600 + 2 * 600)
    with pytest.raises(TerrainError, match="named for its south-west corner"):
        opened(tile.rename(tmp_path / "site.hgt"))


@pytest.mark.parametrize(("cell", "radius"), [(60, 0), (60, 45), (20, 150), (4, 70)])
def test_nothing_within_the_radius_is_above_the_highest(tmp_path, cell, radius):
    rng = np.random.default_rng(1)
    path = write_terrain(
        tmp_path / "a.tif", lambda x, _: rng.exponential(20, x.shape), half=1000, cell=cell
    )
    offsets = radius * np.sqrt(rng.random((300, 1))) * np.exp(1j * rng.uniform(0, 7, (300, 1)))
    samples = PLACES @ [1, 1j] + offsets
    for order in (0, 1):
        sampled = Dem(path, ORIGIN).under(samples, order).max(axis=0)
        assert (opened(path).highest(PLACES, radius) >= sampled - 1e-6).all()


def test_files_join_and_the_first_with_data_counts(tmp_path):
    west, east = (
        write_terrain(tmp_path / f"{x}.tif", slope, half=1000, centre=x) for x in (-990, 990)
    )
    patch = write_terrain(tmp_path / "patch.tif", lambda *_: 5.0, half=100, cell=2)
    seam = np.column_stack([np.linspace(-200, 200, 41), np.full(41, 400)])
    terrain = opened(patch, west, east)
    assert terrain.highest(seam, 50) == pytest.approx(slope(*seam.T) + 7, abs=3)
    assert terrain.highest((0, 0), 50) == terrain.heights((0, 0)) == pytest.approx(5)


@pytest.mark.parametrize(("mark", "nodata"), [(-32768, -32768), (np.nan, None), (-9999, None)])
def test_a_void_is_an_error_that_gives_the_place_unless_another_file_fills_it(
    tmp_path, mark, nodata
):
    def holed(x, y):
        return np.where(np.hypot(x - 300, y) < 15, mark, 500)

    path = write_terrain(tmp_path / "holed.tif", holed, half=1000, nodata=nodata)
    with pytest.raises(TerrainError, match=r"void at .* in holed\.tif") as error:
        opened(path).highest((220, 0), 100)
    assert place_named(error) == pytest.approx(in_degrees(300), abs=4e-4)
    assert np.isnan(opened(path).heights((300, 0), strict=False))
    assert opened(path).highest((100, 0), 100) == 500
    filler = write_terrain(tmp_path / "filler.tif", lambda *_: 520, half=100, centre=300)
    assert opened(path, filler).highest((220, 0), 100) == 520


def test_a_place_outside_the_data_is_an_error_that_gives_it(tmp_path):
    terrain = opened(write_terrain(tmp_path / "a.tif", slope, half=1000))
    with pytest.raises(TerrainError, match="outside the terrain's data") as error:
        terrain.highest([(0, 0), (950, 0)], 100)
    assert place_named(error) == pytest.approx(in_degrees(1000), abs=4e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"units": "kelvin"}, "no known length"),
        ({"count": 3, "dtype": "uint8", "photometric": "RGB"}, "is a picture"),
        ({"count": 2}, "has 2 bands"),
        ({"crs": "EPSG:2263", "origin": (40.7, -74.0)}, "gdal_edit -units ft"),
    ],
)
def test_what_may_not_be_heights_in_metres_is_refused(tmp_path, options, message):
    with pytest.raises(TerrainError, match=message):
        opened(write_terrain(tmp_path / "a.tif", lambda *_: 9, half=100, **options))


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_files_that_cannot_be_used_are_refused_by_name(tmp_path):
    rasterio.open(tmp_path / "nowhere.tif", "w", "GTiff", 4, 4, 1, dtype="int16").close()
    (tmp_path / "mosaic.tif").write_text('<VRTDataset rasterXSize="1" rasterYSize="1"/>')
    whole = tmp_path / "whole.tif"
    write_terrain(whole, hills(0), half=2000)
    (tmp_path / "cut.tif").write_bytes(whole.read_bytes()[:20_000])
    for name, message in {
        "nowhere.tif": "needs a coordinate system",
        "mosaic.tif": "cannot be read as a GeoTIFF",
        "cut.tif": "damaged, or cut short",
        "missing.tif": "No such file",
        "": "is not a file",
    }.items():
        with pytest.raises(TerrainError, match=f"{name} .*{message}|{name} {message}"):
            opened(tmp_path / name).height_at((0, 0))


def test_a_vast_file_is_read_by_window(tmp_path):
    path = write_terrain(tmp_path / "small.tif", slope, half=100, cell=1)
    with rasterio.open(path) as small:
        shifted = rasterio.Affine(1, 0, small.bounds.left - 1e5, 0, -1, small.bounds.top + 1e5)
        size = {"width": 200_000, "height": 200_000, "blockxsize": 1024, "blockysize": 1024}
        profile = small.profile | size | {"transform": shifted, "tiled": True, "sparse_ok": True}
        with rasterio.open(tmp_path / "vast.tif", "w", **profile) as vast:
            vast.write(small.read(1), 1, window=((100_000, 100_200), (100_000, 100_200)))
    assert opened(tmp_path / "vast.tif").highest((0, 0), 30) == pytest.approx(803.5, abs=0.5)


def test_the_limits_are_stated(tmp_path, monkeypatch):
    path = write_terrain(tmp_path / "a.tif", slope, half=50, cell=0.5)
    with pytest.raises(TooLargeError, match="may span only 500"):
        opened(path).highest((0, 0), 300)
    with pytest.raises(TooLargeError, match="the limit is 256"):
        opened(*[path] * 257)
    monkeypatch.setattr(files, "MAX_BLOCK_CELLS", 100)
    with pytest.raises(TooLargeError, match="TILED=YES"):
        opened(path, path)


def test_a_file_that_has_changed_is_read_again(tmp_path):
    for half, height in ((100, 10), (200, 20)):
        path = write_terrain(tmp_path / "a.tif", lambda *_, z=height: z, half=half)
        assert opened(path).height_at((0, 0)) == height


def test_terrain_needs_an_origin():
    with pytest.raises(InputError, match="--origin"):
        terrain_of(Scenario([Vehicle("a", 0, 0, 0, 50)], terrain="a.tif"))
