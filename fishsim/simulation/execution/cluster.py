"""Running blocks on dask.distributed. A block carries all its data, so workers need only fishsim itself."""

import asyncio
import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import fishsim
from fishsim.errors import FishsimError

_CONNECT_SECONDS = 5


@contextmanager
def cluster(scheduler: Any) -> Iterator[tuple[Callable[..., Any], Callable[[], int]]]:
    """Connect to an address, or borrow a client. Blocks still out at the end are cancelled."""
    try:
        import distributed
    except ImportError:
        cause = "A scheduler needs dask.distributed, which is not installed."
        raise FishsimError(cause, 'In the fishsim folder, run: pip install ".[cluster]"') from None

    with ExitStack() as cleanup:
        client = cleanup.enter_context(_connect(scheduler)) if isinstance(scheduler, str) else scheduler
        futures: list[Any] = []
        if not client.nthreads():
            logging.getLogger("fishsim").info("The scheduler has no workers yet. Waiting for one to join.")

        def submit(work: Callable[[Any], Any], job: Any) -> Any:
            # Wrapped, so that Dask does not search the job's fields for tasks of its own.
            future = client.submit(_Call(work, job), pure=False)
            futures[:] = [*(earlier for earlier in futures if not earlier.done()), future]
            return future

        try:
            yield submit, lambda: max(sum(client.nthreads().values()), 1)
        except distributed.KilledWorker as error:
            raise FishsimError(
                "One block ended several workers in turn.", "Give them more memory."
            ) from error
        except (CancelledError, OSError) as error:
            raise FishsimError(
                "The connection to the scheduler was lost.", "Check it, and run again."
            ) from error
        finally:
            with suppress(Exception):
                if futures and client.status == "running":
                    client.cancel(futures)


def _connect(address: str) -> Any:
    from distributed import Client, Security
    from distributed.comm import connect

    async def greet() -> None:
        greeting = connect(address, **Security().get_connection_args("client"))
        await (await asyncio.wait_for(greeting, _CONNECT_SECONDS)).close()

    try:
        # A client would wait for ever on a port that is open but silent. The thread is for callers, such as
        # notebooks, that run an event loop of their own.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, greet()).result()
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        cause = f"No Dask scheduler answered at {address} within {_CONNECT_SECONDS} s."
        mend = "Start one with `dask scheduler`, and give its address as tcp://HOST:PORT."
        raise FishsimError(cause, mend) from error


class _Call:
    def __init__(self, work: Callable[[Any], Any], job: Any) -> None:
        self.work, self.job, self.version = work, job, fishsim.__version__

    def __call__(self) -> Any:
        if self.version != fishsim.__version__:
            cause = f"A worker has fishsim {fishsim.__version__}, and this machine has {self.version}."
            raise FishsimError(cause, "Install the same version on both.")
        return self.work(self.job)
