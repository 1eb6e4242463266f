"""x and y columns, with the unit, UTM zone or coordinate system that the table gives them."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np
import pyproj
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import UTMConversion

from ras_planner.errors import InputError
from ras_planner.formats.geodesy import MAX_FLAT_RADIUS
from ras_planner.formats.positions import distances, lat_lon
from ras_planner.formats.readers.crs import to_lat_lon
from ras_planner.formats.readers.numbers import parse_number
from ras_planner.formats.readers.places import ReadOptions
from ras_planner.formats.readers.table_text import Table
from ras_planner.formats.units import LENGTH, parse_quantity, split_unit, words

_ZONE_WORDS = {"zone", "utm", "utmzone", "zona", "fuso", "huso", "fuseau", "gzd"}
_ZONE_FILLERS = {"grid", "number", "no", "nr", "num", "mga", "wgs"}
_LETTER_WORDS = ("band", "hem", "ns", "zoneletter", "utmband", "utmletter", "latband", "letter")
_SYSTEM_HEADINGS = {"epsg", "epsgcode", "crs", "srid", "srs"}
_ZONE = re.compile(r"(?:utm|zone|\s)*0?([1-9]|[1-5]\d|60)(?:\.0)? *([c-x]|north|south)?", re.I)
_ZONE_IN_HEADING = re.compile(r"(?:utm|zone|mga)[\W_]*(\d\d?(?: ?[a-z])?)(?![a-z\d])", re.I)
_EPSG_IN_HEADING = re.compile(r"epsg[\W_]*(\d{4,5})", re.I)
_EASTINGS = (100_000, 900_000)  # UTM has no others.


class GridColumns:
    """Reads a row's x and y: as latitude and longitude, if anything says where they lie."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self._options = options
        self._axes = [table.columns["x"], table.columns["y"]]
        self._units = [split_unit(table.header[index])[1] for index in self._axes]
        headings = " ".join(table.header[index] for index in self._axes)
        names = ["".join(words(heading)) for heading in table.header]
        code = _EPSG_IN_HEADING.search(headings)
        self._crs = f"EPSG:{code[1]}" if code else options.crs
        self._system = next((i for i, name in enumerate(names) if name in _SYSTEM_HEADINGS), None)
        pairs = self._numbers(table)
        is_utm = any(_EASTINGS[0] < x * _factor(self._units[0]) < _EASTINGS[1] for x, _ in pairs)
        zone = _ZONE_IN_HEADING.search(headings)
        self._heading_zone = zone[1] if zone and is_utm and not code else ""
        self._zone = self._zone_column(table) if is_utm else None
        self._letter = next((i for i, n in enumerate(names) if n.startswith(_LETTER_WORDS)), None)
        stated = {self._heading_zone} if self._zone is None else set(table.filled(self._zone))
        if not (self._crs or options.bases) and len(stated) == 1:
            # The fleet is in metres too, and so this one zone is its frame.
            self._zone = None
            self._heading_zone = ""
        if self._zone is None and not self._heading_zone:
            self._letter = None
        self._in_degrees = options.zones and not self._crs and _near(pairs, options)
        self.indices = [i for i in (self._zone, self._letter, self._system) if i is not None]

    def read(self, cells: Sequence[str]) -> dict[str, float]:
        crs = self._crs_of(cells)
        x, y = (
            _in_unit(cells[index], name, unit, crs)
            for index, name, unit in zip(self._axes, "xy", self._units, strict=True)
        )
        if crs is None and not self._in_degrees:
            return {"x": x, "y": y}
        lat, lon = lat_lon(y, x) if crs is None else to_lat_lon(crs, x, y)
        return {"lat": lat, "lon": lon}

    def _numbers(self, table: Table) -> list[tuple[float, float]]:
        pairs = []
        for row in table.rows:
            with suppress(InputError):  # Such a row is refused when it is read.
                x, y = (parse_number(row.cells[index], "") for index in self._axes)
                pairs.append((x, y))
        return pairs

    def _zone_column(self, table: Table) -> int | None:
        for index, heading in enumerate(table.header):
            own = set(words(heading)) - _ZONE_FILLERS
            if index in self._axes or not own or not own <= _ZONE_WORDS:
                continue
            # A bare "zone" may also name a part of the site.
            plausible = not self._crs or _utm_of(self._crs) is not None
            if "utm" in "".join(own) or (
                plausible and any(map(_ZONE.fullmatch, table.filled(index)))
            ):
                return index
        return None

    def _crs_of(self, cells: Sequence[str]) -> str | None:
        if self._system is not None and (code := cells[self._system]):
            return f"EPSG:{code}" if code.isdecimal() else code
        if self._zone is None and not self._heading_zone:
            return self._crs
        text = self._heading_zone if self._zone is None else cells[self._zone]
        letter = "" if self._letter is None else cells[self._letter]
        zone = _ZONE.fullmatch(text + letter) or _ZONE.fullmatch(text)
        if not zone:
            raise InputError(f"{text[:20]!r} is not a UTM zone, as in 32 or 32T")
        number = int(zone[1])
        given = _utm_of(self._crs) if self._crs else None
        if self._crs and (given is None or (number - given[0] + 1) % 60 > 2):
            raise InputError(
                f"it gives UTM zone {number}, which does not agree with {self._crs}: leave out "
                "--crs, or rename the column if it is no UTM zone"
            )
        return _utm(self._crs, number, self._is_south((zone[2] or "").upper(), given))

    def _is_south(self, letter: str, given: tuple[int, bool] | None) -> bool:
        # "S" is the southern hemisphere to some, and to others the band from 32° to 40° north.
        if letter not in ("", "S"):
            return letter == "SOUTH" or letter < "N"
        if given is not None:
            return given[1]
        if not self._options.bases:
            raise InputError("its UTM zone may be north or south: name one with --crs")
        return self._options.bases[0][0] < 0


def _factor(unit: str) -> float:
    return LENGTH.factors.get(unit, 1.0)


def _near(pairs: Sequence[tuple[float, float]], options: ReadOptions) -> bool:
    """Map programs also call longitude and latitude X and Y. The fleet's place tells which."""
    degrees = np.reshape(pairs, (-1, 2))[:, ::-1]
    if not options.bases or not (np.abs(degrees) <= (90, 180)).all():
        return False
    return bool((distances(degrees, options.bases[0]) < MAX_FLAT_RADIUS).any())


def _in_unit(cell: str, name: str, unit: str, crs: str | None) -> float:
    """Return a coordinate in its system's own unit, or in metres if there is none."""
    if not unit:
        return parse_number(cell, name)
    metres = parse_quantity(cell, name, unit=unit)
    own = _metres_in_unit(crs) if crs else 1.0
    # A state's grid may count in survey feet, which headings also call feet.
    return metres / (_factor(unit) if math.isclose(own, _factor(unit), rel_tol=1e-4) else own)


@lru_cache(maxsize=8)
def _system(crs: str) -> pyproj.CRS:
    try:
        return pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f"the coordinate system {crs!r} is unknown") from None


def _metres_in_unit(crs: str) -> float:
    if not _system(crs).is_projected:
        raise InputError(f"its headings give lengths, but {crs} is in degrees")
    return float(_system(crs).axis_info[0].unit_conversion_factor)


@lru_cache(maxsize=8)
def _utm_of(crs: str) -> tuple[int, bool] | None:
    """Return a system's UTM zone and whether it is a southern one, or None if it is not UTM."""
    operation = _system(crs).coordinate_operation
    found = re.search(r"=utm \+zone=(\d+)( \+south)?", (operation and operation.to_proj4()) or "")
    return (int(found[1]), bool(found[2])) if found else None


@lru_cache(maxsize=8)
def _utm(crs: str | None, zone: int, south: bool) -> str:
    """Return a zone on the datum of `crs`, or else on WGS-84."""
    if crs is None:
        return f"EPSG:{(32700 if south else 32600) + zone}"
    if _utm_of(crs) == (zone, south):
        return crs
    conversion = UTMConversion(str(zone), "S" if south else "N")
    return str(ProjectedCRS(conversion, geodetic_crs=_system(crs).geodetic_crs).to_wkt())
