"""The Mesa model and its agents."""

import multiprocessing
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import PathFinder
from typing import Any


@contextmanager
def start_method_kept() -> Iterator[None]:
    """Put multiprocessing's start method back as it was, set or unset. It is the caller's to choose."""
    before = multiprocessing.get_start_method(allow_none=True)
    try:
        yield
    finally:
        multiprocessing.set_start_method(before, force=True)


class _MesaGuard:
    """Mesa 3.3 sets the start method on import. It is slow to load, so it cannot just be imported here."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> Any:
        spec: Any = PathFinder.find_spec(name, path) if name == "mesa.batchrunner" else None
        if spec:
            spec.loader.exec_module = start_method_kept()(spec.loader.exec_module)
        return spec


sys.meta_path.insert(0, _MesaGuard())
