"""Keeps other web sites away from the explorer, and the explorer's page away from other sites."""

import ipaddress
import re
import socket

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_UPLOAD_BYTES = 5_000_000
TOO_LARGE = f"The upload is over {MOST_UPLOAD_BYTES // 10**6} MB. Zip it, or send less."

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d{1,5})?", re.ASCII)
_POLICY = (  # Shiny writes scripts and styles into the page itself, and the report has a frame.
    "default-src 'self' 'unsafe-inline'; connect-src 'self' ws://{host}; img-src 'self' data:; "
    "font-src 'self' data:; frame-src blob: data:; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
)


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def is_loopback(name: str) -> bool:
    address = _address(name)
    return address.is_loopback if address else name.lower() == "localhost"


class Guard:
    """Wraps the application that listens on `host`."""

    def __init__(self, app: ASGIApp, host: str) -> None:
        self._app, self._shared = app, not is_loopback(host)
        machine = socket.gethostname().lower()
        self._names = {host.lower(), machine, f"{machine}.local"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        headers = Headers(scope=scope)
        if refusal := self._refusal(scope, headers):
            if scope["type"] == "websocket":
                return await send({"type": "websocket.close", "code": 1008})
            return await PlainTextResponse(refusal[1], refusal[0])(scope, receive, send)

        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                added = MutableHeaders(scope=message)
                added["Content-Security-Policy"] = _POLICY.format(host=headers["host"])
                added["X-Content-Type-Options"] = "nosniff"
            await send(message)

        return await self._app(scope, receive, send_with_policy)

    def _refusal(self, scope: Scope, headers: Headers) -> tuple[int, str] | None:
        host = headers.get("host", "").lower()
        if not self._is_ours(host):
            return 403, "The explorer does not answer to this host name. Use the address that it printed."
        follows_link = scope["path"] == "/" and headers.get("sec-fetch-dest") == "document"
        foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site") and not follows_link
        if foreign or headers.get("origin", f"http://{host}").lower() != f"http://{host}":
            return 403, "The explorer answers only its own page."
        if "transfer-encoding" in headers:
            return 411, "A request must state its length."
        if int(headers.get("content-length", 0)) > MOST_UPLOAD_BYTES:
            return 413, TOO_LARGE
        return None

    def _is_ours(self, host: str) -> bool:
        """A stranger's domain can be made to point here, so only addresses and our own names pass."""
        if not (found := _HOST.fullmatch(host)):
            return False
        name = found[1] or found[2]
        return is_loopback(name) or (self._shared and (name in self._names or _address(name) is not None))
