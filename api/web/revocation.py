"""Ending an upload or a download whose key, session or link is revoked while it runs.

A route without a user can name its own check, as `request.state.require_granted`.
"""

import time
from functools import partial

from starlette.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from api.service.access import require_granted
from api.service.core import Service
from api.service.errors import Refusal

CHECK_SECONDS = 1.0


class _CutOff(Exception):
    """A response has begun, so the refusal can only be a closed connection."""


class Revocation:
    def __init__(self, app: ASGIApp, service: Service) -> None:
        self._app, self._service = app, service

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        checked = time.monotonic()

        async def check() -> None:
            nonlocal checked
            state = scope.get("state", {})
            user = state.get("visitor")
            granted = state.get("require_granted") or (user and partial(require_granted, self._service, user))
            if granted and time.monotonic() > checked + CHECK_SECONDS:
                checked = time.monotonic()
                await run_in_threadpool(granted)

        async def checked_receive() -> Message:
            message = await receive()
            if message["type"] == "http.request":
                await check()
            return message

        async def checked_send(message: Message) -> None:
            if message.get("more_body"):
                try:
                    await check()
                except Refusal:
                    raise _CutOff from None
            await send(message)

        try:
            await self._app(scope, checked_receive, checked_send)
        except* _CutOff:
            pass
