"""One lecture's live captions in one other language, for all who read it.

It reads the original's feed as any student does, so nothing that a translator does can delay the original.
"""

import asyncio
import logging
import secrets
import time
from collections.abc import AsyncGenerator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import aclosing, suppress
from typing import Any

from adaptation.errors import PrelectError
from api.live.feeds import Feed
from api.service.core import Service
from api.service.translation import glossary
from recognizer.output.sentences import sentence_ends
from recognizer.translation.base import Pair
from recognizer.translation.captions import MOST_WORDS
from recognizer.translation.holding import Interpreter
from storage.tables import Lecture

log = logging.getLogger("prelect.live")
_UNFINISHED = 4.0  # seconds without a new line, after which an unfinished sentence is translated as it is
_RETRY = 1.0
_SETUP_SECONDS = 5.0  # how long the glossary and the choice of translator are taken to hold
_NEWEST = 10  # sentences of a backlog that are always translated
_CATCHING_UP = 3.0  # seconds that go to the older ones; the rest stay in the original
_WAITING_SHOWN = 60  # words
_PAGE = 500  # sentences


class TranslatedFeed:
    def __init__(self, service: Service, original: Feed, lecture_id: str, pair: Pair) -> None:
        self._service, self._original, self._lecture_id, self._pair = service, original, lecture_id, pair
        self.readers, self.left_at = 0, time.monotonic()
        self._edition, self._lines = secrets.token_hex(4), list[str]()
        self._waiting: list[str] = []  # the original's words that are not translated yet
        self._known: dict[str, str] = {}  # so that a new edition of the original costs only what has changed
        self._before = ""
        self._live, self._down, self._valid, self._started = False, False, True, False
        self._heard_at = time.monotonic()
        self._interpreter: Interpreter | None = None
        self._prepared_at = -_SETUP_SECONDS
        self._changed, self._heard = asyncio.Event(), asyncio.Event()
        self._thread = ThreadPoolExecutor(1)  # of its own: a translator that hangs holds up nothing else
        self._tasks = asyncio.create_task(self._listen()), asyncio.create_task(self._translate())

    def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        self._thread.shutdown(wait=False, cancel_futures=True)

    def _tell(self) -> None:
        changed, self._changed = self._changed, asyncio.Event()
        changed.set()

    async def _listen(self) -> None:
        count = 0
        try:
            async with aclosing(self._original.follow("", 0)) as messages:
                async for message in messages:
                    if message["first"] < count:
                        self._edition, self._lines, self._waiting = secrets.token_hex(4), [], []
                    elif self._started and not message["lines"] and message["live"] == self._live:
                        continue
                    count, self._live = message["first"] + len(message["lines"]), message["live"]
                    self._waiting += " ".join(message["lines"]).split()
                    self._heard_at, self._started = time.monotonic(), True
                    self._heard.set()
        finally:
            self._valid = False
            self._tell()

    def _settled(self) -> list[str]:
        """The whole sentences among the waiting words."""
        words, sentences, first = self._waiting, [], 0
        for place, ends in enumerate(sentence_ends(words, self._pair.source) if words else (), 1):
            if ends or place - first >= MOST_WORDS:
                sentences.append(" ".join(words[first:place]))
                first = place
        if words[first:] and (not self._live or time.monotonic() >= self._heard_at + _UNFINISHED):
            sentences.append(" ".join(words[first:]))
        return sentences

    async def _translate(self) -> None:
        await self._heard.wait()
        while True:
            self._heard.clear()
            edition, sentences = self._edition, self._settled()
            try:
                if sentences:
                    await asyncio.get_running_loop().run_in_executor(self._thread, self._learn, sentences)
                self._down = False
            except Exception as error:
                if not self._down:
                    fault = {"lecture": self._lecture_id, "language": self._pair.target, "reason": str(error)}
                    log.warning("cannot translate", extra=fault, exc_info=not isinstance(error, PrelectError))
                self._down = True
            if edition == self._edition:
                if sentences and not self._down:
                    self._lines += (self._known[sentence] for sentence in sentences)
                    del self._waiting[: sum(len(sentence.split()) for sentence in sentences)]
                self._tell()
            if self._down:
                await asyncio.sleep(_RETRY)
            else:
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._heard.wait(), _UNFINISHED if self._waiting else None)

    def _learn(self, sentences: Sequence[str]) -> None:
        """The newest first, so that a long backlog does not keep the readers from what is being said."""
        interpreter, until = self._prepared(), time.monotonic() + _CATCHING_UP
        before = dict(zip(sentences, [self._before, *sentences], strict=False))
        unknown = [sentence for sentence in before if sentence not in self._known]
        while unknown:
            batch, unknown = unknown[-_NEWEST:], unknown[:-_NEWEST]
            results = interpreter.translate(batch, [before[sentence] for sentence in batch])
            for sentence, result in zip(batch, results, strict=True):
                self._known[sentence] = f"{result.text} [{', '.join(result.missed)}]" if result.missed else result.text
            if time.monotonic() > until:
                self._known |= {sentence: sentence for sentence in unknown}
                break
        self._before = sentences[-1]

    def _prepared(self) -> Interpreter:
        if time.monotonic() > self._prepared_at + _SETUP_SECONDS:
            with self._service.database.read() as session:
                lecture = session.get(Lecture, self._lecture_id)
                self._interpreter = (
                    glossary.interpreter_for(self._service, session, lecture, self._pair) if lecture else None
                )
            self._prepared_at = time.monotonic()
        if not self._interpreter:
            raise PrelectError("no translator may take this lecture any more")
        return self._interpreter

    async def follow(self, edition: str, count: int) -> AsyncGenerator[dict[str, Any]]:
        """As `Feed.follow`. No line changes within an edition. While the translator is down, the original shows."""
        if not self._started and self._valid:
            await self._changed.wait()
        while self._valid:
            changed = self._changed
            first = count if edition == self._edition and count <= len(self._lines) else 0
            lines = self._lines[first : first + _PAGE]
            edition, count = self._edition, first + len(lines)
            behind, waiting = count < len(self._lines), " ".join(self._waiting[-_WAITING_SHOWN:]) if self._down else ""
            state = {"partial": waiting, "live": self._live, "translator_down": self._down}
            yield {"edition": edition, "first": first, "lines": lines, **state}
            if not behind:
                await changed.wait()
