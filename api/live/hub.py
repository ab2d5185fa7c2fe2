"""All of one server's live sessions, recognizers and feeds."""

import asyncio
import logging
import math
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager

from starlette.concurrency import run_in_threadpool

from api.live.feeds import Feed
from api.live.sessions import Outbox, Session
from api.live.workers import Workers
from api.service import live
from api.service.access import User, find_lecture
from api.service.core import Service
from api.service.errors import Conflict

log = logging.getLogger("prelect.live")
_BEFORE, _AFTER = 10 * 60, 5 * 60  # seconds around its start in which a lecture is expected
_ROUND = 5


class Hub:
    def __init__(self, service: Service) -> None:
        self._service, self.workers = service, Workers(service.config.live_lectures)
        self._sessions: dict[str, Session] = {}  # by lecture
        self._feeds: dict[str, Feed] = {}  # by link
        self._lock = asyncio.Lock()
        self._running = False

    @property
    def readers(self) -> int:
        return sum(feed.readers for feed in list(self._feeds.values()))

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

    async def _load_ahead(self) -> None:
        while True:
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

    async def connect(self, user: User, lecture_id: str, keep: bool, resume: str | None) -> tuple[Session, Outbox]:
        """`resume` names the recording of a session that the caller was feeding."""
        setup = await run_in_threadpool(self._setup, user, lecture_id)
        while True:
            async with self._lock:
                session = self._sessions.get(lecture_id)
                if not session:
                    session = await self._start(user, lecture_id, setup, keep, resume)
                    return session, session.attach()
                if not session.task.done() and _goes_on(session, keep, resume):
                    return session, session.attach()
                session.end()
            await asyncio.wait([session.task])

    def _setup(self, user: User, lecture_id: str) -> live.Setup:
        with self._service.database.read() as session:
            return live.setup_of(self._service, session, find_lecture(session, user, lecture_id))

    async def _start(self, user: User, lecture_id: str, setup: live.Setup, keep: bool, resume: str | None) -> Session:
        worker = await self.workers.take(lecture_id, setup)
        try:
            row = await run_in_threadpool(live.begin, self._service, user, lecture_id, keep, resume)
        except BaseException:
            self.workers.release(worker)
            raise

        def feeds() -> list[Feed]:
            return [feed for token, feed in self._feeds.items() if token.startswith(lecture_id)]

        def ended(_: object) -> None:
            self.workers.release(worker)
            del self._sessions[lecture_id]

        self._sessions[lecture_id] = session = Session(self._service, row, worker, feeds)
        session.task.add_done_callback(ended)
        return session

    @contextmanager
    def feed(self, token: str) -> Iterator[Feed]:
        feed = self._feeds[token] = self._feeds.get(token) or Feed(self._service, token)
        feed.readers += 1
        try:
            yield feed
        finally:
            feed.readers -= 1
            if not feed.readers:
                self._feeds.pop(token).close()


def _goes_on(session: Session, keep: bool, resume: str | None) -> bool:
    """Whether a new connection takes over the session, rather than start another after it."""
    if resume == session.row.recording_id:
        return True
    if resume or (session.outbox and not session.ending):
        raise Conflict(live.BUSY)
    return not session.ending and keep == bool(session.row.file)
