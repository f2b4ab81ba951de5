"""Making the command's own process quick to start. None of this is done to a user's Python process."""

import atexit
import gc
import os
import sys
from importlib import import_module
from importlib.machinery import PathFinder
from types import ModuleType
from typing import Any

UNUSED = frozenset({"mesa.discrete_space", "mesa.experimental", "mesa.space", "yaml"})
"""What libraries import on the chance that it is wanted. Mesa's spaces bring SciPy and NetworkX with them."""


def tune() -> None:
    """Save the time that unused modules, threads for small matrices and sweeps for garbage would take."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    sys.meta_path.insert(0, _Deferring())


def import_mesa() -> None:
    """Do this before any other large import. Mesa's logging inspects every module, for each frame of the stack."""
    import_module("fishsim.simulation")  # It guards the start method.
    import_module("mesa")


class _Deferring:
    """Finds the unused modules as usual, but runs their code only when a name is first taken from them.

    `importlib.util.LazyLoader` would run it as soon as `inspect` looked for a module's file.
    """

    def find_spec(self, name: str, path: Any, target: Any = None) -> Any:
        spec: Any = PathFinder.find_spec(name, path) if name in UNUSED else None
        if not (spec and spec.loader):
            return None
        run = spec.loader.exec_module

        def defer(module: ModuleType) -> None:
            def load(attribute: str) -> Any:
                del module.__getattr__
                run(module)
                return getattr(module, attribute)

            vars(module)["__getattr__"] = load

        spec.loader.exec_module = defer
        return spec
