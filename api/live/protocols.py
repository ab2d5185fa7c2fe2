"""The two ways to feed a session over a WebSocket: Prelect's own, which can resume, and Vosk's."""

import asyncio
import json
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any

import av
import numpy as np
from starlette.concurrency import run_in_threadpool
from starlette.websockets import WebSocket, WebSocketDisconnect

from api.live.sessions import Outbox, Session
from api.service import live
from api.service.core import Service
from api.service.errors import Invalid, Refusal
from recognizer.lattice.graph import bare

Protocol = Callable[[WebSocket, Session, Outbox], Awaitable[None]]
_VOSK_RATE = 8000  # unless its client says otherwise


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


async def speak_own(socket: WebSocket, session: Session, outbox: Outbox) -> None:
    service: Service = socket.app.state.service
    given = socket.query_params.get("after", "")
    known = int(given) if given.isdecimal() and len(given) < 9 else None
    missed = [] if known is None else await run_in_threadpool(live.lines_after, service, session.row, known)
    place = {"recording": session.row.recording_id, "offset": session.received}
    await socket.send_json({"type": "ready", **place, "lines": list(map(live.line_fields, missed))})
    sent = max((line.number for line in missed), default=0)

    async def listen() -> None:
        while True:
            message = await next_message(socket)
            if isinstance(message, bytes):
                await session.feed(outbox, message)
            elif message.get("type") != "end":
                raise Invalid('The only text message is {"type": "end"}.')
            elif session.outbox is outbox:
                session.end()

    async def tell() -> None:
        while message := await outbox.get():
            if isinstance(message, Refusal):
                raise message
            if "lines" in message:
                message["lines"] = [line for line in message["lines"] if line["number"] > sent]
            await socket.send_json(message)
        await socket.send_json({"type": "done"})

    await first_of(listen(), tell())


async def speak_vosk(socket: WebSocket, session: Session, outbox: Outbox) -> None:
    """One reply to each piece of audio. Its clients cannot resume, so the session ends with the connection."""
    replies, sound = _VoskReplies(outbox, session.received / live.RATE), _Sound(_VOSK_RATE)
    try:
        while True:
            message = await next_message(socket)
            if isinstance(message, bytes):
                await session.feed(outbox, sound.converted(message))
                await session.caught_up()
                await socket.send_text(replies.next(final=False))
            elif isinstance(config := message.get("config"), dict):
                sound = _Sound(config.get("sample_rate", sound.rate))
                replies.alternatives = bool(config.get("max_alternatives"))
            elif "eof" in message:
                session.end()
                await asyncio.wait([session.task])
                await socket.send_text(replies.next(final=True))
                return
            else:
                await socket.send_text(replies.next(final=True))  # as for "reset"
    finally:
        if session.outbox is outbox:
            session.end()


class _Sound:
    def __init__(self, rate: Any) -> None:
        if not isinstance(rate, int | float) or not 4000 <= rate <= 192_000:
            raise Invalid("sample_rate must be a number from 4000 to 192000.")
        self.rate, self._odd = int(rate), b""
        self._resampler = av.AudioResampler("s16", "mono", live.RATE)

    def converted(self, data: bytes) -> bytes:
        data = self._odd + data
        data, self._odd = data[: len(data) // 2 * 2], data[len(data) // 2 * 2 :]
        if self.rate == live.RATE or not data:
            return data
        frame = av.AudioFrame.from_ndarray(np.frombuffer(data, "<i2")[None], "s16", "mono")
        frame.sample_rate = self.rate
        return b"".join(part.to_ndarray().tobytes() for part in self._resampler.resample(frame))


class _VoskReplies:
    def __init__(self, outbox: Outbox, origin: float) -> None:
        self._outbox, self._origin, self._partial = outbox, origin, ""
        self.alternatives = False

    def next(self, final: bool) -> str:
        """`text` has case and punctuation; the words of `result` have neither, as in Vosk."""
        words = []
        while not self._outbox.empty():
            message = self._outbox.get_nowait()
            if isinstance(message, Refusal):
                raise message
            if message and message["type"] == "update":
                words += [word for line in message["lines"] for word in line["words"]]
                self._partial = message["partial"]
        if not words and not final:
            return json.dumps({"partial": self._partial})
        result = [
            {"word": bare(word["text"]) or word["text"], "conf": word["confidence"]}
            | {side: round(word[side] - self._origin, 3) for side in ("start", "end")}
            for word in words
        ]
        reply = ({"result": result} if result else {}) | {"text": " ".join(word["text"] for word in words)}
        confidence = sum(word["confidence"] for word in words) / max(len(words), 1)
        return json.dumps({"alternatives": [reply | {"confidence": confidence}]} if self.alternatives else reply)
