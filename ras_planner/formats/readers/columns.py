"""Which columns of a table hold the position and the name."""

import re
from collections.abc import Mapping, Sequence

from ras_planner.errors import InputError
from ras_planner.formats.readers.places import ReadOptions
from ras_planner.formats.units import LENGTH, words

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
_EXTRAS = {"priority": "priority", "headingdeg": "heading_deg"}
# These head the further columns over which one angle may be spread.
MINUTES = re.compile(r"m|mm|mins?|minut[a-z]*")
SECONDS = re.compile(r"s|ss|secs?|se[ckg][ou]nd[a-z]*")
HEMISPHERE = re.compile(r"n|s|e|w|ns|ew|h|hem|hemi[a-z]*|ref|dir|direction|cardinal|sign")
# These say how a position is written, and not whose position it is.
_NOTATION = re.compile(r"d|dd|deg[a-z]*|dec|decimal|wgs|in|[nsew]|north|south|east|west|utm")
_JOINED = re.compile(r"(lat|long?)(deg|min|sec|ns|ew|dir|hem|ref)")
POSITIONS = (("lat", "lon"), ("x", "y"), ("pair",))


def is_header(cells: Sequence[str], chosen: Mapping[str, str]) -> bool:
    return any(all(_candidates(cells, role, chosen) for role in roles) for roles in _ways(chosen))


def find_columns(header: Sequence[str], options: ReadOptions) -> tuple[Columns, list[str]]:
    """Return each column's index by its role, and notes on the choice."""
    chosen = options.columns
    ways = [w for w in _ways(chosen) if all(_candidates(header, role, chosen) for role in w)]
    columns = {role: _only(header, role, options) for role in ways[0]}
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
    if "heading_deg" in columns and any(name.startswith(("gimbal", "curvesize")) for name in names):
        heading = header[columns.pop("heading_deg")]
        notes.append(f"{heading!r} is where a multirotor points, not a course, and is not used")
    if "id" in chosen:
        columns["id"] = _only(header, "id", options)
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
    split = [_words(cell) for cell in header]
    for known in (_WORDS[role], _WEAK_WORDS.get(role, set())):
        if found := [i for i, parts in enumerate(split) if known & {*parts, "".join(parts)}]:
            return found
    return []


def _words(heading: str) -> list[str]:
    parts: list[str] = []
    for word in words(heading):
        joined = _JOINED.fullmatch(word)
        parts += joined.groups() if joined else [word]
    return parts


def qualifiers(heading: str, role: str) -> list[str] | None:
    """Return the words beside that for the role, as ["min"] of "lat_min", if it has that word."""
    known = _WORDS[role] | _WEAK_WORDS.get(role, set())
    parts = _words(heading)
    if "".join(parts) in known:
        return []
    return [word for word in parts if word not in known] if known & set(parts) else None


def _likeliest(header: Sequence[str], role: str, found: list[int], zones: bool) -> list[int]:
    """Prefer "latitude" to "lat (deg)", that to "poi_latitude", and that to "lat_min"."""

    def doubt(index: int) -> int:
        rest = qualifiers(header[index], role) or []
        if role in ("lat", "lon") and _is_part(rest):
            return 3
        if zones:  # Any second position may be the other end or corner of the zone.
            return 0
        plain = all(_NOTATION.fullmatch(word) or word in LENGTH.factors for word in rest)
        return 2 if not plain else 1 if rest else 0

    least = min(map(doubt, found), default=0)
    return [index for index in found if doubt(index) == least]


def _is_part(rest: Sequence[str]) -> bool:
    if any(word.startswith("deg") for word in rest):
        return False
    return any(kind.fullmatch(word) for kind in (MINUTES, SECONDS, HEMISPHERE) for word in rest)


def _only(header: Sequence[str], role: str, options: ReadOptions) -> int:
    chosen = options.columns
    found = _candidates(header, role, chosen)
    if role not in chosen and role != "pair":
        found = _likeliest(header, role, found, options.zones)
    if not found:
        raise InputError(f"there is no column {chosen[role]!r} among {', '.join(header[:40])}")
    if len(found) > 1 and role != "pair":
        listed = " and ".join(f"{header[index]!r} (column {index + 1})" for index in found[:6])
        advice = "keep only one" if options.zones else f"pick one with --{role}-column"
        raise InputError(f"{listed} could each be {role}: {advice}")
    return found[0]


def id_columns(header: Sequence[str]) -> list[int]:
    """Return the columns that may name a target, the likeliest first."""
    names = ["".join(words(cell)) for cell in header]
    exact = [names.index(name) for name in _ID_NAMES if name in names]
    ends = [words(cell)[-1:] for cell in header]
    return exact + [i for last in (["id"], ["name"]) for i, end in enumerate(ends) if end == last]
