"""All of one server's live sessions, recognizers and feeds."""

import asyncio
import logging
import math
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import ExitStack, asynccontextmanager, closing, contextmanager, suppress
from functools import partial

from sqlalchemy.exc import SQLAlchemyError
from starlette.concurrency import run_in_threadpool

from api.live.connections import Connection
from api.live.feeds import Feed
from api.live.sessions import Session
from api.live.translations import TranslatedFeed
from api.live.workers import Workers
from api.service import live
from api.service.access import User, find_lecture, require_granted
from api.service.core import Service
from api.service.errors import Conflict, Full
from recognizer.translation.base import Pair

log = logging.getLogger("prelect.live")
_BEFORE, _AFTER = 10 * 60, 5 * 60  # seconds around its start in which a lecture is expected
_ROUND = 5
_UNREAD = 120  # seconds for which a translation goes on without readers
_MOST_READERS = 5000  # of one lecture


class Hub:
    def __init__(self, service: Service) -> None:
        self._service, self.workers = service, Workers(service.config.live_lectures)
        self._sessions: dict[str, Session] = {}  # by lecture
        self._feeds: dict[str, Feed] = {}  # by link
        self._translations: dict[tuple[str, Pair], tuple[TranslatedFeed, ExitStack]] = {}  # by link
        self._lock = asyncio.Lock()
        self._running = False

    @property
    def readers(self) -> int:
        return sum(feed.readers for feed in list(self._feeds.values())) - len(self._translations)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Sessions stay open when the server stops, so that their clients can resume them."""
        self._running, loading = True, asyncio.create_task(self._load_ahead())
        try:
            yield
        finally:
            tasks = [loading, *(session.task for session in self._sessions.values())]
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)
            self.workers.dismiss(-math.inf)
            self._close_unread(-math.inf)

    async def _load_ahead(self) -> None:
        while True:
            self._close_unread(_UNREAD)
            try:
                coming = await run_in_threadpool(live.coming, self._service, _BEFORE, _AFTER)
                async with self._lock:
                    self.workers.dismiss()
                    for lecture_id, setup in coming.items():
                        if lecture_id not in self._sessions:
                            await self.workers.expect(lecture_id, setup)
            except Exception:
                log.exception("cannot load coming lectures")
            await asyncio.sleep(_ROUND)

    async def expect(self, lecture_id: str, setup: live.Setup) -> None:
        """Someone is about to start it."""
        if self._running:
            async with self._lock:
                if lecture_id not in self._sessions:
                    await self.workers.expect(lecture_id, setup, urgent=True)

    async def connect(
        self, user: User, lecture_id: str, keep: bool, resume: str | None, shared: bool
    ) -> tuple[Session, Connection]:
        """`resume` names the recording of a session that the caller was feeding. `shared` is as in `Session.attach`."""
        setup = await run_in_threadpool(self._setup, user, lecture_id)
        granted = partial(require_granted, self._service, user, lecture_id)
        while True:
            if session := self._sessions.get(lecture_id):
                await session.check_access(*session.connections)  # one that was just revoked must not be in the way
            async with self._lock:
                session = self._sessions.get(lecture_id)
                if not session:
                    session = await self._start(user, lecture_id, setup, keep, resume, rejoin=not shared)
                    return session, session.attach(granted, shared)
                if not session.task.done() and _goes_on(session, keep, resume, shared):
                    return session, session.attach(granted, shared)
                session.end()
            await asyncio.wait([session.task])

    def _setup(self, user: User, lecture_id: str) -> live.Setup:
        with self._service.database.read() as session:
            return live.setup_of(self._service, session, find_lecture(session, user, lecture_id))

    async def _start(
        self, user: User, lecture_id: str, setup: live.Setup, keep: bool, resume: str | None, rejoin: bool
    ) -> Session:
        worker = await self.workers.take(lecture_id, setup)
        try:
            row = await run_in_threadpool(live.begin, self._service, user, lecture_id, keep, resume, rejoin)
        except BaseException:
            self.workers.release(worker)
            raise

        def feeds() -> list[Feed]:
            return [feed for token, feed in self._feeds.items() if token.startswith(lecture_id)]

        for feed in feeds():  # those of a replaced link end now, before there is anything new to read
            with suppress(SQLAlchemyError):
                await feed.refresh()

        def ended(_: object) -> None:
            self.workers.release(worker)
            del self._sessions[lecture_id]

        self._sessions[lecture_id] = session = Session(self._service, row, worker, feeds)
        session.task.add_done_callback(ended)
        return session

    @contextmanager
    def feed(self, token: str) -> Iterator[Feed]:
        feed = self._feeds[token] = self._feeds.get(token) or Feed(self._service, token)
        if feed.readers >= _MOST_READERS:
            raise Full(f"This lecture has {_MOST_READERS:,} readers already. Try again later.")
        feed.readers += 1
        try:
            yield feed
        finally:
            feed.readers -= 1
            if not feed.readers:
                self._feeds.pop(token).close()

    @contextmanager
    def translation(self, token: str, pair: Pair) -> Iterator[TranslatedFeed]:
        """Its readers count as the original's. It outlasts the last of them a while, in case they come back."""
        with self.feed(token):
            if (token, pair) not in self._translations:
                original = (stack := ExitStack()).enter_context(self.feed(token))
                feed = stack.enter_context(closing(TranslatedFeed(self._service, original, token[:20], pair)))
                self._translations[token, pair] = feed, stack
            feed = self._translations[token, pair][0]
            feed.readers += 1
            try:
                yield feed
            finally:
                feed.readers -= 1
                feed.left_at = time.monotonic()

    def _close_unread(self, seconds: float) -> None:
        for key, (feed, stack) in list(self._translations.items()):
            if not feed.readers and time.monotonic() > feed.left_at + seconds:
                del self._translations[key]
                stack.close()


def _goes_on(session: Session, keep: bool, resume: str | None, shared: bool) -> bool:
    """Whether a new connection takes over or joins the session, rather than start another after it."""
    others = session.connections
    if resume == session.row.recording_id and not any(other.shared for other in others):
        return True
    joins = shared and keep == bool(session.row.file) and all(other.shared for other in others)
    if resume or (others and not session.ending and not joins):
        raise Conflict(live.BUSY)
    return not session.ending and keep == bool(session.row.file)
