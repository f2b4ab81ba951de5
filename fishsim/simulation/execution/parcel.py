"""Sending a job to another process.

An executor that fails to unpickle a task loses the worker, or hangs. So a job travels as plain bytes, and is
unpickled within its task, where a failure is an ordinary error.
"""

import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import fishsim
from fishsim.errors import FishsimError


class Parcel:
    """`task` is a function and its argument. They need only the standard library until they are run."""

    def __init__(self, work: Callable[[Any], Any], job: Any, dumps: Callable[[Any], bytes]) -> None:
        mend = "Define it at the top level of a file, and keep no lambda, lock or open file in it."
        with _explained("Your rule or agent class cannot be pickled for the workers", mend):
            self.content = dumps((work, job, dumps))
        self.task = pickle.loads, pickle.dumps(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _open_and_run, (self.content, fishsim.__version__)


def _open_and_run(content: bytes, version: str) -> Any:
    if version != fishsim.__version__:
        cause = f"A worker has fishsim {fishsim.__version__}, and this machine has {version}."
        raise FishsimError(cause, "Install the same version on both.")
    mend = "Define it in a module that the workers can import, or run without workers."
    with _explained("A worker cannot unpickle your rule or agent class", mend):
        work, job, dumps = pickle.loads(content)
    try:
        return work(job)
    except Exception as error:
        raised = error  # Leave the handler first: Dask would pickle this with any error raised in it.
    with _explained(f"A worker raised {raised!r}, and cannot send it back", "Run without workers."):
        pickle.loads(dumps(raised))
    raise raised


@contextmanager
def _explained(cause: str, mend: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise FishsimError(f"{cause} ({type(error).__name__}: {error}).", mend) from None
