"""One lecture being captioned. It outlasts the connections that feed it."""

import asyncio
import json
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from sqlalchemy.exc import SQLAlchemyError
from starlette.concurrency import run_in_threadpool

from api.jobs.messages import for_users
from api.live.feeds import Feed
from api.live.workers import Worker
from api.service import live
from api.service.core import Service
from api.service.errors import Ended, Full, Invalid, Refusal, TooLarge
from recognizer.transcript import Alternative, Word
from storage.tables import LiveSession

log = logging.getLogger("prelect.live")
_GRACE = 5 * 60  # seconds without a connection, after which the session ends
_LONGEST = 12 * 3600 * live.RATE
_PIECE = 2 * live.RATE  # bytes that the worker gets at once

# What a connection is to pass on: an update, the end (None), or why it cannot go on.
Outbox = asyncio.Queue[dict[str, Any] | Refusal | None]


class Session:
    def __init__(self, service: Service, row: LiveSession, worker: Worker, feeds: Callable[[], list[Feed]]) -> None:
        self._service, self.row, self._worker, self._feeds = service, row, worker, feeds
        self.received = self._heard = row.settled  # samples
        self.outbox: Outbox | None = None  # of the connection that feeds it
        self.ending = self._sound_lost = False
        self._detached_at, self._progress = time.monotonic(), asyncio.Event()
        self._terms: list[str] = []
        worker.send(b"S", str(row.settled).encode())
        self.task = asyncio.create_task(self._run())

    def attach(self) -> Outbox:
        self._tell(Ended("The session has moved to another connection."))
        self.outbox = asyncio.Queue()
        return self.outbox

    def detach(self, outbox: Outbox) -> None:
        if self.outbox is outbox:
            self.outbox, self._detached_at = None, time.monotonic()

    async def feed(self, outbox: Outbox, audio: bytes) -> None:
        """16-bit samples at 16 kHz. They are taken whole before any wait, so `received` is always exact."""
        if self.outbox is not outbox or self.ending:
            return
        if len(audio) % 2:
            raise Invalid("A message held half a sample. Send whole 16-bit samples.")
        if self.received > _LONGEST:
            self.end()
            raise TooLarge("A session can last twelve hours. Start a new one.")
        if self.row.file:
            self._keep(audio)
        self.received += len(audio) // 2
        for start in range(0, len(audio), _PIECE):
            self._worker.send(b"A", audio[start : start + _PIECE])
        await self._worker.drain()

    def _keep(self, audio: bytes) -> None:
        """If the disk fails, the captions go on, and stay as the transcript."""
        path = self._service.store.path(self.row.file)
        try:
            path.touch()
            with path.open("r+b") as file:
                file.seek(live.WAV_HEADER + 2 * self.received)
                file.write(audio)
        except OSError:
            log.exception("cannot keep a live lecture's sound", extra={"lecture": self.row.lecture_id})
            self.row.file, self._sound_lost = "", True
            self._tell({"type": "warning", "detail": "The server cannot keep the sound. The captions go on."})

    async def caught_up(self) -> None:
        while self._heard < self.received and not self.task.done():
            self._progress.clear()
            await self._progress.wait()

    def end(self) -> None:
        """What has come is still recognized."""
        if not self.ending:
            self.ending = True
            self._worker.send(b"E")

    def _tell(self, message: dict[str, Any] | Refusal | None) -> None:
        if self.outbox:
            self.outbox.put_nowait(message)

    async def _run(self) -> None:
        watching = asyncio.create_task(self._watch())
        try:
            while not (reply := await self._reply()).get("done"):
                await self._pass_on(reply)
            await self._finish()
            self._tell(None)
        except Refusal as refusal:
            self._tell(refusal)
        except (Exception, asyncio.CancelledError) as error:  # the client still has what is not settled, and resumes
            if not isinstance(error, asyncio.CancelledError):
                log.exception("a live session broke off", extra={"lecture": self.row.lecture_id})
            with suppress(SQLAlchemyError, Ended):
                await run_in_threadpool(live.let_go, self._service, self.row)
            self._tell(Full("The recognizer has stopped. Connect again to go on."))
        finally:
            watching.cancel()
            self._progress.set()

    async def _reply(self) -> dict[str, Any]:
        reply = await self._worker.receive()
        if reply is None:
            raise ChildProcessError("the recognizer's process has ended")
        if "error" in reply:
            await self._finish()
            raise Invalid(f"Live captions cannot start: {for_users(self._service, reply['error'])}.")
        return reply

    async def _finish(self) -> None:
        self.ending = True
        if self._sound_lost:
            await run_in_threadpool(live.forget_sound, self._service, self.row)
        await run_in_threadpool(live.finish, self._service, self.row)
        for feed in self._feeds():
            await feed.refresh("")

    async def _pass_on(self, reply: dict[str, Any]) -> None:
        if "heard" in reply:
            self._heard = reply["heard"]
            self._progress.set()
        if "settled" not in reply:
            return
        lines, settled = [], min(reply["settled"], self.received)
        if settled > self.row.settled or reply["words"]:
            lines = await run_in_threadpool(
                live.settle, self._service, self.row, list(map(_word, reply["words"])), settled
            )
            self.row.settled = settled
        fields = {"settled": settled, "lines": list(map(live.line_fields, lines)), "partial": reply["partial"]}
        self._tell({"type": "update", **fields, "hurried": reply["width"] is not None})
        for feed in self._feeds():
            if lines:
                await feed.refresh(reply["partial"])
            else:
                feed.show(reply["partial"])

    async def _watch(self) -> None:
        while True:
            try:
                terms = await run_in_threadpool(live.check_in, self._service, self.row)
            except SQLAlchemyError:
                terms = self._terms
            except Ended:
                terms = None
            if terms is None or (not self.outbox and time.monotonic() > self._detached_at + _GRACE):
                self.end()
            elif terms != self._terms:
                self._terms = terms
                self._worker.send(b"T", json.dumps(terms).encode())
            await asyncio.sleep(1)


def _word(fields: dict[str, Any]) -> Word:
    fields["alternatives"] = tuple(Alternative(**other) for other in fields["alternatives"])
    return Word(**fields)
