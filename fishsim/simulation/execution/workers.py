"""Where blocks of replicates run: in this process, in local processes, or on a Dask cluster."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from math import inf
from typing import Any, TypeVar

from fishsim.errors import FishsimError
from fishsim.progress import part
from fishsim.simulation import start_method_kept
from fishsim.simulation.execution.parcel import Parcel

_Job = TypeVar("_Job")
_Done = TypeVar("_Done")

Submit = Callable[..., Any]
"""Takes a function and its argument, and returns a future."""
_inherited: list[Callable[[], Any]] = []


@dataclass(frozen=True)
class Execution:
    """How a run is carried out. It never changes the results."""

    workers: int = 1
    scheduler: Any = None
    """A Dask scheduler's address, a client or a cluster."""
    progress: Callable[[int, int], None] | None = None
    """Is told how many blocks are done, and of how many."""
    chores: list[Callable[[], object]] = field(default_factory=list)
    """What the caller needs later, and may do while it waits. Even a small job then goes to a worker."""

    def workers_for(self, seconds: float) -> int:
        """Return how many local processes repay their start on a job of about this length."""
        return self.workers if seconds > (0.3 if _can_fork() else 5.0) else 1

    def map(self, work: Callable[[_Job], _Done], jobs: Sequence[_Job], seconds: float) -> Iterator[_Done]:
        """Yield each job's result, in order. `seconds` is a rough estimate for all of them on one core."""
        report = self.progress or (lambda done, total: None)
        report(0, len(jobs))
        for done, result in enumerate(self._results(work, jobs, seconds), 1):
            report(done, len(jobs))
            yield result

    def _results(
        self, work: Callable[[_Job], _Done], jobs: Sequence[_Job], seconds: float
    ) -> Iterator[_Done]:
        workers = min(self.workers_for(seconds), len(jobs))
        if self.scheduler is not None:
            from fishsim.simulation.execution.cluster import cluster

            pool = cluster(self.scheduler)
        elif workers > 1 or (self.chores and jobs and self.workers > 1 and _can_fork()):
            pool = _local_pool(workers)
        else:
            for index, job in enumerate(jobs):
                with part(index, len(jobs)):
                    done = work(job)
                yield done
            return
        with start_method_kept(), pool as (submit, slots):  # Spawning a process fixes the method.
            # Few results wait at a time, so memory stays bounded however many jobs there are.
            waiting: deque[Any] = deque()
            for count, job in enumerate(jobs, 1):
                waiting.append(submit(work, job))
                while len(waiting) > (2 * slots() if count < len(jobs) else 0):
                    while self.chores:
                        self.chores.pop()()
                    yield waiting.popleft().result()


def forked_map(work: Callable[[_Job], _Done], jobs: Sequence[_Job], workers: int) -> list[_Done]:
    """Do work that cannot be pickled on forked workers, which inherit it; or here, if none can be forked."""
    workers = min(workers, len(jobs))
    if workers < 2 or not _can_fork():
        return list(map(work, jobs))
    _inherited[:] = [partial(work, job) for job in jobs]
    try:
        return list(Execution(workers).map(_do_inherited, range(len(jobs)), inf))
    finally:
        _inherited.clear()


def _do_inherited(index: int) -> Any:
    return _inherited[index]()


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _can_fork() -> bool:
    """Forked workers start at once, with the kernels loaded; but only a lone thread on Linux forks safely."""
    return sys.platform == "linux" and threading.active_count() == 1


@contextmanager
def _local_pool(workers: int) -> Iterator[tuple[Submit, Callable[[], int]]]:
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("fork" if _can_fork() else "spawn")
    pool = ProcessPoolExecutor(workers, context, initializer=_become_worker)
    try:
        yield lambda work, job: pool.submit(*Parcel(work, job, pickle.dumps).task), lambda: workers
    except BaseException as error:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        if isinstance(error, BrokenExecutor):
            cause = "A worker process ended before its work was done."
            mend = (
                "If memory ran out, use fewer workers. In a script, run under `if __name__ == '__main__':`."
            )
            raise FishsimError(cause, mend) from error
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _become_worker() -> None:
    """Leave Ctrl-C to the parent, and end with it however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow_parent() -> None:
        multiprocessing.parent_process().join()  # type: ignore[union-attr]
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
