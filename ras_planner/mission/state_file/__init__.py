"""A mission on disk, so that it outlives its process.

The file holds the whole mission as it once stood. Beside it, `<name>.journal` has a line for each
change since, and `<name>.lock` keeps a second planner out.
"""

import fcntl
import hashlib
import json
import os
import secrets
from pathlib import Path
from typing import Any

from ras_planner.errors import InputError
from ras_planner.formats.atomic import write_atomic
from ras_planner.mission.state_file import format_1
from ras_planner.mission.state_file.tables import (
    Saved,
    Tables,
    plain_rows,
    row_name,
    saved_from,
    tables_of,
)

FORMAT = 3  # Format 2 is the same, but knows nothing of wind, terrain, sorties and surveys.
# The journal is folded into the file once it is as large as that, or as this many bytes if more.
SMALLEST_FOLD = 1 << 16

_MALFORMED = (ValueError, TypeError, LookupError, AttributeError, RecursionError)
_NO_ROW = object()


class DamagedStateError(InputError):
    """The file cannot be used. A copy of it has been kept."""


class NewerStateError(InputError):
    """A later release wrote the file, which is left as it is."""


class StateFile:
    """Making it takes the lock, which is held until `close` or the end of the process."""

    def __init__(self, path: Path) -> None:
        self.path = path
        real = Path(os.path.realpath(path))
        if real.is_dir():
            raise IsADirectoryError(0, "it is a folder")
        self._journal = real.with_name(f"{real.name}.journal")
        real.parent.mkdir(parents=True, exist_ok=True)
        self._lock = real.with_name(f"{real.name}.lock").open("a")
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._lock.close()
            raise InputError(
                f"state_file {path} is in use by another planner: give each a file of its own"
            ) from None
        self._written: Tables | None = None
        self._edition = ""  # Ties the journal's lines to the file that they follow.
        self._room_in_journal = 0

    def close(self) -> None:
        self._lock.close()

    def load(self) -> Saved | None:
        """Return the saved mission, or None if there is no file yet."""
        data = _read(self.path)
        if data is None:
            return None
        journal = _read(self._journal) or b""
        try:
            return saved_from(self._tables(json.loads(data), journal))
        except NewerStateError:
            raise
        except _MALFORMED as error:
            suffix = f"damaged-{hashlib.sha256(data + journal).hexdigest()[:8]}"
            copy = self.path.with_name(f"{self.path.name}.{suffix}")
            write_atomic(copy, data)
            if journal:
                write_atomic(copy.with_name(f"{copy.name}.journal"), journal)
            raise DamagedStateError(
                f"the state file {self.path} is damaged ({type(error).__name__}: {error}) and is "
                f"kept as {copy.name}; its targets, visits and homes are not known"
            ) from None

    def save(self, saved: Saved, whole: bool = False) -> None:
        """Store what has changed; or everything, for a new plan or if asked for the `whole`."""
        new = tables_of(saved)
        old = self._written
        self._written = None  # So that after a failure, the next write begins afresh.
        new_plan = old is not None and old["mission"]["published"] is not saved.mission.published
        if old is None or whole or new_plan or self._room_in_journal <= 0 or not self.path.exists():
            self._write_whole(new)
        elif changes := _changes(old, new):
            self._append(changes)
        self._written = new

    def _write_whole(self, tables: Tables) -> None:
        self._edition = secrets.token_hex(8)
        state = {name: plain_rows(rows) for name, rows in tables.items()}
        text = _sealed({"format": FORMAT, "edition": self._edition}, state)
        write_atomic(self.path, text)
        self._journal.unlink(missing_ok=True)
        self._room_in_journal = max(len(text), SMALLEST_FOLD)

    def _append(self, changes: dict[str, Any]) -> None:
        line = _sealed({"edition": self._edition}, changes)
        self._room_in_journal -= len(line)
        if not self._journal.exists():
            write_atomic(self._journal, line)
            return
        with self._journal.open("a", encoding="utf-8") as journal:
            journal.write(line)
            journal.flush()
            os.fsync(journal.fileno())

    def _tables(self, document: Any, journal: bytes) -> Tables:
        number = document["format"]
        if type(number) is int and number > FORMAT:
            raise NewerStateError(
                f"state_file {self.path} has format {number}, and this release reads up to "
                f"{FORMAT}: use the release that wrote it, or another file"
            )
        if number == 1:
            return format_1.migrate(_unsealed(document))
        if number not in (2, FORMAT):
            raise ValueError(f"its format is {number!r}")
        tables = _unsealed(document)
        # What follows the last line's end was being written when the process died.
        for entry in map(json.loads, journal.split(b"\n")[:-1]):
            if entry["edition"] == document["edition"]:
                for name, change in _unsealed(entry).items():
                    for row in change["remove"]:
                        del tables[name][row]
                    tables[name].update(change["set"])
        return tables


def _read(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return None


def _changes(old: Tables, new: Tables) -> dict[str, Any]:
    changes = {}
    for name, rows in new.items():
        before = old[name]
        if rows != before:
            changed = {
                key: row for key, row in rows.items() if _differs(before.get(key, _NO_ROW), row)
            }
            removed = [row_name(key) for key in before if key not in rows]
            changes[name] = {"set": plain_rows(changed), "remove": removed}
    return changes


def _differs(old: Any, new: Any) -> bool:
    return old is not new and old != new


def _text(state: Any) -> str:
    return json.dumps(state, separators=(",", ":"))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _sealed(head: dict[str, Any], state: Any) -> str:
    """Return one line of JSON: `head`, the state's checksum, and the state."""
    text = _text(state)
    opening = json.dumps(head | {"sha256": _digest(text)}).removesuffix("}")
    return f'{opening}, "state": {text}}}\n'


def _unsealed(document: Any) -> Any:
    # A changed digit would still parse, and aircraft would be sent the plan that it spoils.
    if _digest(_text(document["state"])) != document["sha256"]:
        raise ValueError("its checksum does not match")
    return document["state"]
