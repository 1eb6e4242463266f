"""Zip archives, such as KMZ, unpacked within limits."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.text import MAX_FILE_BYTES

ZIP_MARK = b"PK\3\4"
# Wordy KML packs about 50 to 1, and a zip bomb 1,000 to 1. Small files may pack as they like.
MAX_PACKING = 200
MAX_MEMBERS = 10_000
MAX_DEPTH = 2  # A KMZ in a zip
_HARMLESS_BYTES = 2**20
_PADDED_BYTES = 32 * 2**20  # Of a .dbf, whose fields are filled up with spaces

# Icons, models, styles, indexes and small print
_NO_PLACES = re.compile(
    r"(^|/)(__macosx/.*|\.[^/]*|thumbs\.db|(read.?me|licen[cs]e|copyright|lisez)[^/]*)$|/$"
    r"|\.(png|jpe?g|gif|bmp|ico|svg|dae|css|xsl|xsd|qml|qmd|sld|lyrx?|sbn|sbx|qix|qpj|fix|cst"
    r"|shp\.xml|html?|pdf|md)$"
)


def names_in(data: bytes) -> list[str]:
    with _opened(data) as archive:
        return archive.namelist()


def require_plain_packing(data: bytes) -> None:
    """Check an archive that a library is to unpack."""
    with _opened(data) as archive:
        _check_packing(archive.infolist(), len(data))


def unpack(data: bytes, depth: int = 1) -> dict[str, bytes]:
    """Return, by name, the members that might hold places, with those of archives inside."""
    if depth > MAX_DEPTH:
        raise TooLargeError(f"archives are nested deeper than the limit of {MAX_DEPTH}")
    files: dict[str, bytes] = {}
    size = 0
    for name, content in _members(data):
        nested = content.startswith(ZIP_MARK) and name.lower().endswith((".zip", ".kmz"))
        inner = unpack(content, depth + 1) if nested else {"": content}
        size += sum(map(len, inner.values()))
        _require_within_limits(len(files) + len(inner), size, len(data))
        files |= {f"{name}/{path}".rstrip("/"): each for path, each in inner.items()}
    return files


def _members(data: bytes) -> Iterator[tuple[str, bytes]]:
    with _opened(data) as archive:
        members = [m for m in archive.infolist() if not _NO_PLACES.search(m.filename.lower())]
        _check_packing(members, len(data))
        if len({member.filename for member in members}) < len(members):
            raise InputError("the archive has two files of one name")
        # A KMZ's main document comes first, as it may link to the others.
        members.sort(key=lambda m: (m.filename != "doc.kml", m.filename.count("/")))
        for member in members:
            with archive.open(member) as file:
                yield member.filename, file.read(member.file_size)


def _check_packing(members: list[zipfile.ZipInfo], packed: int) -> None:
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise InputError("an archive must be packed with deflate")
    padded = sum(m.file_size for m in members if m.filename.lower().endswith(".dbf"))
    size = sum(member.file_size for member in members)
    _require_within_limits(len(members), size, packed, min(padded, _PADDED_BYTES))


@contextmanager
def _opened(data: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise InputError(f"the archive cannot be unpacked: {error}") from None


def _require_within_limits(
    count: int, size: int, packed: int, excused: int = _PADDED_BYTES
) -> None:
    if count > MAX_MEMBERS:
        raise TooLargeError(f"the archive has more files than the limit of {MAX_MEMBERS:,}")
    if size > MAX_FILE_BYTES or size - excused > max(_HARMLESS_BYTES, MAX_PACKING * packed):
        raise TooLargeError(
            f"the archive unpacks from {packed:,} to {size:,} bytes, like a zip bomb; "
            f"the limits are {MAX_PACKING} to 1 and {MAX_FILE_BYTES >> 20} MiB"
        )
