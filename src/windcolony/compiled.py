"""What all numba kernels share: the decorator and its disk cache, threads, and random numbers.

Kernels allocate nothing and release the GIL, so threads can run them side by side on arrays that Python made.
"""

import contextlib
import gc
import hashlib
import math
import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from windcolony import __version__
from windcolony.arrays import Array
from windcolony.numba_internals import as_kernel, as_part

Function = TypeVar("Function", bound=Callable[..., object])

FAR = 1e12
"""The coordinate of a turbine that is lifted out of the farm: it casts no wake and crowds nobody."""

INDEX_BITS = 0xFFFF
"""A distance's last bits can carry its index, so that one vectorized minimum finds both."""

_config: Any = numba.config
_digests: dict[str, str] = {}
_threads: int = _config.NUMBA_NUM_THREADS


def _cache_folder(function: Callable[..., object]) -> str:
    """A folder in the user's cache, named after the kernel's source and that of every kernel it imports.

    Numba alone watches only the kernel's own file, and would keep a stale copy of an imported one. All environments
    with the same versions share the folder.
    """
    module = function.__module__
    if module not in _digests:
        imported = {getattr(value, "__module__", "") for value in function.__globals__.values()}
        digest = hashlib.sha256(Path(function.__code__.co_filename).read_bytes())
        digest.update("".join(_digests[name] for name in sorted(imported & _digests.keys())).encode())
        _digests[module] = digest.hexdigest()[:16]
    local = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    base = _config.CACHE_DIR or local or os.path.expanduser("~/.cache")
    return os.path.join(base, "windcolony", f"{__version__}-numba-{numba.__version__}", _digests[module])


# Kernels allocate nothing, so they do without reference counting, which would cost as much as a move itself.
OPTIONS: Any = {"nogil": True, "fastmath": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function on first use and cache it on disk. It must not allocate or rely on NaN and infinity."""
    return cast(Function, as_kernel(function, OPTIONS, _cache_folder(function)))


def inlined(function: Function) -> Function:
    """A part of kernels that is merged into them, so that their loops vectorize. Python can't call it."""
    _cache_folder(function)  # Its source counts towards the kernels that import it.
    return cast(Function, as_part(function, OPTIONS | {"forceinline": True}))


class _CompilerWatch(event.Listener):
    """Sums the seconds in which numba compiles kernels or loads them from its cache."""

    def __init__(self) -> None:
        self.seconds, self._collecting = 0.0, True
        self._depth, self._since_s, self._lock = 0, 0.0, threading.Lock()

    def on_start(self, happening: event.Event) -> None:
        with self._lock:
            if not self._depth:
                self._since_s, self._collecting = time.perf_counter(), gc.isenabled()
                gc.disable()  # The compiler makes millions of objects, and collecting would take a fifth of its time.
            self._depth += 1

    def on_end(self, happening: event.Event) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                if self._collecting:
                    gc.enable()
                self.seconds += time.perf_counter() - self._since_s


_watch = _CompilerWatch()
event.register("numba:compiler_lock", _watch)


def clock_s() -> float:
    """A clock that stands still while kernels compile, so that a time limit is spent on searching."""
    return time.perf_counter() - _watch.seconds


class _CompilerNotice(event.Listener):
    def __init__(self, tell: Callable[[int], None]) -> None:
        self._tell, self._count = tell, 0

    def on_start(self, happening: event.Event) -> None:
        if happening.data["dispatcher"].py_func.__module__.startswith("windcolony."):
            self._count += 1
            self._tell(self._count)

    def on_end(self, happening: event.Event) -> None:
        pass


def on_compiling(tell: Callable[[int], None]) -> contextlib.AbstractContextManager[object]:
    """Within the block, `tell` gets the number of each kernel, or part of one, that is not in the cache."""
    return event.install_listener("numba:compile", _CompilerNotice(tell))


def thread_count() -> int:
    """The threads that this process may use: its cores, or NUMBA_NUM_THREADS."""
    return _threads


def limit_threads(count: int) -> None:
    """Share the machine with other worker processes."""
    global _threads
    _threads = max(1, count)


@cache
def _pool(process_id: int, threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads)  # One for each process: threads don't survive a fork.


def in_threads(work: Callable[[slice], object], count: int, least: int = 1) -> None:
    """Call `work` on slices that cover range(count), on all cores, with at least `least` items in each."""
    parts = max(1, min(_threads, count // max(least, 1)))
    if parts == 1:
        work(slice(0, count))
        return
    slices = [slice(count * part // parts, count * (part + 1) // parts) for part in range(parts)]
    list(_pool(os.getpid(), _threads).map(work, slices))


def random_state(rng: np.random.Generator) -> Array:
    """The state of a kernel's own random stream, drawn from the caller's generator."""
    return rng.integers(2**63, size=1).astype(np.uint64)


@inlined
def uniform(state: Array) -> float:
    """A number strictly between 0 and 1 (SplitMix64; Steele et al. 2014)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(12)) + 0.5) * 2.0**-52


@inlined
def in_disc(state: Array) -> tuple[float, float]:
    """A uniform point of the unit disc."""
    while True:
        x, y = 2 * uniform(state) - 1, 2 * uniform(state) - 1
        if x * x + y * y < 1:
            return x, y


@inlined
def length(dx: float, dy: float) -> float:
    """Like `hypot`, but it vectorizes."""
    return math.sqrt(dx * dx + dy * dy)


@inlined
def bilinear(table: Array, row: float, column: float) -> float:
    """A table's value between its entries. Both positions must lie below its last row and column."""
    i, j = int(row), int(column)
    near = table[i, j] + (column - j) * (table[i, j + 1] - table[i, j])
    far = table[i + 1, j] + (column - j) * (table[i + 1, j + 1] - table[i + 1, j])
    return near + (row - i) * (far - near)
