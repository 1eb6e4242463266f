"""Opening an elevation file, and reading windows of it in metres."""

import os
import stat
import threading
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ras_planner.errors import InputError, TooLargeError
from ras_planner.extras import import_extra
from ras_planner.model.scenario import HIGHEST_GROUND, LOWEST_GROUND
from ras_planner.model.trajectory import Floats

if TYPE_CHECKING:
    import pyproj

MAX_BLOCK_CELLS = 64_000_000  # A block is unpacked whole, however little of it is needed.

_METRES_IN = {
    **dict.fromkeys(("m", "metre", "meter", "metres", "meters"), 1.0),
    **dict.fromkeys(("dm", "decimetre", "decimeter", "decimetres", "decimeters"), 0.1),
    **dict.fromkeys(("cm", "centimetre", "centimeter", "centimetres", "centimeters"), 0.01),
    **dict.fromkeys(("mm", "millimetre", "millimeter", "millimetres", "millimeters"), 0.001),
    **dict.fromkeys(("ft", "foot", "feet", "international foot"), 0.3048),
    **dict.fromkeys(("us survey foot", "us survey feet", "ftus", "us-ft", "foot_us"), 1200 / 3937),
}


class TerrainError(InputError):
    """An elevation file cannot be used, or has no data where it is needed."""


def file_state(path: str) -> tuple[int, int]:
    """Return what changes when a file does. Only a plain file will do, and never an address."""
    try:
        state = os.stat(path)
    except (OSError, ValueError) as error:
        why = error.strerror if isinstance(error, OSError) else error
        raise TerrainError(f"terrain {path} cannot be read: {why}") from None
    if not stat.S_ISREG(state.st_mode):
        raise TerrainError(f"terrain {path} is not a file: name each GeoTIFF or .hgt file")
    return state.st_mtime_ns, state.st_size


class ElevationFile:
    """One band of heights, with its coordinate system. `to_map` takes (column, row, 1) to that."""

    def __init__(self, path: str) -> None:
        self.name = os.path.basename(path)
        self._rasterio = import_extra("rasterio", "terrain")
        self._lock = threading.Lock()  # GDAL lets one thread at a time use a file.
        self._dataset = dataset = self._open(path)
        self.width: int = dataset.width
        self.height: int = dataset.height
        self.to_map = np.reshape(dataset.transform[:6], (2, 3))
        self._require_heights()
        self.crs = self._coordinate_system()
        unit = self._metres_in_a_unit()
        self._scale = dataset.scales[0] * unit
        self._offset = dataset.offsets[0] * unit

    def window(self, left: int, top: int, right: int, bottom: int) -> Floats:
        """Return rows of heights in metres, with NaN in voids and beyond the file's edges."""
        heights = np.full((bottom - top, right - left), np.nan)
        rows = (max(top, 0), min(bottom, self.height))
        columns = (max(left, 0), min(right, self.width))
        if rows[0] >= rows[1] or columns[0] >= columns[1]:
            return heights
        try:
            with self._lock, self._rasterio.Env():
                stored = self._dataset.read(1, window=(rows, columns), masked=True)
        except self._rasterio.errors.RasterioError:
            raise self._refusal("is damaged, or cut short") from None
        metres = stored.astype(float).filled(np.nan) * self._scale + self._offset
        # Many files mark their voids with a number such as -9999, and do not say so.
        metres[(metres < LOWEST_GROUND) | (metres > HIGHEST_GROUND)] = np.nan
        heights[rows[0] - top : rows[1] - top, columns[0] - left : columns[1] - left] = metres
        return heights

    def _open(self, path: str) -> Any:
        # Other drivers would follow a file's references to other files, and to servers.
        is_tile = path.lower().endswith((".hgt", ".hgt.zip"))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", self._rasterio.errors.NotGeoreferencedWarning)
                return self._rasterio.open(Path(path), driver="SRTMHGT" if is_tile else "GTiff")
        except (self._rasterio.errors.RasterioError, ValueError):
            if is_tile:
                raise self._refusal(
                    "is not an SRTM tile: it must be whole, and be named for its south-west "
                    "corner, as N44W072.hgt is"
                ) from None
            raise self._refusal(
                "cannot be read as a GeoTIFF or an .hgt tile: gdal_translate converts other formats"
            ) from None

    def _require_heights(self) -> None:
        dataset = self._dataset
        colours = {each.name for each in dataset.colorinterp} & {"red", "palette"}
        if colours or dataset.dtypes[0].startswith("complex"):
            raise self._refusal("is a picture, and not a grid of heights")
        if dataset.count > 1 and dataset.colorinterp[1].name != "alpha":
            raise self._refusal(
                f"has {dataset.count} bands: take out that of the heights with gdal_translate -b"
            )
        rows, columns = dataset.block_shapes[0]
        if rows * columns > MAX_BLOCK_CELLS:
            raise TooLargeError(
                f"terrain {self.name} is stored in blocks of {rows * columns:,} cells, and the "
                f"limit is {MAX_BLOCK_CELLS:,}: write it again with gdal_translate -co TILED=YES"
            )

    def _coordinate_system(self) -> "pyproj.CRS":
        import pyproj

        stated = self._dataset.crs
        crs = pyproj.CRS.from_wkt(stated.to_wkt()) if stated else None
        transform = self._dataset.transform
        placed = not (transform.is_identity or transform.is_degenerate)
        if crs is None or not (placed and (crs.is_geographic or crs.is_projected)):
            raise self._refusal("does not say where it lies: it needs a coordinate system")
        return crs

    def _metres_in_a_unit(self) -> float:
        if unit := (self._dataset.units[0] or "").strip():
            if unit.lower() not in _METRES_IN:
                raise self._refusal(f"gives its heights in {unit!r}, which is no known length")
            return _METRES_IN[unit.lower()]
        axes = self.crs.axis_info
        for axis in axes:
            if axis.direction == "up":
                return float(axis.unit_conversion_factor)
        if self.crs.is_projected and axes[0].unit_conversion_factor != 1:
            raise self._refusal(
                f"is mapped by the {axes[0].unit_name}, and does not say whether its heights are "
                "too: set their unit with gdal_edit -units ft, or -units m"
            )
        return 1.0

    def _refusal(self, text: str) -> TerrainError:
        return TerrainError(f"terrain {self.name} {text}")
