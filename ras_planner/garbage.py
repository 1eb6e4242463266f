"""Sparing work that makes very many objects from Python's searches for cycles among them."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

RARELY = 300_000  # New objects between two searches


@contextmanager
def collecting_rarely() -> Iterator[None]:
    """The setting is the whole process's, so of several threads the first to enter restores it."""
    usual = gc.get_threshold()
    changed = 0 < usual[0] < RARELY
    if changed:
        gc.set_threshold(RARELY, *usual[1:])
    try:
        yield
    finally:
        if changed:
            gc.set_threshold(*usual)
