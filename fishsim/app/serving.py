"""Listening on a port, and serving the explorer there until interrupted."""

import errno
import gc
import socket
from collections.abc import Callable
from contextlib import suppress

import uvicorn

from fishsim.app.exploration import Exploration
from fishsim.app.guard import Guard
from fishsim.app.page import results
from fishsim.app.session.server import explorer
from fishsim.errors import FishsimError
from fishsim.scenario.loading import Scenario

_MOST_MESSAGE_BYTES = 100_000
_EVERY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def serve(scenario: Scenario | None, host: str, port: int, ready: Callable[[str], None]) -> None:
    """`ready` is told the page's address once it can be opened."""
    with _listen(host, port) as listener, suppress(KeyboardInterrupt):
        if scenario:  # Refuse what cannot run, and load the kernels.
            results.figures(Exploration(scenario).view, None)
        gc.freeze()  # Else the collector pauses now and then to walk all that was imported.
        settings = uvicorn.Config(
            Guard(explorer(scenario), host),
            log_level="warning",
            proxy_headers=False,
            ws_max_size=_MOST_MESSAGE_BYTES,
            ws_ping_timeout=None,  # A long fit must not end the visit.
            ws_per_message_deflate=False,
            timeout_graceful_shutdown=2,
        )
        name = _EVERY_ADDRESS.get(host, host)
        ready(f"http://{f'[{name}]' if ':' in name else name}:{listener.getsockname()[1]}/")
        uvicorn.Server(settings).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    if not host.strip():  # To a socket, no name means every address.
        raise FishsimError("--host is empty.", "Leave it out, or give an address such as 127.0.0.1.")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) in (errno.EADDRINUSE, errno.EACCES):
            mend = "Choose another with --port; --port 0 takes any that is free."
            raise FishsimError(f"Port {port} is taken, or not open to you.", mend) from None
        mend = "Give --host one of this computer's own addresses, or leave it out."
        raise FishsimError(f"The explorer cannot listen on '{host}'.", mend) from None
