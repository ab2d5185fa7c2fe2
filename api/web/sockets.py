"""The WebSockets: audio in, by a key or by a lecture's page, and captions out."""

import logging
from collections.abc import AsyncIterator, Callable
from contextlib import aclosing, asynccontextmanager, suppress
from functools import partial
from typing import Literal

from fastapi import APIRouter, WebSocket, WebSocketDisconnect
from fastapi.security import HTTPAuthorizationCredentials
from starlette.concurrency import run_in_threadpool

from api.live.hub import Hub
from api.live.protocols import Protocol, first_of, next_message, speak_own
from api.live.vosk import speak_vosk
from api.service.access import EXPIRED_LINK, User
from api.service.errors import NotFound
from api.service.translation.choices import Choice, choices_of
from api.web import identity, problems
from api.web.forms import require_same_site

log = logging.getLogger("prelect.live")
router = APIRouter()
_PROTOCOLS: dict[str, Protocol] = {"stream": speak_own, "vosk": speak_vosk}
Dialect = Literal["stream", "vosk"]


@asynccontextmanager
async def _accepted(socket: WebSocket, explain: bool = True) -> AsyncIterator[None]:
    """Browsers cannot read why a handshake failed, so a refusal is a message, and a close code of 4000 + its status."""
    await socket.accept()
    code, detail = 1000, ""
    try:
        yield
    except WebSocketDisconnect:
        return
    except Exception as error:
        status, detail = problems.describe(error)
        code = 4000 + status
    with suppress(WebSocketDisconnect, RuntimeError):
        if detail and explain:
            await socket.send_json({"type": "error", "status": code - 4000, "detail": detail})
        await socket.close(code, detail.encode(errors="replace")[:123].decode(errors="ignore"))


async def _caption(socket: WebSocket, identify: Callable[[], User], lecture_id: str, dialect: Dialect) -> None:
    async with _accepted(socket, explain=dialect == "stream"):
        hub: Hub = socket.app.state.hub
        user, given = await run_in_threadpool(identify), socket.query_params
        keep, resume = given.get("keep") in ("1", "true"), given.get("resume") or None
        session, connection = await hub.connect(user, lecture_id, keep, resume, shared=dialect == "vosk")
        log.info("microphone connected", extra={"lecture": lecture_id, "user": user.owner, "protocol": dialect})
        try:
            await first_of(_PROTOCOLS[dialect](socket, session, connection), connection.until_cut_off())
        finally:
            session.detach(connection)


@router.websocket("/api/v1/lectures/{lecture_id}/{dialect}")
async def by_key(socket: WebSocket, lecture_id: str, dialect: Dialect) -> None:
    scheme, _, key = socket.headers.get("authorization", "").partition(" ")
    bearer = HTTPAuthorizationCredentials(scheme=scheme, credentials=key) if scheme.lower() == "bearer" else None
    await _caption(socket, partial(identity.key_holder, socket, socket.app.state.service, bearer), lecture_id, dialect)


@router.websocket("/l/{key}/{dialect}")
async def by_page(socket: WebSocket, key: str, dialect: Dialect) -> None:
    def identify() -> User:
        if len(key) <= 20:  # a cookie or a proxy vouches, and would for another site's page too
            require_same_site(socket)
        return identity.lecture_visitor(socket, socket.app.state.service, key)

    await _caption(socket, identify, key[:20], dialect)


@router.websocket("/c/{token}/feed")
async def for_readers(socket: WebSocket, token: str, edition: str = "", count: int = 0, language: str = "") -> None:
    hub: Hub = socket.app.state.hub

    def admit() -> Choice | None:
        lecture = identity.reader(socket, service := socket.app.state.service, token)
        with service.database.read() as session:
            choice = choices_of(service, session, lecture).get(language) if language else None
        if language and not choice:
            raise NotFound("This language is not offered any more. Load the page again.")
        return choice

    async def listen() -> None:
        while True:
            await next_message(socket)

    async def tell(choice: Choice | None) -> None:
        with hub.translation(token, choice.pair) if choice and not choice.terms_only else hub.feed(token) as feed:
            async with aclosing(feed.follow(edition, max(count, 0))) as messages:
                async for message in messages:
                    if choice and choice.terms_only:
                        message["glosses"] = list(map(choice.glosses, message["lines"]))
                    await socket.send_json({"type": "captions", **message})
        raise NotFound(EXPIRED_LINK)

    async with _accepted(socket):
        choice = await run_in_threadpool(admit)
        await first_of(listen(), tell(choice))
