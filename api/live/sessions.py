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
from api.live.connections import Channel, Connection
from api.live.feeds import Feed
from api.live.kept_sound import KeptSound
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
_MOST_SPEAKERS = 200  # at once
_BEHIND = 3 * live.RATE  # a speaker who is this far behind the others was muted, and goes on where they are
_MUTED = 3.0  # seconds without sound from one of several speakers, after which their words are settled


class Session:
    def __init__(self, service: Service, row: LiveSession, worker: Worker, feeds: Callable[[], list[Feed]]) -> None:
        self._service, self.row, self._worker, self._feeds = service, row, worker, feeds
        self.connections: list[Connection] = []
        self.ending = False
        self._sound = KeptSound(service, row.lecture_id, row.file) if row.file else None
        self._detached_at, self._progress = time.monotonic(), asyncio.Event()
        self._terms: list[str] = []
        self._has_terms = asyncio.Event()  # so that they count from the first word on
        self._furthest, self._channels_made = row.settled, 0
        self._channels: dict[int, Channel] = {}
        self._first = self._new_channel()
        self.task = asyncio.create_task(self._run())

    def _new_channel(self) -> Channel:
        channel = Channel(self._channels_made, self._furthest, self._furthest, self._furthest)
        self._channels[channel.number] = channel
        self._channels_made += 1
        self._worker.send(b"S", str(channel.received).encode(), channel.number)
        return channel

    def attach(self, require_granted: Callable[[], None], shared: bool) -> Connection:
        """A shared connection joins the others as a further speaker. Any other takes the session over."""
        if shared and len(self.connections) >= _MOST_SPEAKERS:
            raise Full(f"This lecture has {_MOST_SPEAKERS} speakers already. Connect again when one has left.")
        if not shared:
            self._tell_all(Ended("The session has moved to another connection."))
            self.connections.clear()
        channel = self._new_channel() if self.connections else self._first
        channel.speaker = channel.number + 1 if shared else None
        self.connections.append(connection := Connection(require_granted, shared, channel))
        return connection

    def detach(self, connection: Connection, for_good: bool = False) -> None:
        """The session ends with the last connection, unless that one can come back."""
        if connection not in self.connections:
            return
        self.connections.remove(connection)
        self._detached_at = time.monotonic()
        if self.connections:
            self._worker.send(b"C", channel=connection.channel.number)
        elif connection.shared or for_good:
            self.end()

    async def check_access(self, *connections: Connection) -> None:
        """Cut off those whose key, session or link has been revoked."""
        for connection in connections:
            try:
                await run_in_threadpool(connection.require_granted)
            except Refusal as refusal:
                connection.cut_off(refusal)
                self.detach(connection, for_good=True)
            except SQLAlchemyError:  # no line can be stored meanwhile either
                continue

    async def feed(self, connection: Connection, audio: bytes) -> None:
        """16-bit samples at 16 kHz. They are taken whole between two waits, so `received` is always exact."""
        await self._has_terms.wait()
        await self.check_access(connection)
        channel = connection.channel
        if connection not in self.connections or self.ending:
            return
        if len(audio) % 2:
            raise Invalid("A message held half a sample. Send whole 16-bit samples.")
        if self._furthest > _LONGEST:
            self.end()
            raise TooLarge("A session can last twelve hours. Start a new one.")
        if self._sound and not self._sound.lost:
            self._sound.write(channel.received, audio, mix=self._channels_made > 1)
            if self._sound.lost:
                self._tell_all({"type": "warning", "detail": "The server cannot keep the sound. The captions go on."})
        channel.received += len(audio) // 2
        channel.fed_at, self._furthest = time.monotonic(), max(self._furthest, channel.received)
        for start in range(0, len(audio), _PIECE):
            self._worker.send(b"A", audio[start : start + _PIECE], channel.number)
        await self._worker.drain()

    def catch_up(self, channel: Channel) -> int:
        """Move a speaker who has sent nothing for a while to where the others are, and give the samples skipped."""
        skipped = self._furthest - channel.received
        if skipped < (_BEHIND if channel.fed_at else 1):
            return 0
        channel.received = self._furthest
        self._worker.send(b"S", str(channel.received).encode(), channel.number)
        return skipped

    def flush(self, channel: Channel) -> None:
        """Settle all that has come on it, without waiting for a pause."""
        channel.flushing = True
        self._worker.send(b"S", str(channel.received).encode(), channel.number)

    async def recognized(self, channel: Channel) -> None:
        """Wait until the recognizer has dealt with all that has come on the channel."""
        while (channel.heard < channel.received or channel.flushing) and not self.task.done():
            self._progress.clear()
            await self._progress.wait()

    def end(self) -> None:
        """What has come is still recognized."""
        if not self.ending:
            self.ending = True
            self._worker.send(b"E")

    def _tell_all(self, message: dict[str, Any] | Refusal | None) -> None:
        for connection in self.connections:
            connection.outbox.put_nowait(message)
            if connection.shared and not connection.leaving and not isinstance(message, dict):
                connection.cut_off(message or Ended("The session has ended."))  # its client reads only after sending

    async def _run(self) -> None:
        watching = asyncio.create_task(self._watch())
        try:
            while not (reply := await self._reply()).get("done"):
                await self._pass_on(reply)
            await self._finish()
            self._tell_all(None)
        except Refusal as refusal:
            self._tell_all(refusal)
        except (Exception, asyncio.CancelledError) as error:  # the client still has what is not settled, and resumes
            if not isinstance(error, asyncio.CancelledError):
                log.exception("a live session broke off", extra={"lecture": self.row.lecture_id})
            with suppress(SQLAlchemyError, Ended):
                await run_in_threadpool(live.let_go, self._service, self.row)
            self._tell_all(Full("The recognizer has stopped. Connect again to go on."))
        finally:
            watching.cancel()
            self._has_terms.set()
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
        if self._sound and self._sound.lost:
            await run_in_threadpool(live.forget_sound, self._service, self.row)
        await run_in_threadpool(live.finish, self._service, self.row)
        for feed in self._feeds():
            await feed.refresh("")

    async def _pass_on(self, reply: dict[str, Any]) -> None:
        if "channel" not in reply:
            return
        channel = self._channels[reply["channel"]]
        if "settled" in reply:
            await self._update(channel, reply)
        channel.heard = reply.get("heard", channel.heard)
        channel.flushing = channel.flushing and not reply.get("flushed")
        if reply.get("closed"):
            del self._channels[channel.number]
        self._progress.set()

    async def _update(self, channel: Channel, reply: dict[str, Any]) -> None:
        lines, settled = [], min(reply["settled"], channel.received)
        if settled > self.row.settled or reply["words"]:
            words = [_word(fields, channel.speaker) for fields in reply["words"]]
            lines = await run_in_threadpool(live.settle, self._service, self.row, words, settled)
            self.row.settled = max(self.row.settled, settled)
        channel.settled, channel.partial = settled, reply["partial"]
        fields = {"settled": settled, "lines": list(map(live.line_fields, lines)), "partial": channel.partial}
        for connection in self.connections:
            if connection.channel is channel:
                connection.outbox.put_nowait({"type": "update", **fields, "hurried": reply["width"] is not None})
        partial = " ".join(other.partial for other in self._channels.values() if other.partial)
        for feed in self._feeds():
            if lines:
                await feed.refresh(partial)
            else:
                feed.show(partial)

    async def _watch(self) -> None:
        while True:
            try:
                terms = await run_in_threadpool(live.check_in, self._service, self.row)
            except SQLAlchemyError:
                terms = self._terms
            except Ended:
                terms = None
            if terms is None or (not self.connections and time.monotonic() > self._detached_at + _GRACE):
                self.end()
            elif terms != self._terms:
                self._terms = terms
                self._worker.send(b"T", json.dumps(terms).encode())
            self._has_terms.set()
            await self.check_access(*self.connections)
            self._settle_muted()
            await asyncio.sleep(1)

    def _settle_muted(self) -> None:
        """Conference systems send nothing while someone is silent, so no pause would ever settle their last words."""
        for channel in self._channels.values() if len(self.connections) > 1 else ():
            idle = channel.heard == channel.received and time.monotonic() > (channel.fed_at or 0) + _MUTED
            if idle and channel.partial and not channel.flushing:
                self.flush(channel)


def _word(fields: dict[str, Any], speaker: int | None) -> Word:
    fields["alternatives"] = tuple(Alternative(**other) for other in fields["alternatives"])
    fields["speaker"] = speaker
    return Word(**fields)
