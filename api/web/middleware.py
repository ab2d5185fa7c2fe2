"""What surrounds every request: security headers, a limit on its size, a log line and a measurement."""

import logging
import time
from collections.abc import Sequence

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from api.web.metrics import Metrics

log = logging.getLogger("prelect.http")
BODY_LIMIT = "prelect.body_limit"  # in the scope; a route that takes uploads raises it once it knows who is asking
_USUAL_BODY = 4 << 20
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",  # a lecturer's address is their secret
    "X-Robots-Tag": "noindex",
}


def content_policy(framers: Sequence[str] = (), form_target: str = "") -> dict[str, str]:
    """`framers` are the origins whose pages may frame this one, and `form_target` is one that its form may go to."""
    forms, ancestors = f"'self' {form_target}".strip(), " ".join(framers) or "'none'"
    policy = f"default-src 'self'; object-src 'none'; base-uri 'none'; form-action {forms}; frame-ancestors {ancestors}"
    return {"Content-Security-Policy": policy} | ({} if framers else {"X-Frame-Options": "DENY"})


class Envelope:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started, status, received = time.monotonic(), 500, 0
        declared = dict(scope["headers"]).get(b"content-length", b"0")

        async def limited() -> Message:
            nonlocal received
            limit = scope.get(BODY_LIMIT, _USUAL_BODY)
            if max(received, int(declared) if declared.isdigit() else 0) <= limit:
                message = await receive()
                received += len(message.get("body", b""))
                if received <= limit:
                    return message
            raise HTTPException(413, f"That is over the limit of {limit >> 20:,} MB. Send something smaller.")

        async def marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, headers = message["status"], MutableHeaders(scope=message)
                headers.update(_HEADERS if "Content-Security-Policy" in headers else _HEADERS | content_policy())
                headers.setdefault("Cache-Control", "no-cache" if "/static/" in scope["path"] else "no-store")
            await send(message)

        try:
            await self._app(scope, limited, marked)
        finally:
            route, seconds = getattr(scope.get("route"), "path", "other"), time.monotonic() - started
            self._metrics.observe(route, status, seconds)
            # The route's pattern and not the path, which may hold a lecturer's link.
            details = {"method": scope["method"], "route": route, "status": status, "seconds": round(seconds, 4)}
            log.info("request", extra=details | {"user": scope.get("state", {}).get("user")})
