"""Compiling the search, or loading it from the cache, before it is needed."""

import logging
from collections.abc import Callable
from threading import Lock

from ras_planner.model import Scenario, Target, Vehicle, Zone
from ras_planner.planning.options import Options

NOTICE = "compiling the search: this takes up to a minute, once for each installation"

_lock = Lock()
_ready = False


def prepare(notify: Callable[[str], None] | None = None) -> bool:
    """Make the search ready, and return whether it can run. `notify` hears of a real compile."""
    global _ready
    from ras_planner import jit

    with _lock:
        if jit.AVAILABLE and not _ready:
            folder = jit.cache_folder()
            stamp = folder and folder / f"compiled-{jit.BUILD}"
            if not (stamp and stamp.exists()):
                (notify or logging.getLogger("ras_planner").warning)(NOTICE)
            _exercise()
            if stamp:
                stamp.touch()
            _ready = True
    return jit.AVAILABLE


def _exercise() -> None:
    """Plan a problem that takes every compiled path: the search, its bound, and a detour."""
    from ras_planner.planning.refine import Refiner

    wall = Zone("wall", [(400, -200), (500, -200), (500, 200), (400, 200)])
    targets = [Target("behind", 1000, 0), Target("beside", 0, 800)]
    scenario = Scenario([Vehicle("uav", 0, 0, 0, 100)], targets, keep_out=[wall])
    Refiner(scenario, Options("refine", "total", None, 10, 0, None, None)).plan()
