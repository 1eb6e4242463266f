"""OpenAir, the text in which glider pilots share airspace."""

import re
import reprlib
from array import array
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.readers.numbers import parse_lat_lon, parse_number
from ras_planner.formats.readers.outlines import ARC_ERROR, arc, bearing_and_distance
from ras_planner.formats.readers.places import Form, LatLon, Places, require_few_corners
from ras_planner.formats.readers.roles import Role
from ras_planner.formats.units import NAUTICAL_MILE, parse_quantity
from ras_planner.model import checks

MAX_RECORDS = 500_000  # Of one airspace
_LARGEST_RADIUS = 1_000 * NAUTICAL_MILE

_RECORD = re.compile(r"([A-Z]{1,2})(?:\s+(.*))?", re.IGNORECASE)
_START = re.compile(r"^[ \t]*A[CN][ \t]", re.MULTILINE)
_SHAPE = re.compile(r"^[ \t]*(D[PCABY][ \t]+[NS]?[ \d.]|V[ \t]+X[ \t]*=)", re.MULTILINE)
_ANGLE = r"\d[\d:. ]{0,20}"
_POSITION = re.compile(
    rf"({_ANGLE}[NS])[\s,]*({_ANGLE}[EW])|([NS] ?{_ANGLE})[\s,]*([EW] ?{_ANGLE})", re.IGNORECASE
)
_DRAWING = ("DP", "DA", "DB", "DC", "DY")
_OPENING = ("AC", "TO", "TC")  # The last two begin a line of terrain, which is no airspace.
_FOR_DISPLAY = ("SP", "SB")
# These say whom to call, and cover whole countries from the ground up.
_INFORMATION = {"FIR", "UIR", "FIS", "ACCSEC"}


class _Record(NamedTuple):
    line: int
    command: str
    text: str


def is_openair(text: str) -> bool:
    return bool(_START.search(text) and _SHAPE.search(text))


def read_openair(text: str, places: Places) -> None:
    places.crs = None
    for block in _blocks(text):
        name = next(iter(_texts(block, "AN")), "")
        where = f"line {block[0].line}"
        if block[0].command in ("TO", "TC"):
            places.skipped["terrain outline"] += 1
        elif _INFORMATION.intersection(_texts(block, "AC") + _texts(block, "AY")):
            places.skipped["flight information region"] += 1
        else:
            with places.feature(f"{where} ({name!r})"):
                _read_airspace(block, name, where, places)


def _blocks(text: str) -> Iterator[list[_Record]]:
    block: list[_Record] = []
    seen: set[str] = set()
    for number, line in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1):
        content = line[0].partition("*")[0].strip()
        match = _RECORD.fullmatch(content)
        record = _Record(number, match[1].upper() if match else "", (match and match[2]) or "")
        if not content or content.startswith("#") or record.command in _FOR_DISPLAY:
            continue
        # Some files leave out AC where the class stays the same.
        again = record.command in _OPENING or (record.command == "AN" and "AN" in seen)
        if again and (not seen.isdisjoint(_DRAWING) or record.command in seen):
            yield block
            block, seen = [], set()
        block.append(record if match else _Record(number, "", content))
        seen.add(record.command)
        if len(block) > MAX_RECORDS:
            raise TooLargeError(f"an airspace has more lines than the limit of {MAX_RECORDS:,}")
    if block:
        yield block


def _texts(block: list[_Record], command: str) -> list[str]:
    return [record.text for record in block if record.command == command]


def _read_airspace(block: list[_Record], name: str, where: str, places: Places) -> None:
    pen = _Pen()
    for record in block:
        try:
            pen.follow(record.command, record.text)
        except InputError as error:
            raise type(error)(f"line {record.line}: {error}") from None
    if not (pen.corners or pen.circles or pen.airway):
        raise InputError("it has no outline")
    tags: dict[str, Any] = {
        "lower": " / ".join(_texts(block, "AL")),
        # So small a number with no unit may be a flight level.
        "upper": re.sub(r"^(?=\d{1,3}$)", "FL", " / ".join(_texts(block, "AH"))),
        "uom": "ft",
        "dates": _texts(block, "AA"),
    }
    if 0 < len(pen.corners) // 2 < 3:
        raise InputError("its outline needs at least 3 corners")
    if pen.airway and not pen.width:
        raise InputError("an airway needs a width, as in V W=5")
    for center, radius in pen.circles:
        places.add_circle(name, center, radius, where, Role.KEEP_OUT, tags)
    shapes = ((Form.POLYGON, pen.corners, pen.error), (Form.LINE, pen.airway, pen.width / 2))
    for form, corners, width in shapes:
        if corners:
            places.add_area(
                name, where, Role.KEEP_OUT, tags, form, [np.reshape(corners, (-1, 2))], width
            )


class _Pen:
    """Draws one airspace."""

    def __init__(self) -> None:
        self.corners = array("d")  # Latitudes and longitudes in turn
        self.circles: list[tuple[LatLon, float]] = []
        self.airway: list[LatLon] = []
        self.width = 0.0
        self.error = 0.0  # The zone grows by this, so that chords lose none of it.
        self._center: LatLon | None = None
        self._clockwise = True

    def follow(self, command: str, text: str) -> None:
        if command == "V":
            variable, _, value = text.partition("=")
            self._set(variable.strip().upper(), value.strip())
        elif command == "DP":
            self.corners.extend(*_positions(text, 1))
        elif command == "DY":
            self.airway += _positions(text, 1)
        elif command == "DC":
            self.circles.append((self._known_center(), _distance(text)))
        elif command == "DA":
            if len(parts := text.split(",")) != 3:
                raise InputError("DA needs a radius and two bearings")
            bearings = [
                checks.compass(parse_number(p, "a bearing"), "a bearing") for p in parts[1:]
            ]
            self._arc(bearings, [_distance(parts[0])] * 2)
        elif command == "DB":
            ends = [bearing_and_distance(self._known_center(), end) for end in _positions(text, 2)]
            self._arc([bearing for bearing, _ in ends], [distance for _, distance in ends])
        elif not command.startswith(("A", "T")):  # These describe an airspace, and draw nothing.
            raise InputError(f"{reprlib.repr(f'{command} {text}'.strip())} is not OpenAir")

    def _set(self, variable: str, value: str) -> None:
        if variable == "X":
            (self._center,) = _positions(value, 1)
        elif variable == "D" and value in ("+", "-"):
            self._clockwise = value == "+"
        elif variable == "W":
            self.width = max(self.width, _distance(value))
        elif variable != "Z":  # The zoom at which a map shows it
            raise InputError(f"V {variable}={reprlib.repr(value)} is not OpenAir")

    def _known_center(self) -> LatLon:
        if self._center is None:
            raise InputError("a circle or an arc needs a centre before it, as in V X=...")
        return self._center

    def _arc(self, bearings: list[float], radii: list[float]) -> None:
        sign = 1 if self._clockwise else -1
        sweep = sign * ((sign * (bearings[1] - bearings[0])) % 360 or 360)
        # The two ends of a published arc seldom lie at quite the same radius.
        corners = arc(self._known_center(), [bearings[0], bearings[0] + sweep], radii)
        self.corners.frombytes(corners.tobytes())
        require_few_corners(len(self.corners) // 2)
        self.error = ARC_ERROR


def _distance(text: str) -> float:
    metres = checks.positive(parse_quantity(text, "a distance", unit="NM"), "a distance")
    return checks.within(metres, "a distance in metres", 0, _LARGEST_RADIUS)


def _positions(text: str, count: int) -> list[LatLon]:
    found = [[part.strip() for part in parts if part] for parts in _POSITION.findall(text)]
    if len(found) != count or _POSITION.sub("", text).partition(";")[0].strip(" \t,"):
        wanted = "a position" if count == 1 else "two positions"
        raise InputError(f"{reprlib.repr(text)} is not {wanted}, as in 44:00:00 N 010:01:12 E")
    return [parse_lat_lon(lat.upper(), lon.upper()) for lat, lon in found]
