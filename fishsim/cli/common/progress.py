"""Telling the user that a long run is under way."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import typer

_QUIET_SECONDS = 1.5
_LOG_SECONDS = 10.0


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """Yield a function that takes the blocks done and their total. Short runs show nothing."""
    bar = _Bar()
    try:
        yield bar.update
    finally:
        bar.close()


class _Bar:
    """A bar in a terminal, and a line now and then elsewhere. It has no thread, so workers can fork."""

    def __init__(self) -> None:
        self.started, self.next_line = time.monotonic(), _LOG_SECONDS
        self.shown: Any = None

    def update(self, done: int, total: int) -> None:
        elapsed = time.monotonic() - self.started
        if not self.shown and (elapsed < _QUIET_SECONDS or done in (0, total)):
            return
        if not sys.stderr.isatty():
            if elapsed >= self.next_line:
                typer.echo(f"Simulating: {done} of {total} blocks done.", err=True)
                self.next_line = elapsed + _LOG_SECONDS
            return
        if self.shown is None:
            from rich.console import Console
            from rich.progress import Progress

            self.shown = Progress(console=Console(stderr=True), auto_refresh=False, transient=True)
            self.task = self.shown.add_task("Simulating")
            self.shown.start()
        self.shown.update(self.task, completed=done, total=total, refresh=True)

    def close(self) -> None:
        if self.shown:
            self.shown.stop()
