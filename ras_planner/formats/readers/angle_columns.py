"""A latitude or longitude whose minutes or hemisphere stand in other columns, or in its heading."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ras_planner.errors import InputError
from ras_planner.formats.readers.columns import HEMISPHERE, MINUTES, SECONDS, qualifiers
from ras_planner.formats.readers.numbers import parse_degrees
from ras_planner.formats.readers.table_text import Table
from ras_planner.formats.units import words

_NAMES = {"lat": "latitude", "lon": "longitude"}
_LETTERS = {"lat": "NS", "lon": "EW"}
_SIDES = {
    word: letters
    for letters, spellings in {
        "N": "n north nord norte",
        "S": "s south sud sur sul",
        "E": "e east est este ost",
        "W": "w west ouest oeste ovest",
        **{corner: corner.lower() for corner in ("NE", "NW", "SE", "SW")},
    }.items()
    for word in spellings.split()
}
_WHOLE = re.compile(r"[NSEW]? ?[-+\u2212]?\d+([.,]0*)? ?°? ?[NSEW]?")
_SIXTIETHS = re.compile(r"[0-5]?\d([.,]\d*)? ?['\"\u2032\u2033]* ?[NSEW]?")
_SPELLED_PART = re.compile(r"min|se[ck]")
_PLAIN_DECIMAL = re.compile(r"[-+]?\d+[.,]\d+")
# In a heading, the S and W of these are no hemispheres.
_NO_SIDE = re.compile(r"'s\b|w84|(?<![a-z])m\W+s\b", re.IGNORECASE)
_SIGNED = re.compile(
    r"neg|minus|[-\u2212] ?(ve)? ?=? ?[sw]\b.?$|\b[sw] ?=? ?[-\u2212]", re.IGNORECASE
)
_OTHER_UNITS = {"rad", "radian", "radians", "gon", "grads"}


class AngleColumns(NamedTuple):
    role: str
    parts: list[int]  # Degrees, and perhaps minutes and seconds
    hemisphere: int | None
    heading_side: str  # "S" or "W" where the heading says so, and otherwise ""

    @property
    def indices(self) -> list[int]:
        return self.parts if self.hemisphere is None else [*self.parts, self.hemisphere]

    def read(self, cells: Sequence[str]) -> float:
        name = _NAMES[self.role]
        letters = _LETTERS[self.role]
        text = cells[self.parts[0]]
        if not all(cells[index] for index in self.parts[1:]) and text:
            raise InputError(f"the minutes or seconds of its {name} are empty")
        if text and len(self.parts) > 1:
            whole = re.sub(r"[.,]0*(?!\d)", "", text)
            text = " ".join([whole, *(cells[index] for index in self.parts[1:])])
        own = re.findall(rf"(?<![a-z])[{letters}](?![a-z])", text, re.IGNORECASE)
        side = "" if own else self.heading_side
        if self.hemisphere is not None and cells[self.hemisphere]:
            side = _side(cells[self.hemisphere], self.role)
            if not side:
                raise InputError(f"{cells[self.hemisphere][:20]!r} is no hemisphere of a {name}")
        elif self.hemisphere is not None and not (own or side):
            raise InputError(f"the hemisphere of its {name} is empty")
        degrees = parse_degrees(text, name, letters)
        if (side == letters[0] and degrees < 0) or (own and side == letters[1] and degrees > 0):
            raise InputError(f"{name} {text!r} contradicts its hemisphere, {side}")
        return -abs(degrees) if side == letters[1] else degrees


def angle_columns(table: Table) -> tuple[AngleColumns, AngleColumns]:
    """Return how to read latitude and longitude, or refuse a layout that might be misread."""
    lat, lon = (_columns_of(table, role) for role in ("lat", "lon"))
    if len(lat.parts) != len(lon.parts):
        odd = max(lat.parts, lon.parts, key=len)[-1]
        raise InputError(
            f"{_named(table, odd)} may be part of an angle, but latitude and longitude do not both "
            "have such a column: give decimal degrees, or rename it"
        )
    if all(_is_whole(table, angle.parts[-1]) for angle in (lat, lon)):
        free = _free(table, [*lat.indices, *lon.indices])
        unused = [index for index in free if _holds_sixtieths(table, index)]
        after = [angle.parts[-1] + 1 for angle in (lat, lon)]
        headed = [i for i in unused if any(map(_SPELLED_PART.match, words(table.header[i])))]
        if doubtful := (after if set(after) <= set(unused) else headed):
            raise InputError(
                f"{_named(table, doubtful[0])} may be part of the latitude or longitude, which are "
                "whole numbers: head such columns lat_min, lat_sec, lon_min and lon_sec"
            )
    return lat, lon


def _named(table: Table, index: int) -> str:
    heading = table.header[index] if table.headed else ""
    return f"{heading!r} (column {index + 1})" if heading else f"column {index + 1}"


def _columns_of(table: Table, role: str) -> AngleColumns:
    parts = [table.columns[role]]
    for kind, mark in ((MINUTES, "'"), (SECONDS, '"')):
        # Only a whole number has sixtieths; "minutes" beside decimal degrees is something else.
        found = _is_whole(table, parts[-1]) and _next_part(table, role, parts, kind, mark)
        if not found:
            break
        parts += found
    if len(parts) == 1:
        _require_degrees(table, parts[0])
    side = _heading_side(table, role)
    return AngleColumns(role, parts, _hemisphere_column(table, role, parts), side)


def _is_whole(table: Table, index: int) -> bool:
    # One stray row, as of totals, must not change how the others are read.
    cells = [cell for cell in table.filled(index) if cell[-1].isdigit() or _WHOLE.fullmatch(cell)]
    return 2 * sum(bool(_WHOLE.fullmatch(cell)) for cell in cells) > len(cells)


def _holds_sixtieths(table: Table, index: int) -> bool:
    cells = list(table.filled(index)) if index < len(table.header) else []
    return bool(cells) and all(map(_SIXTIETHS.fullmatch, cells))


def _free(table: Table, parts: Sequence[int]) -> Iterable[int]:
    taken = {*parts, *table.columns.values()}
    return (index for index in range(len(table.header)) if index not in taken)


def _next_part(
    table: Table, role: str, parts: Sequence[int], kind: re.Pattern[str], mark: str
) -> list[int]:
    """Return the column of minutes or seconds, if one names the axis or else follows the last."""
    follower = []
    for index in _free(table, parts):
        heading = table.header[index]
        rest = qualifiers(heading, role)
        if rest is not None and (mark in heading or any(map(kind.fullmatch, rest))):
            return [index]
        if index == parts[-1] + 1 and table.headed:
            own = words(heading)
            named = heading.strip("()[]") == mark or (len(own) == 1 and kind.fullmatch(own[0]))
            if named or (not heading and _holds_sixtieths(table, index)):
                follower = [index]
    return follower


def _require_degrees(table: Table, index: int) -> None:
    """Refuse numbers that pass for decimal degrees, where the heading says that they are not."""
    heading = table.header[index]
    own = set(words(heading))
    packed = re.search(r"d\.mm", heading, re.IGNORECASE) or ("dms" in own and "dd" not in own)
    if own & _OTHER_UNITS or (packed and any(map(_PLAIN_DECIMAL.fullmatch, table.filled(index)))):
        raise InputError(
            f"by its heading, {_named(table, index)} is not in decimal degrees: write its angles "
            "as in 33.955 or 33°57'18\", and leave the unit out of the heading"
        )


def _side(text: str, role: str) -> str:
    """Return the one hemisphere of this axis that some text names, or else ""."""
    named = {letter for word in words(text) for letter in _SIDES.get(word, "")}
    own = named & set(_LETTERS[role])
    return own.pop() if len(own) == 1 else ""


def _heading_side(table: Table, role: str) -> str:
    index = table.columns[role]
    heading = table.header[index]
    if role == "lon" and "o" in words(heading):
        raise InputError(f"the O of {heading!r} is east or west by the language: write E or W")
    # "SW corner" names a place, and not a hemisphere.
    single = [word for word in words(_NO_SIDE.sub(" ", heading)) if len(_SIDES.get(word, "")) == 1]
    side = _side(" ".join(single), role)
    if side != _LETTERS[role][1] or _SIGNED.search(heading.partition(" ")[2]):
        return ""
    if len({cell[0] in "-\u2212" for cell in table.filled(index) if cell[-1].isdigit()}) > 1:
        raise InputError(
            f"{heading!r} names a hemisphere, yet only some of its values have a minus sign: "
            f"give signed degrees, and leave the {side} out of the heading"
        )
    return side


def _hemisphere_column(table: Table, role: str, parts: Sequence[int]) -> int | None:
    """Return the column that is headed as the hemisphere, or refuse one that only might be it."""
    doubtful = None
    for index in _free(table, parts):
        cells = set(table.filled(index))
        if _is_headed_hemisphere(table, index, role):
            if any(_side(cell, role) for cell in cells):
                return index
            # That of the other axis may have the same heading, and "lat_ref" may be a latitude.
            if not all(cell.lower() in _SIDES or _PLAIN_DECIMAL.fullmatch(cell) for cell in cells):
                raise InputError(f"{_named(table, index)} must hold N, S, E or W")
        elif cells and all(cell.lower() in _SIDES and _side(cell, role) for cell in cells):
            heading = words(table.header[index]) if table.headed else []
            if not heading or (index == parts[-1] + 1 and _is_repeated(table, index)):
                return index
            if any(_side(cell, role) == _LETTERS[role][1] for cell in cells):
                doubtful = index
    is_signed = any(cell[0] in "-\u2212" or cell[-1].isalpha() for cell in table.filled(parts[0]))
    if doubtful is not None and not is_signed:
        raise InputError(
            f"{_named(table, doubtful)} may be the hemisphere of the {_NAMES[role]}: head it "
            f"{'/'.join(_LETTERS[role])} if it is, and otherwise remove it"
        )
    return None


def _is_headed_hemisphere(table: Table, index: int, role: str) -> bool:
    """As by "lat_dir", "hemisphere" or "N/S". A bare "direction" may be that of anything."""
    heading = table.header[index]
    if rest := qualifiers(heading, role):
        return all(map(HEMISPHERE.fullmatch, rest))
    sides = "".join(_SIDES.get(word, word.upper()) for word in words(heading) if word != "or")
    return sides.startswith("HEM") or sides in (_LETTERS[role], _LETTERS[role][::-1])


def _is_repeated(table: Table, index: int) -> bool:
    """Whether a heading stands twice, as "Dir" does after the latitude and the longitude."""
    return table.header.count(table.header[index]) == 2
