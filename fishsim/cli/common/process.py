"""Making the command's own process quick to start. None of this is done to a user's Python process."""

import atexit
import gc
import inspect
import os
import sys
from collections.abc import Callable
from functools import partial
from importlib.machinery import PathFinder
from types import ModuleType
from typing import Any

_Run = Callable[[ModuleType], None]
"""Runs a module's code."""


def tune() -> None:
    """Save the time that unused modules, threads for small matrices and sweeps for garbage would take."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    gc.set_threshold(700_000)  # The first sweep waits for more objects than the imports make.
    gc.callbacks.append(lambda *_: gc.set_threshold(200_000))
    atexit.register(gc.freeze)
    sys.meta_path.insert(0, _Shortcuts())


def _on_first_use(run: _Run, module: ModuleType) -> None:
    """Run the code only when a name or a submodule is first taken from the module.

    `importlib.util.LazyLoader` would run it as soon as `inspect` looked for the module's file.
    """
    names = vars(module)
    path = {"__path__": names.pop("__path__")} if "__path__" in names else {}

    def load(name: str) -> Any:
        del names["__getattr__"]
        names.update(path)
        run(module)
        return getattr(module, name)

    names["__getattr__"] = load


def _without_help(run: _Run, module: ModuleType) -> None:
    """Keep Matplotlib from listing each artist's properties in docstrings, a third of its import."""
    run(module)
    vars(module)["kwdoc"] = lambda artist: ""
    module.Artist._update_set_signature_and_docstring = classmethod(lambda artist: None)


def _without_searching(run: _Run, module: ModuleType) -> None:
    """Mesa's logging has `inspect` search all modules for each frame of the stack. A frame names its own."""
    search = inspect.getmodule

    def find(thing: object, *rest: Any) -> ModuleType | None:
        return (
            sys.modules.get(thing.f_globals.get("__name__", ""))
            if inspect.isframe(thing)
            else search(thing, *rest)
        )

    inspect.getmodule = find  # type: ignore[assignment]
    try:
        run(module)
    finally:
        inspect.getmodule = search


_SHORTCUTS = {
    "asyncio": _on_first_use,  # For Mesa's progress bar.
    "fontTools.agl": _on_first_use,  # For TeX in Matplotlib.
    "matplotlib.artist": _without_help,
    "mesa": _without_searching,
    "mesa.discrete_space": _on_first_use,  # Mesa's spaces bring SciPy and NetworkX.
    "mesa.experimental.continuous_space": _on_first_use,
    "mesa.space": _on_first_use,
    "yaml": _on_first_use,  # For a file of Numba's settings.
}


class _Shortcuts:
    """Finds modules as usual, and has those in `_SHORTCUTS` run in their own way."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> Any:
        spec: Any = PathFinder.find_spec(name, path) if name in _SHORTCUTS else None
        if spec and spec.loader:
            spec.loader.exec_module = partial(_SHORTCUTS[name], spec.loader.exec_module)
        return spec
