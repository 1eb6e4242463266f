"""Decorators that compile with numba where it is installed, and do nothing where it is not."""

import functools
import hashlib
import inspect
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import RLock
from typing import Any, TypeVar

from ras_planner.dubins import words
from ras_planner.model import cost, geometry

Function = TypeVar("Function", bound=Callable[..., Any])

# All that compiled code is made from. scripts/environment.py lists the same.
SOURCES = (
    "jit",
    "ways",
    "model/cost",
    "model/geometry",
    "dubins/words",
    "search/**/*",
    "airspace/*",
)

_DECORATING = RLock()
_BY_ADDRESS: dict[Any, Any] = {}  # Their code lasts only as long as they do.

try:
    import numba
    from numba.extending import register_jitable
except ImportError:
    AVAILABLE = False
else:
    AVAILABLE = not numba.config.DISABLE_JIT
    BUILD = f"{sys.implementation.cache_tag}-numba-{numba.__version__}"
    # These modules are plain Python, so that what needs no compiled code need not import numba.
    for _module in (cost, geometry, words):
        for _, _function in inspect.getmembers(_module, inspect.isfunction):
            register_jitable(_nrt=False, error_model="numpy")(_function)


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "ras_planner"
    yield Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "ras_planner"
    if hasattr(os, "getuid"):
        yield Path(tempfile.gettempdir()) / f"ras_planner-{os.getuid()}"


@functools.cache
def cache_folder() -> Path | None:
    """Return a folder of the user's own for compiled code, so that the install can be read-only.

    numba notices edits only to a cached function's own file, and not to those that it calls, so
    the folder is named for all the sources: their text, and like numba's own key, path and time.
    """
    digest = hashlib.sha256()
    package = Path(__file__).parent
    for pattern in SOURCES:
        for source in sorted(package.glob(f"{pattern}.py")):
            digest.update(f"{source} {source.stat().st_mtime}".encode() + source.read_bytes())
    for root in _cache_roots():
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # A cache is code: one that someone else planted must not be loaded.
            if not hasattr(os, "getuid") or root.lstat().st_uid == os.getuid():
                folder = root / digest.hexdigest()[:16]
                folder.mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
        except OSError:
            continue
    return None


@contextmanager
def _own_cache() -> Iterator[bool]:
    """Let numba cache what is decorated meanwhile in `cache_folder`, and say whether it can."""
    folder = cache_folder()
    with _DECORATING:
        usual = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        try:
            yield folder is not None
        finally:
            numba.config.CACHE_DIR = usual


def _for_python_callers(function: Function, **options: Any) -> Function:
    if not AVAILABLE:
        return function
    with _own_cache() as cache:
        options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        return numba.njit(cache=cache, **options)(function)


def entry(function: Function) -> Function:
    """Compile a function that Python calls: cached on disk, and free of the GIL."""
    return _for_python_callers(function)


def lean_entry(function: Function) -> Function:
    """As `entry`, for one that neither makes nor returns an array. It compiles much faster."""
    return _for_python_callers(function, _nrt=False)


def address_of(function: Callable[..., Any], signature: Any) -> int:
    """Compile a function by itself, as `inner` would, for compiled code to call by its address."""
    with _own_cache() as cache:
        if (function, signature) not in _BY_ADDRESS:
            options = {"cache": cache, "_nrt": False, "error_model": "numpy"}
            _BY_ADDRESS[function, signature] = numba.cfunc(signature, **options)(function)
    return _BY_ADDRESS[function, signature].address


def _for_compiled_callers(function: Function, **options: Any) -> Function:
    if not AVAILABLE:
        return function
    # Without numba's runtime there is no reference counting, which would cost more than the work.
    return register_jitable(_nrt=False, error_model="numpy", **options)(function)


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls. It may not allocate."""
    return _for_compiled_callers(function)


def vectorised(function: Function) -> Function:
    """As `inner`, for branch-free arithmetic on finite numbers that must inline to use SIMD."""
    return _for_compiled_callers(function, fastmath=True, forceinline=True)
