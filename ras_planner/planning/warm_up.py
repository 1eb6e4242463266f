"""Compiling the searches, or loading them from the cache, before they are needed."""

import logging
import math
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Event, Lock, Thread

import numpy as np

from ras_planner.model import Scenario, Target, Vehicle, Zone
from ras_planner.model.algorithms import searches
from ras_planner.planning.constraints import Constraints
from ras_planner.planning.options import Options

NOTICE = "compiling the search{}: this takes up to a minute, once for each installation"

Notify = Callable[[str], None]


class _Kernels:
    """Code that is compiled together, by running `exercise`."""

    def __init__(self, stamp: str, purpose: str, exercise: Callable[[], None]) -> None:
        self.loaded = False
        self._stamp = stamp
        self._notice = NOTICE.format(purpose)
        self._exercise = exercise
        self._lock = Lock()

    def is_cached(self) -> bool:
        stamp = self._stamp_file()
        return stamp is not None and stamp.exists()

    def load(self, notify: Notify | None) -> None:
        with self._lock:
            if self.loaded:
                return
            if self.is_cached():
                self._exercise()
            else:
                (notify or logging.getLogger("ras_planner").warning)(self._notice)
                self._compile()
            self.loaded = True

    def _stamp_file(self) -> Path | None:
        from ras_planner import jit

        folder = jit.cache_folder()
        return folder and folder / f"{self._stamp}-{jit.BUILD}"

    def _compile(self) -> None:
        stamp = self._stamp_file()
        with open(stamp.with_name(f"{self._stamp}.lock") if stamp else os.devnull, "w") as lock:
            if stamp and os.name == "posix":
                import fcntl

                fcntl.flock(lock, fcntl.LOCK_EX)  # Of agents that start together, one compiles.
            self._exercise()
        if stamp:
            stamp.touch()


class _Background:
    """Compiles the search over footprints for a node, which must go on planning meanwhile."""

    def __init__(self) -> None:
        self.notify: Notify | None = None
        self._thread: Thread | None = None
        self._lock = Lock()

    def is_compiling(self) -> bool:
        """Start to compile if that is needed, and say whether it is still going on."""
        with self._lock:
            if self._thread is None and self.notify and not _FOOTPRINTS.is_cached():
                self._thread = Thread(target=self._run, daemon=True)
                self._thread.start()
            return self._thread is not None and self._thread.is_alive()

    def _run(self) -> None:
        with suppress(Exception):  # The next request meets the error again, and reports it.
            _FOOTPRINTS.load(self.notify)


def needs_compiled_code(algorithm: str, has_zones: bool) -> bool:
    return has_zones or searches(algorithm)


def needs_footprint_search(algorithm: str, scenario: Scenario) -> bool:
    return searches(algorithm) and any(target.is_footprint for target in scenario.targets)


def prepare(notify: Notify | None = None, *, footprints: bool = False) -> bool:
    """Make the search ready, and return whether it can run. `notify` hears of a real compile.

    The search over footprints is compiled apart, and only if asked for.
    """
    from ras_planner import jit

    if jit.AVAILABLE:
        _SEARCH.load(notify)
        if footprints:
            _FOOTPRINTS.load(notify)
    return jit.AVAILABLE


def never_wait_for_footprints(notify: Notify) -> None:
    """From now on, while their search compiles, this process plans over footprints' centres."""
    _BACKGROUND.notify = notify


def prepare_footprints() -> bool:
    """Prepare their search, but return False at once if it is compiling in the background."""
    if prepare() and not _FOOTPRINTS.loaded:
        if _BACKGROUND.is_compiling():
            return False
        prepare(footprints=True)
    return True


def footprints_are_ready() -> bool:
    return _FOOTPRINTS.loaded


def _exercise_search() -> None:
    """Plan a problem that takes every compiled path: the search, its bound, and a detour."""
    from ras_planner.planning.refine import Refiner

    wall = Zone("wall", [(400, -200), (500, -200), (500, 200), (400, 200)])
    targets = [Target("behind", 1000, 0), Target("beside", 0, 800)]
    scenario = Scenario([Vehicle("uav", 0, 0, 0, 100)], targets, keep_out=[wall])
    Refiner(scenario, Options(iterations=10)).plan()


def _exercise_footprints() -> None:
    from ras_planner.planning.footprints import shortened
    from ras_planner.planning.paper import in_open_air
    from ras_planner.search.schedule import Budget

    scenario = Scenario([Vehicle("uav", 0, 0, 0, 100)], [Target("mast", 1000, 0, radius=50)])
    over_centre = in_open_air(scenario, [np.array([0])])
    shortened(Constraints(scenario), over_centre, Options(), Budget(math.inf, 1, Event()), 100.0)


_SEARCH = _Kernels("compiled", "", _exercise_search)
_FOOTPRINTS = _Kernels("compiled-footprints", " over footprints", _exercise_footprints)
_BACKGROUND = _Background()
