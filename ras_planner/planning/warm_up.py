"""Compiling the search, or loading it from the cache, before it is needed."""

import logging
import os
from collections.abc import Callable
from pathlib import Path
from threading import Lock

from ras_planner.model import Scenario, Target, Vehicle, Zone
from ras_planner.model.algorithms import searches
from ras_planner.planning.options import Options

NOTICE = "compiling the search: this takes up to a minute, once for each installation"

_lock = Lock()
_ready = False


def needs_compiled_code(algorithm: str, has_zones: bool) -> bool:
    return has_zones or searches(algorithm)


def prepare(notify: Callable[[str], None] | None = None) -> bool:
    """Make the search ready, and return whether it can run. `notify` hears of a real compile."""
    global _ready
    from ras_planner import jit

    with _lock:
        if jit.AVAILABLE and not _ready:
            _compile_or_load(jit.cache_folder(), jit.BUILD, notify)
            _ready = True
    return jit.AVAILABLE


def _compile_or_load(folder: Path | None, build: str, notify: Callable[[str], None] | None) -> None:
    stamp = folder and folder / f"compiled-{build}"
    if stamp and stamp.exists():
        _exercise()
        return
    (notify or logging.getLogger("ras_planner").warning)(NOTICE)
    with open(folder / "lock" if folder else os.devnull, "w") as lock:
        if folder and os.name == "posix":
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)  # Of agents that start together, only one compiles.
        _exercise()
    if stamp:
        stamp.touch()


def _exercise() -> None:
    """Plan a problem that takes every compiled path: the search, its bound, and a detour."""
    from ras_planner.planning.refine import Refiner

    wall = Zone("wall", [(400, -200), (500, -200), (500, 200), (400, 200)])
    targets = [Target("behind", 1000, 0), Target("beside", 0, 800)]
    scenario = Scenario([Vehicle("uav", 0, 0, 0, 100)], targets, keep_out=[wall])
    Refiner(scenario, Options(iterations=10)).plan()
