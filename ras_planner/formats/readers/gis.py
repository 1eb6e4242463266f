"""Shapefiles and GeoPackages, through pyogrio.

GDAL opens many more formats, some of which name other files or servers. So it is given only
private copies of files that begin as these two do.
"""

import sqlite3
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ras_planner.errors import InputError, TooLargeError
from ras_planner.extras import import_extra
from ras_planner.formats.readers.attributes import name_of
from ras_planner.formats.readers.crs import rows_to_lat_lon
from ras_planner.formats.readers.places import MAX_ZONES_READ, Places, require_few_corners
from ras_planner.formats.readers.roles import TITLES
from ras_planner.model.scenario import MAX_TARGETS

SHAPEFILE_MARK = b"\0\0\x27\x0a"
SQLITE_MARK = b"SQLite format 3\0"
SIDECARS = (".shx", ".dbf", ".prj", ".cpg")
MAX_LAYERS = 1_000

_HEADER_BYTES = 100
_INDEX_ENTRY = np.dtype([("offset", ">u4"), ("length", ">u4")])


def read_shapefile(data: bytes, sidecars: Mapping[str, bytes], places: Places) -> None:
    """Read a .shp, with those of its `SIDECARS` that were found."""
    if ".shx" not in sidecars:
        raise InputError("a shapefile needs the .shx of its name beside it, and its .dbf and .prj")
    _require_whole(data, sidecars[".shx"])
    if ".dbf" not in sidecars:
        places.notes.append("it has no .dbf beside it, so its shapes have no names or attributes")
    with _private_copy({".shp": data, **sidecars}) as path:
        _read_layer(path, None, places)


def read_geopackage(data: bytes, places: Places) -> None:
    with _private_copy({".gpkg": data}) as path:
        for layer, is_table in _layers(path):
            if is_table:
                _read_layer(path, layer, places)
            else:  # A view is a program, which need never end.
                places.add_absent("view", layer, "")


def _require_whole(data: bytes, index: bytes) -> None:
    """An index that is cut short would lose shapes unseen, and one that repeats multiplies them."""
    body = index[_HEADER_BYTES:]
    entries = np.frombuffer(body, _INDEX_ENTRY, len(body) // _INDEX_ENTRY.itemsize)
    indexed = 2 * int(entries["length"].sum(dtype=np.uint64)) + 8 * len(entries)
    stated = 2 * int.from_bytes(index[24:28], "big")
    if stated != len(index) or indexed > len(data) - _HEADER_BYTES:
        raise InputError("the .shp and its .shx do not match: one of them is cut short or damaged")


@contextmanager
def _private_copy(files: Mapping[str, bytes]) -> Iterator[Path]:
    """Yield the path of the first file. Each is given by its suffix."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"layer{suffix}") for suffix in files]
        for path, data in zip(paths, files.values(), strict=True):
            path.write_bytes(data)
        yield paths[0]


def _layers(path: Path) -> list[tuple[str, bool]]:
    """Return the name of each layer of features, and whether it is a plain table."""
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
            query = "SELECT lower(name), rootpage FROM sqlite_master WHERE type != 'trigger'"
            schema = database.execute(query).fetchall()
            stored = {name for name, page in schema if page}
            computed = [str(name) for name, page in schema if not page]
            if "gpkg_contents" not in stored or any(name.startswith("gpkg") for name in computed):
                raise InputError("this SQLite database is not a GeoPackage; export it as one")
            query = "SELECT table_name FROM gpkg_contents WHERE data_type = 'features' LIMIT ?"
            names = [str(name) for (name,) in database.execute(query, [MAX_LAYERS + 1])]
    except sqlite3.Error as error:
        raise InputError(f"the GeoPackage cannot be read: {error}") from None
    if len(names) > MAX_LAYERS:
        raise TooLargeError(f"there are more layers than the limit of {MAX_LAYERS:,}")
    return [(name, name.lower() in stored) for name in names]


def _read_layer(path: Path, layer: str | None, places: Places) -> None:
    import shapely  # Slow to import, and most files of targets have no need of it.

    meta, geometries, columns = _load(path, layer, places)
    shapes = shapely.from_wkb(geometries, on_invalid="ignore")
    require_few_corners(int(shapely.get_num_coordinates(shapes).sum()))
    places.crs = _crs(meta["crs"], shapely.get_coordinates(shapes), places)
    rows = zip(*map(_values, columns), strict=True) if len(columns) else [()] * len(shapes)
    for number, (shape, row) in enumerate(zip(shapes, rows, strict=True), 1):
        tags = {**dict(zip(meta["fields"], row, strict=True)), TITLES: [layer or "", places.member]}
        name = name_of(tags)
        where = f"layer {layer!r}, feature {number}" if layer else f"feature {number}"
        with places.feature(f"{where} ({name!r})" if name else where):
            if shape is None:
                places.add_absent("feature with no geometry", name, where, tags)
                continue
            if places.crs:
                shape = shapely.transform(
                    shape, lambda xy: rows_to_lat_lon(places.crs, xy)[:, ::-1]
                )
            places.add_shape(name, shape, where, tags)


def _load(path: Path, layer: str | None, places: Places) -> tuple[Any, Any, Any]:
    pyogrio = import_extra("pyogrio", "Reading a shapefile or a GeoPackage")
    most = MAX_ZONES_READ if places.options.zones else MAX_TARGETS
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # What GDAL cannot read arrives with no geometry.
            meta, _, geometries, columns = pyogrio.raw.read(
                path,
                layer=layer,
                encoding=None if layer else places.options.encoding,
                force_2d=True,
                max_features=most + 1,
                datetime_as_string=True,
            )
    except UnicodeError:
        raise InputError("its attributes cannot be decoded; name their --encoding") from None
    except (RuntimeError, ValueError, LookupError) as error:
        reason = str(error).replace(f"{path.parent}/", "")
        raise InputError(f"it cannot be read: {reason}") from None
    if geometries is None:
        raise InputError("it has no geometry")
    if len(geometries) > most:
        raise TooLargeError(f"there are more features than the limit of {most:,}")
    return meta, geometries, columns


def _crs(stated: str | None, xy: Any, places: Places) -> str | None:
    crs = places.options.crs if not stated or "undefined" in stated[:40].lower() else stated
    if crs is None:
        if (np.abs(xy) > (360, 90)).any():
            raise InputError("it names no coordinate system: put its .prj beside it, or give --crs")
        places.notes.append("it names no coordinate system, and is read as longitude and latitude")
    return None if crs == "EPSG:4326" else crs


def _values(column: Any) -> list[Any]:
    return [None if isinstance(value, bytes) else value for value in column.tolist()]
