"""What one lecture's readers are sent.

A reader is only a position in the lecture's lines, and has no queue. A slow one misses partial texts, but never a line.
"""

import asyncio
from collections import deque
from collections.abc import AsyncGenerator
from contextlib import suppress
from typing import Any

from sqlalchemy.exc import SQLAlchemyError
from starlette.concurrency import run_in_threadpool

from api.service import readers
from api.service.core import Service

_RECENT, _PAGE = 100, 500  # lines
_POLL = 2.0  # seconds; for what other processes change


class Feed:
    def __init__(self, service: Service, token: str) -> None:
        self._service, self._token, self._lecture_id = service, token, token[:20]
        self.readers = 0
        self._captions, self._partial, self._valid = readers.Captions(), "", True
        self._recent: deque[str] = deque(maxlen=_RECENT)
        self._changed, self._lock = asyncio.Event(), asyncio.Lock()
        self._polling = asyncio.create_task(self._poll())

    def close(self) -> None:
        self._polling.cancel()

    async def _poll(self) -> None:
        while True:
            with suppress(SQLAlchemyError):
                await self.refresh()
            await asyncio.sleep(_POLL)

    async def refresh(self, partial: str | None = None) -> None:
        async with self._lock:
            before = self._captions, self._valid
            self._valid, captions, texts = await run_in_threadpool(self._read)
            if captions.edition != self._captions.edition or captions.count - len(texts) != self._captions.count:
                self._recent.clear()
            self._recent += texts
            self._captions = captions
            if partial is not None or before != (captions, self._valid):
                self.show(partial or "")

    def _read(self) -> tuple[bool, readers.Captions, list[str]]:
        with self._service.database.read() as session:
            valid = readers.lecture_of_readers(self._service, session, self._token) is not None
            captions, known = readers.captions_of(session, self._lecture_id), self._captions
            first = max(captions.count - _RECENT, known.count if captions.edition == known.edition else 0)
            fresh = (
                readers.caption_texts(session, self._lecture_id, first, captions.count - first)
                if first < captions.count
                else []
            )
        return valid, captions, fresh

    def show(self, partial: str) -> None:
        self._partial, changed, self._changed = partial, self._changed, asyncio.Event()
        changed.set()

    async def follow(self, edition: str, count: int) -> AsyncGenerator[dict[str, Any]]:
        """For a reader who has this many lines of this edition. It ends when the link does."""
        if not self._captions.edition:
            await self.refresh()
        while self._valid:
            captions, changed, partial = self._captions, self._changed, self._partial
            first = count if edition == captions.edition and count <= captions.count else 0
            if (missing := captions.count - first) <= len(self._recent):
                lines = list(self._recent)[len(self._recent) - missing :]
            else:
                lines = await run_in_threadpool(self._earlier, first, min(missing, _PAGE))
            edition, count = captions.edition, first + len(lines)
            behind = count < captions.count and bool(lines)
            yield {
                "edition": edition,
                "first": first,
                "lines": lines,
                "partial": partial * (not behind),
                "live": captions.live,
            }
            if not behind:
                await changed.wait()

    def _earlier(self, first: int, most: int) -> list[str]:
        with self._service.database.read() as session:
            return readers.caption_texts(session, self._lecture_id, first, most)
