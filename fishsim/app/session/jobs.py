"""Doing a visitor's work in another thread, so that the page can show its progress and cancel it."""

import asyncio
import threading
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from typing import TypeVar

from fishsim import progress

_Done = TypeVar("_Done")

_ONE_AT_A_TIME = threading.Lock()  # Matplotlib and Mesa have global state.
_REPORT_SECONDS = 0.4


class _Abandoned(BaseException):
    """Ends a thread's work. It is no Exception, so that nothing on the way takes it for a failure."""


async def in_thread(work: Callable[[], _Done], report: Callable[[float, float], Awaitable[None]]) -> _Done:
    """Now and then `report` the share done and the seconds passed.

    If it is cancelled it returns at once, and the work ends at the next year that it simulates.
    """
    outcome: Future[_Done] = Future()
    abandoned, began, share = threading.Event(), time.monotonic(), 0.0

    def watch(done: float) -> None:
        nonlocal share
        share = done
        if abandoned.is_set():
            raise _Abandoned

    def do() -> None:
        with _ONE_AT_A_TIME, progress.watched(watch):
            if outcome.set_running_or_notify_cancel():
                try:
                    outcome.set_result(work())
                except BaseException as error:
                    outcome.set_exception(error)

    threading.Thread(target=do, daemon=True).start()  # Ctrl-C does not wait for a daemon.
    awaited = asyncio.wrap_future(outcome)
    try:
        while not (await asyncio.wait([awaited], timeout=_REPORT_SECONDS))[0]:
            await report(share, time.monotonic() - began)
        return awaited.result()
    finally:
        abandoned.set()
        awaited.cancel()
