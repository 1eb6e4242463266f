"""The one place where files are opened and decoded."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike

from ras_planner.errors import InputError, TooLargeError

FilePath = str | PathLike[str]

MAX_FILE_BYTES = 128 * 2**20  # Room for the most targets that a scenario holds, in any format.
MAX_NESTING = 64  # Real files nest about ten deep.
FALLBACK_ENCODING = "cp1252"

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]{0,80}encoding\s*=\s*[\"']([\w.-]+)")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_SNIFFED_BYTES = 512


@contextmanager
def blaming(where: object) -> Iterator[None]:
    """Put a file's name or a line's number before the message of any InputError."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{where}: {error}") from None


def read_bytes(path: FilePath) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(data) > MAX_FILE_BYTES:
        raise TooLargeError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    return data


def decode(data: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """Return text with plain line ends, and whether its code page had to be assumed."""
    encoding = _marked_encoding(data) or encoding or _evident_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _decode_unknown(data)
    except LookupError:
        raise InputError(f"the encoding {encoding!r} is unknown") from None
    except UnicodeError as error:
        raise InputError(f"cannot be decoded ({error}); name its --encoding") from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError("this is not a text file")
    if not text.strip():
        raise InputError("the file is empty")
    return text, encoding is None


def _decode_unknown(data: bytes) -> str:
    """Read UTF-8 with a few stray bytes as that, and anything else as the Western code page."""
    text = data.decode("utf-8", "surrogateescape")
    if 2 * len(_STRAY_BYTE.findall(text)) > len(text) - len(text.encode("ascii", "ignore")):
        return data.decode(FALLBACK_ENCODING)
    return _STRAY_BYTE.sub(lambda m: bytes([ord(m[0]) & 0xFF]).decode(FALLBACK_ENCODING), text)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 of mostly ASCII text has a zero in every other byte.
    head = data[:_SNIFFED_BYTES]
    even = head[::2].count(0)
    odd = head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _evident_encoding(data: bytes) -> str | None:
    # Valid UTF-8 outranks a declaration, which editors leave behind when they save anew.
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        declared = _XML_DECLARATION.match(data)
        if declared and not declared[1].lower().startswith(b"utf"):
            return declared[1].decode()
        return None
    return "utf-8"
