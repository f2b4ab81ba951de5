"""How far the work in this thread has come, for a front that shows it or may want to stop it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[float], None]
"""Is told the share that is done. It may raise an exception to end the work there."""

_watcher: ContextVar[Watcher] = ContextVar("watcher", default=lambda share: None)


def reached(share: float) -> None:
    _watcher.get()(share)


@contextmanager
def watched(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def part(index: int, count: int) -> Iterator[None]:
    """Count the work in the block as one of `count` equal parts of the work around it."""
    outer = _watcher.get()
    with watched(lambda share: outer((index + share) / count)):
        reached(0)
        yield
