"""Small files that ask for much, read in a process with capped memory and processor time."""

import json
import os
import resource
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from support import zone_files as files
from support.files import write
from support.zone_files import box, zipped

from ras_planner.formats.readers.places import MAX_ZONES_READ

MEMORY = 2 * 2**30  # Of address space, half of which the libraries reserve and never touch
CPU_SECONDS = 60
READER = """
import json, sys
from ras_planner.errors import InputError
from ras_planner.formats.readers.detect import read_places
from ras_planner.formats.readers.places import ReadOptions

said = {}
for path in sys.argv[1:]:
    try:
        read_places(path, ReadOptions(zones=True, keep_out=True))
    except InputError as error:
        said[path.rpartition("/")[2]] = str(error)
print(json.dumps(said))
"""
REFUSALS = {
    "arcs": "more corners than the limit",
    "circles": "more zones than the limit",
    "many members": "more files than the limit",
    "many large members": "zip bomb",
    "nested": "nested deeper",
    "bombs in a zip": "zip bomb",
    "repeated shape": "do not match",
    "claimed corners": "cannot be read",
    "endless view": "the view 'endless'",
    "many rows": "more features than the limit",
    "ed269": "are not understood",
    "esri": "nesting",
}


def changed_geopackage(folder, script):
    path = write(folder, "changed.gpkg", files.geopackage([box(0, 0, 9)]))
    with closing(sqlite3.connect(path)) as database:
        triggers = database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        database.executescript("".join(f'DROP TRIGGER "{name}";' for (name,) in triggers) + script)
    return path.read_bytes()


def demanding_files(folder):
    airspace = "AC R\nV X=47:00:00 N 008:00:00 E\n"
    yield "arcs", airspace + "DA 900,0,359\n" * 5_000
    yield "circles", airspace + "DC 1\n" * (MAX_ZONES_READ + 1)
    yield "many members", zipped({f"{number}.kml": "" for number in range(10_001)})
    yield "many large members", zipped({f"{number}.kml": " " * 900_000 for number in range(30)})
    yield "nested", zipped({"a.zip": zipped({"b.zip": zipped({"c.kml": "<kml/>"})})})
    inner = zipped({"a.kml": " " * 900_000})
    yield "bombs in a zip", zipped({f"{number}.zip": inner for number in range(500)})

    parts = files.gis_files([box(0, 0, 9)], ".shp")
    index = parts["Polygon.shx"] + parts["Polygon.shx"][100:] * 50_000
    index = index[:24] + (len(index) // 2).to_bytes(4, "big") + index[28:]
    yield "repeated shape", zipped(parts | {"Polygon.shx": index})
    shapes = bytearray(parts["Polygon.shp"])
    shapes[148:152] = (2**31 - 1).to_bytes(4, "little")
    yield "claimed corners", zipped(parts | {"Polygon.shp": bytes(shapes)})

    counting = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n {})"
    view = f"CREATE VIEW endless AS {counting.format('')} SELECT i FROM n;"
    view += "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('endless', 'features');"
    yield "endless view", changed_geopackage(folder, view)
    rows = counting.format(f"LIMIT {MAX_ZONES_READ}")
    rows += " INSERT INTO Polygon (name) SELECT '' FROM n; DELETE FROM gpkg_ogr_contents;"
    yield "many rows", changed_geopackage(folder, rows)

    zones = [{"geometry": [{"horizontalProjection": {}}]}, *[0] * MAX_ZONES_READ]
    yield "ed269", {"features": zones}
    yield "esri", '{"geometryType": "", "features": ' + "[" * 100_000


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demanding")
    paths = [write(folder, name, content) for name, content in demanding_files(folder)]
    command = [sys.executable, "-c", READER, *paths]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # Each thread reserves memory.
    done = subprocess.run(
        command, preexec_fn=cap, env=environment, capture_output=True, check=False
    )
    assert done.returncode == 0, done.stderr.decode()
    return json.loads(done.stdout)


@pytest.mark.parametrize("name", REFUSALS)
def test_a_file_past_a_limit_is_refused_within_the_caps(refusals, name):
    assert REFUSALS[name] in refusals[name]
