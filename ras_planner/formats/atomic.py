"""Write files whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ras_planner.formats.text import FilePath


def write_atomic(path: FilePath, content: str | bytes) -> None:
    """Replace a file in one step, durably. On OSError the old file is as it was."""
    write_together({Path(path): content})


def write_together(files: Mapping[Path, str | bytes]) -> None:
    """Replace several files, none of them until all are safely on disk."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in files.items():
            final = Path(os.path.realpath(path))  # Write through a link, as open() does.
            if final.exists() and not final.is_file():
                raise FileExistsError(0, "it exists and is not a regular file", str(path))
            drafts[final] = final.with_name(f".{secrets.token_hex(8)}.part")
            _write_draft(drafts[final], content.encode() if isinstance(content, str) else content)
            with suppress(OSError):
                shutil.copymode(final, drafts[final])
        for final, draft in drafts.items():
            draft.replace(final)
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
    for folder in {final.parent for final in drafts}:
        _sync_folder(folder)


def _write_draft(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Some file systems cannot; the file itself is already whole.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
