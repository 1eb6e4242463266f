"""Which columns of a table hold the position and the name."""

from collections.abc import Mapping, Sequence

from ras_planner.errors import InputError
from ras_planner.formats.units import words

Columns = dict[str, int]

_WORDS = {
    "lat": {"lat", "latitude", "lattitude", "ylat", "latdd", "latdec", "latitud", "latitudine"}
    | {"breite", "breitengrad", "breedtegraad", "gpslat", "gpslatitude", "decimallatitude"},
    "lon": {"lon", "lng", "longitude", "xlong", "xlon", "londd", "longdd", "londec", "longitud"}
    | {"longitudine", "langengrad", "laengengrad", "lengtegraad", "gpslon", "gpslongitude"}
    | {"decimallongitude"},
    "x": {"x", "easting", "east", "xcoord", "utmx", "rechtswert"},
    "y": {"y", "northing", "north", "ycoord", "utmy", "hochwert"},
    "pair": {"coordinates", "coords", "latlon", "latlng", "latlong", "wkt", "geometry", "geom"},
}
# These also mean other things ("long name", "Länge" as length), so they are a last resort.
_WEAK_WORDS = {"lon": {"long", "lange", "laenge"}, "pair": {"location", "position", "gps"}}
_ID_NAMES = ("id", "name", "target", "label", "title", "ident", "waypoint", "station", "site")
_EXTRAS = {
    "priority": "priority",
    "headingdeg": "heading_deg",
    "radius": "radius",
    "radiusm": "radius",
}
POSITIONS = (("lat", "lon"), ("x", "y"), ("pair",))


def is_header(cells: Sequence[str], chosen: Mapping[str, str]) -> bool:
    return any(all(_candidates(cells, role, chosen) for role in roles) for roles in _ways(chosen))


def find_columns(header: Sequence[str], chosen: Mapping[str, str]) -> tuple[Columns, list[str]]:
    """Return each column's index by its role, and notes on the choice."""
    ways = [w for w in _ways(chosen) if all(_candidates(header, role, chosen) for role in w)]
    columns = {role: _only(header, role, chosen) for role in ways[0]}
    if len(set(columns.values())) < len(columns):
        if chosen.keys() & columns.keys():
            raise InputError(f"one column cannot be both {' and '.join(columns)}")
        columns = {"pair": next(iter(columns.values()))}
    notes = []
    if ways[:2] == list(POSITIONS[:2]):
        unused = [_candidates(header, role, chosen)[0] for role in "xy"]
        if not set(unused) & set(columns.values()):
            notes.append(
                f"it has both geographic and projected columns: {header[unused[0]]!r} and "
                f"{header[unused[1]]!r} are not used (--x-column and --y-column pick them)"
            )
    names = ["".join(words(cell)) for cell in header]
    columns |= {_EXTRAS[name]: index for index, name in enumerate(names) if name in _EXTRAS}
    if "id" in chosen:
        columns["id"] = _only(header, "id", chosen)
    return columns, notes


def _ways(chosen: Mapping[str, str]) -> Sequence[tuple[str, ...]]:
    return [roles for roles in POSITIONS if chosen.keys() & set(roles)] or POSITIONS


def _candidates(header: Sequence[str], role: str, chosen: Mapping[str, str]) -> list[int]:
    if role in chosen:
        wanted = chosen[role].strip().casefold()
        found = [index for index, cell in enumerate(header) if cell.casefold() == wanted]
        if not found and wanted.isdecimal() and 0 < int(wanted) <= len(header):
            return [int(wanted) - 1]
        return found
    split = [words(cell) for cell in header]
    for known in (_WORDS[role], _WEAK_WORDS.get(role, set())):
        if found := [i for i, parts in enumerate(split) if known & {*parts, "".join(parts)}]:
            return found
    return []


def _only(header: Sequence[str], role: str, chosen: Mapping[str, str]) -> int:
    found = _candidates(header, role, chosen)
    if not found:
        raise InputError(f"there is no column {chosen[role]!r} among {', '.join(header[:40])}")
    if len(found) > 1 and role != "pair":
        listed = " and ".join(f"{header[index]!r} (column {index + 1})" for index in found[:6])
        raise InputError(f"{listed} could each be {role}: pick one with --{role}-column")
    return found[0]


def id_columns(header: Sequence[str]) -> list[int]:
    """Return the columns that may name a target, the likeliest first."""
    names = ["".join(words(cell)) for cell in header]
    exact = [names.index(name) for name in _ID_NAMES if name in names]
    ends = [words(cell)[-1:] for cell in header]
    return exact + [i for last in (["id"], ["name"]) for i, end in enumerate(ends) if end == last]
