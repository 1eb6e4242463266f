"""Compiling each part of the compiled code, or loading it from the cache, before it is needed."""

import logging
import math
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from threading import Event, Lock, Thread

import numpy as np

from ras_planner.garbage import collecting_rarely
from ras_planner.model import Algorithm, Objective, Scenario, Target, Vehicle, Zone
from ras_planner.model.algorithms import searches
from ras_planner.planning.constraints import Constraints
from ras_planner.planning.options import Options

NOTICE = "compiling {}: this takes up to a minute, once for each installation"

Notify = Callable[[str], None]


class _Kernels:
    """Code that is compiled together, by running `exercise`."""

    def __init__(self, name: str, exercise: Callable[[], None]) -> None:
        self.name = name
        self.loaded = False
        self._exercise = exercise
        self._lock = Lock()

    def is_cached(self) -> bool:
        stamp = self._stamp_file()
        return stamp is not None and stamp.exists()

    def load(self) -> None:
        with self._lock:
            if self.loaded:
                return
            if self.is_cached():
                self._exercise()
            else:
                self._compile()
            self.loaded = True

    def _stamp_file(self) -> Path | None:
        from ras_planner import jit

        folder = jit.cache_folder()
        return folder and folder / f"{self.name.replace(' ', '-')}-{jit.BUILD}"

    def _compile(self) -> None:
        stamp = self._stamp_file()
        with open(f"{stamp}.lock" if stamp else os.devnull, "w") as lock:
            if stamp and os.name == "posix":
                import fcntl

                fcntl.flock(lock, fcntl.LOCK_EX)  # Of agents that start together, one compiles.
            with collecting_rarely():
                self._exercise()
        if stamp:
            stamp.touch()


def _load(parts: Sequence[_Kernels], notify: Notify | None) -> bool:
    """Load the parts, and return whether compiled code can run."""
    from ras_planner import jit

    if not jit.AVAILABLE:
        return False
    missing = [part.name for part in parts if not (part.loaded or part.is_cached())]
    if missing:
        names = f"{', '.join(missing[:-1])} and {missing[-1]}".removeprefix(" and ")
        (notify or logging.getLogger("ras_planner").warning)(NOTICE.format(names))
    for part in parts:
        part.load()
    return True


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
            _load([_FOOTPRINTS], self.notify)


def needs_compiled_code(algorithm: str, has_zones: bool) -> bool:
    return has_zones or searches(algorithm)


def needs_footprint_search(algorithm: str, scenario: Scenario) -> bool:
    return searches(algorithm) and any(target.is_footprint for target in scenario.targets)


def prepare(notify: Notify | None = None, *, footprints: bool = False) -> bool:
    """Make ready all that a request may need, but for the search over footprints unless asked.

    Return whether compiled code can run. `notify` hears of a real compile.
    """
    return _load([_SEARCH, _ROUTER, _DETOURS, _COVERING, *[_FOOTPRINTS] * footprints], notify)


def prepare_only_for(scenario: Scenario, options: Options) -> bool:
    """As `prepare`, for no more than one request needs. Return False if it needs nothing."""
    searching = searches(options.algorithm)
    has_lines = searching and any(target.line or target.area for target in scenario.targets)
    needs = {
        _SEARCH: searching,
        _ROUTER: scenario.has_zones,
        _DETOURS: searching and (scenario.has_zones or has_lines),
        _COVERING: searching and options.objective is Objective.MAKESPAN,
    }
    parts = [part for part, needed in needs.items() if needed]
    ready = bool(parts) and _load(parts, None)
    if ready and needs_footprint_search(options.algorithm, scenario):
        prepare_footprints()
    return ready


def never_wait_for_footprints(notify: Notify) -> None:
    """From now on, while their search compiles, this process plans over footprints' centres."""
    _BACKGROUND.notify = notify


def prepare_footprints() -> bool:
    """Prepare their search, but return False at once if it is compiling in the background."""
    if _load([_SEARCH], None) and not _FOOTPRINTS.loaded:
        if _BACKGROUND.is_compiling():
            return False
        _load([_FOOTPRINTS], None)
    return True


def footprints_are_ready() -> bool:
    return _FOOTPRINTS.loaded


def _small_scenario(zones: bool = False) -> Scenario:
    wall = Zone("wall", [(400, -200), (500, -200), (500, 200), (400, 200)])
    targets = [Target("behind", 1000, 0), Target("beside", 0, 800)]
    return Scenario([Vehicle("uav", 0, 0, 0, 100)], targets, keep_out=[wall] * zones)


def _exercise_search() -> None:
    from ras_planner.planning.refine import Refiner

    Refiner(_small_scenario(), Options(iterations=10)).plan()


def _exercise_router() -> None:
    from ras_planner.planning.paper import plan_by_paper

    plan_by_paper(_small_scenario(zones=True), Algorithm.MVA)


def _exercise_detours() -> None:
    from ras_planner.airspace.links import sight_lines
    from ras_planner.planning.refine import Refiner

    line = Target("line", line=[(500, 0), (900, 0)])
    Refiner(replace(_small_scenario(), targets=[line]), Options(iterations=10)).trial()
    nothing = np.zeros((0, 0))
    sight_lines(nothing, nothing, nothing, nothing, nothing.astype(bool))


def _exercise_covering() -> None:
    from ras_planner.planning.refine import Refiner

    pair = [Vehicle("uav", 0, 0, 0, 100), Vehicle("other", 0, 0, 0, 100)]
    scenario = replace(_small_scenario(), vehicles=pair)
    Refiner(scenario, Options(objective=Objective.MAKESPAN, iterations=10)).plan()


def _exercise_footprints() -> None:
    from ras_planner.planning.footprints import shortened
    from ras_planner.planning.paper import in_open_air
    from ras_planner.search.schedule import Budget

    scenario = Scenario([Vehicle("uav", 0, 0, 0, 100)], [Target("mast", 1000, 0, radius=50)])
    over_centre = in_open_air(scenario, [np.array([0])])
    shortened(Constraints(scenario), over_centre, Options(), Budget(math.inf, 1, Event()), 100.0)


_SEARCH = _Kernels("the search", _exercise_search)
_ROUTER = _Kernels("the router", _exercise_router)
_DETOURS = _Kernels("the search among zones and lines", _exercise_detours)
_COVERING = _Kernels("the bound on the makespan", _exercise_covering)
_FOOTPRINTS = _Kernels("the search over footprints", _exercise_footprints)
_BACKGROUND = _Background()
