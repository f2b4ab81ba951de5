"""Compiling kernels with Numba.

No kernel uses fast-math, so a replicate's result depends on that replicate's inputs alone, to the last bit.
"""

import hashlib
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _sources() -> Iterator[bytes]:
    for folder, inner, names in os.walk(os.path.dirname(__file__)):  # pathlib takes several times as long.
        inner[:] = sorted(set(inner) - {"__pycache__"})
        for name in sorted(names):
            if name.endswith(".py") and not name.startswith("."):
                with open(os.path.join(folder, name), "rb", buffering=0) as source:
                    yield source.read()


_SOURCE = hashlib.sha256(b"".join(_sources())).hexdigest()[:12]
"""Stands for the whole package. Numba checks only a kernel's own file, and not what it takes from others."""


class _CacheMiss(event.Listener):
    """Logs the first compilation of a kernel, and deletes the kernels that other source left in the cache."""

    announced = False

    def on_start(self, started: event.Event) -> None:
        compiled = started.data["dispatcher"]
        if not compiled.py_func.__module__.startswith("fishsim."):
            return
        if not self.announced:
            self.announced = True
            logging.getLogger(__name__).info(
                "Compiling numerical kernels for their first use. This takes some seconds."
            )
        if folder := compiled.stats.cache_path:  # Numba keeps one for each folder of source.
            for path in Path(folder).glob("*.nb[ic]"):
                if _SOURCE not in path.name:
                    with suppress(OSError):
                        path.unlink()

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _CacheMiss())


class _Cache(FunctionCache):
    """Numba's cache, except that it loads a kernel without first setting up the compiler.

    That imports all that Numba can compile, and SciPy's linear algebra, which takes longer than a small run.
    Machine code needs only the runtime. If the kernel is not there, compiling it sets up the rest.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def kernel(function: _Function, **options: Any) -> _Function:
    """Compile on first use. Numba caches beside the source or, failing that, in the user's cache folder."""
    function.__qualname__ += f"_{_SOURCE}"  # Numba names the cached files after this.
    compiled: Any = njit(error_model="numpy", nogil=True, **options)(function)
    with suppress(RuntimeError):  # Neither folder can be written to.
        compiled._cache = _Cache(function)
    return cast(_Function, compiled)


def bare(function: _Function) -> _Function:
    """As `kernel`, for one that makes no array. It is quicker to compile and to call."""
    return kernel(function, _nrt=False)


def lean(function: _Function) -> _Function:
    """Compile a function that only kernels call, and that makes no array.

    It then counts no references to arrays, which in short loops costs more than the arithmetic.
    """
    options: Any = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(_Function, njit(error_model="numpy", **options)(function))


def inline(function: _Function) -> _Function:
    """Compile a helper into the loops that call it."""
    options: Any = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(_Function, njit(error_model="numpy", **options)(function))
