"""Feeding a session over a WebSocket by Prelect's own protocol, which can resume."""

import asyncio
import json
from collections.abc import Callable, Coroutine
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.websockets import WebSocket, WebSocketDisconnect

from api.live.connections import Connection
from api.live.sessions import Session
from api.service import live
from api.service.core import Service
from api.service.errors import Invalid, Refusal

Protocol = Callable[[WebSocket, Session, Connection], Coroutine[Any, Any, None]]


async def first_of(*works: Coroutine[Any, Any, None]) -> None:
    """Until one of them ends or fails."""
    tasks = list(map(asyncio.create_task, works))
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
    for error in [task.exception() for task in done]:
        if error:
            raise error


async def next_message(socket: WebSocket) -> bytes | dict[str, Any]:
    message = await socket.receive()
    if message["type"] == "websocket.disconnect":
        raise WebSocketDisconnect
    if message.get("bytes") is not None:
        return bytes(message["bytes"])
    try:
        return dict(**json.loads(message["text"]))
    except (ValueError, TypeError, RecursionError):
        raise Invalid("A text message was no JSON object. Send audio as binary messages.") from None


async def speak_own(socket: WebSocket, session: Session, connection: Connection) -> None:
    service: Service = socket.app.state.service
    given = socket.query_params.get("after", "")
    known = int(given) if given.isdecimal() and len(given) < 9 else None
    missed = [] if known is None else await run_in_threadpool(live.lines_after, service, session.row, known)
    place = {"recording": session.row.recording_id, "offset": connection.channel.received}
    await socket.send_json({"type": "ready", **place, "lines": list(map(live.line_fields, missed))})
    sent = max((line.number for line in missed), default=0)

    async def listen() -> None:
        while True:
            message = await next_message(socket)
            if isinstance(message, bytes):
                await session.feed(connection, message)
            elif message.get("type") != "end":
                raise Invalid('The only text message is {"type": "end"}.')
            elif connection in session.connections:
                session.end()

    async def tell() -> None:
        while message := await connection.outbox.get():
            if isinstance(message, Refusal):
                raise message
            if "lines" in message:
                message["lines"] = [line for line in message["lines"] if line["number"] > sent]
            await socket.send_json(message)
        await socket.send_json({"type": "done"})

    await first_of(listen(), tell())
