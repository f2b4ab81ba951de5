"""Running blocks on dask.distributed. A block carries all its data, so workers need only fishsim itself."""

import asyncio
import io
import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from types import SimpleNamespace
from typing import Any

from fishsim.errors import FishsimError
from fishsim.parameters.base import Part
from fishsim.simulation.execution.parcel import Parcel

_CONNECT_SECONDS = 5


@contextmanager
def cluster(scheduler: Any) -> Iterator[tuple[Callable[..., Any], Callable[[], int]]]:
    """Connect to an address or a cluster, or borrow a client. Blocks still out at the end are cancelled."""
    try:
        import distributed
    except ImportError:
        cause = "A scheduler needs dask.distributed, which is not installed."
        raise FishsimError(cause, 'In the fishsim folder, run: pip install ".[cluster]"') from None

    with ThreadPoolExecutor(1) as thread, ExitStack() as cleanup:

        def apart(call: Callable[..., Any], *arguments: Any) -> Any:
            """Call Dask in a thread that Ctrl-C cannot reach, since Dask mishandles an early interrupt."""
            return thread.submit(call, *arguments).result()

        if isinstance(scheduler, str):
            client = cleanup.enter_context(apart(_connect, scheduler))
        elif not _is_open(scheduler):
            cause = f"The scheduler, of type {type(scheduler).__name__}, is no open Dask client or cluster."
            mend = "Give an open one that is not asynchronous, or an address such as 'tcp://HOST:8786'."
            raise FishsimError(cause, mend)
        elif isinstance(scheduler, distributed.Client):
            client = scheduler
        else:
            client = cleanup.enter_context(distributed.Client(scheduler, set_as_default=False))
        futures: list[Any] = []
        if not apart(client.nthreads):
            logging.getLogger("fishsim").info("The scheduler has no workers yet. Waiting for one to join.")

        def submit(work: Callable[[Any], Any], job: Any) -> Any:
            future = client.submit(*Parcel(work, job, _dumps).task, pure=False)
            futures[:] = [*(earlier for earlier in futures if not earlier.done()), future]
            return SimpleNamespace(result=partial(apart, future.result))

        try:
            yield submit, lambda: max(sum(apart(client.nthreads).values()), 1)
        except distributed.KilledWorker as error:
            raise FishsimError(
                "One block ended several workers in turn.", "Give them more memory."
            ) from error
        except ModuleNotFoundError as error:
            if str(error.name).partition(".")[0] != "fishsim":
                raise
            raise FishsimError("A worker lacks this version of fishsim.", "Install it there.") from error
        except (CancelledError, OSError) as error:
            raise FishsimError(
                "The connection to the scheduler was lost.", "Check it, and run again."
            ) from error
        finally:
            with suppress(Exception):
                if futures and client.status == "running":
                    client.cancel(futures)


def _dumps(value: Any) -> bytes:
    """Pickle with the classes that a script or a notebook defines, which a worker cannot import."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, item: Any) -> Any:
            if isinstance(item, type) and issubclass(item, Part) and not item.built_in():
                with suppress(Exception):  # Up to 2.14.0, pydantic cannot unpickle a class not yet built.
                    item.model_rebuild(_types_namespace={})
            return super().reducer_override(item)

    Pickler(buffer := io.BytesIO()).dump(value)
    return buffer.getvalue()


def _is_open(scheduler: Any) -> bool:
    """Tell a client or a cluster by what it offers, since not every cluster derives from Dask's class."""
    offers = hasattr(scheduler, "nthreads") or isinstance(getattr(scheduler, "scheduler_address", None), str)
    closed = "clos" in str(getattr(scheduler, "status", ""))
    return offers and not closed and not getattr(scheduler, "asynchronous", False)


def _connect(address: str) -> Any:
    from distributed import Client, Security
    from distributed.comm import connect

    async def greet() -> None:
        greeting = connect(address, **Security().get_connection_args("client"))
        await (await asyncio.wait_for(greeting, _CONNECT_SECONDS)).close()

    try:
        asyncio.run(greet())  # A client would wait for ever on a port that is open but silent.
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        cause = f"No Dask scheduler answered at {address} within {_CONNECT_SECONDS} s."
        mend = "Start one with `dask scheduler`, and give its address as tcp://HOST:PORT."
        raise FishsimError(cause, mend) from error
