"""Numbers and angles as people type them."""

import re
import reprlib
import unicodedata
from collections.abc import Iterator

from ras_planner.errors import InputError
from ras_planner.formats.positions import lat_lon

# A spreadsheet's error values also begin with "#".
COMMENT = re.compile(r"#(?!DIV/0!|N/A|VALUE!|REF!|NAME\?|NUM!|NULL!)|//")
MGRS = re.compile(r"\b\d\d? ?[C-HJ-NP-X] ?[A-HJ-NP-Z][A-HJ-NP-V] ?\d{2,5} ?\d{2,5}\b")
MGRS_REFUSAL = "MGRS grid references are not read: convert them to latitude and longitude, or UTM"

_LONGEST = 64  # No number is longer, and the patterns below need never see more.
_LOOK_ALIKES = str.maketrans(
    {
        **dict.fromkeys("\u2212\u2013\u2014\u2011", "-"),
        **dict.fromkeys("\u2032\u2019\u2018\u00b4`", "'"),
        **dict.fromkeys("\u2033\u201d\u201c", '"'),
        **dict.fromkeys("\u00ba\u02da", "°"),
        **dict.fromkeys("\u200b\u200e\u200f\ufeff"),
    }
)
_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ ',.])\d{3}(\1\d{3})*(?P<fraction>(?!\1)[.,]\d+)?")
_PART = r"\d+(?:\.\d+)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\ *(?P<sign>[-+])?\ *(?P<degrees>{_PART})\ *(?:°|deg|d)?
    (?:(?<![\d.])\ *|\ *[-:]\ *(?=\d)|$|(?=[NSEW]))
    (?:(?P<minutes>{_PART})\ *(?P<unit>'|min|m)?
       (?:(?<![\d.])\ *|\ *[-:]\ *(?=\d)|$|(?=[NSEW]))
       (?:(?P<seconds>{_PART})\ *(?:"|''|sec|(?-i:s)(?=\ *[NSEW]))?)?
    )?\ *(?P<after>[NSEW])?""",
    re.VERBOSE | re.IGNORECASE,
)
# As in aviation, 335712N, and in gliders' and GPS receivers' files, 3357.200N and 10142.000W
_PACKED = (
    re.compile(r"([NSEW]?) ?(\d{2,3})(\d\d)(\d\d(?:\.\d+)?) ?([NSEW]?)"),
    re.compile(r"([NS]?) ?(\d\d)(\d\d(?:\.\d+)?) ?([NS]?)"),
    re.compile(r"([EW]?) ?(\d{3})(\d\d(?:\.\d+)?) ?([EW]?)"),
)
_LETTERED_SECONDS = re.compile(r"(m *[\d.]+ *)s$")


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the number and text of each line that has more than a comment."""
    for number, line in enumerate(text.split("\n"), 1):
        if content := COMMENT.split(line, 1)[0].strip(" \t,;\u00a0"):
            yield number, content


def parse_number(text: str, name: str) -> float:
    """Read a number with a decimal point or comma, and perhaps separators of thousands."""
    word = _tidy(text, name).removesuffix("m").strip()
    if not _DECIMAL.fullmatch(word) and (grouped := _GROUPED.fullmatch(word)):
        if grouped[1] == "," and not grouped[2] and not grouped["fraction"]:
            raise InputError(
                f"{name} {word!r} could be {word.replace(',', '')} or {word.replace(',', '.')}: "
                "write it one of those ways"
            )
        word = word.replace(grouped[1], "")
    word = word.replace(",", ".")
    if not _DECIMAL.fullmatch(word):
        raise InputError(f"{name} must be a number, not {reprlib.repr(text)}")
    return float(word)


def parse_lat_lon(lat: str, lon: str) -> tuple[float, float]:
    """Read decimal degrees, or degrees and minutes with or without seconds."""
    return lat_lon(parse_degrees(lat, "latitude", "NS"), parse_degrees(lon, "longitude", "EW"))


def split_pair(text: str) -> tuple[str, str]:
    """Split "LAT,LON" at whichever separator leaves two parts."""
    text = text.strip().strip("()[]")
    if MGRS.fullmatch(text):
        raise InputError(MGRS_REFUSAL)
    for separator in (";", r",\s+", ",", r"\s+", r"(?<=[NSns])\s+"):
        if len(parts := re.split(separator, text)) == 2:
            return parts[0], parts[1]
    raise InputError(f"{reprlib.repr(text)} is not a latitude and a longitude, as in 33.95,-101.7")


def _tidy(text: str, name: str) -> str:
    word = unicodedata.normalize("NFKC", text.translate(_LOOK_ALIKES)).strip()
    if word.startswith('="'):  # This and the apostrophe are how spreadsheets mark text.
        word = word[2:-1]
    if not word:
        raise InputError(f"{name} is empty")
    if len(word) > _LONGEST:
        raise InputError(f"{name} must be a number, not {reprlib.repr(text)}")
    return word.lstrip("'")


def parse_degrees(text: str, name: str, hemispheres: str) -> float:
    """Read one angle. `hemispheres` is the letter for positive values, then that for negative."""
    if len(text) <= _LONGEST and _DECIMAL.fullmatch(text):
        return float(text)
    word = _tidy(text, name).replace(",", ".")
    if _DECIMAL.fullmatch(word):
        return float(word)
    if packed := next(filter(None, (form.fullmatch(word) for form in _PACKED)), None):
        word = " ".join(packed.groups()).strip()
    match = _ANGLE.fullmatch(_LETTERED_SECONDS.sub(r"\1", word))
    fault = f"{name} {reprlib.repr(text)} is not an angle, as in 33.95 or 33°57'00\"N"
    if not match or (match["before"] and match["after"]):
        raise InputError(fault)
    parts = [part for part in match.group("degrees", "minutes", "seconds") if part]
    if any("." in part for part in parts[:-1]) or any(float(part) > 60 for part in parts[1:]):
        raise InputError(fault)
    letter = (match["before"] or match["after"] or "").upper()
    if letter not in hemispheres:
        raise InputError(f"{name} is {text!r}: latitude and longitude look swapped")
    if letter and match["sign"] == ("-" if letter == hemispheres[0] else "+"):
        raise InputError(f"{name} {text!r} has a sign that contradicts its letter")
    size = sum(float(part) / 60**place for place, part in enumerate(parts))
    return -size if match["sign"] == "-" or letter == hemispheres[1] else size
