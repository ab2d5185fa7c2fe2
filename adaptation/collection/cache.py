"""Search results and documents on disk, for reruns, other lectures and crawls that were interrupted."""

import hashlib
import json
import sqlite3
import threading
import time
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path
from typing import Any

from adaptation.collection.sources.base import BatchSource, Hit, Results, Source
from adaptation.collection.web.errors import FetchError

_DAY = 86_400
_LONGEST_KEPT = 90 * _DAY
FILE = "crawl-2.sqlite"  # the number is raised whenever the layout or the extraction changes


class Cache:
    """Only a convenience: if its file is damaged, locked or on a full disk, the crawl goes on without it."""

    def __init__(self, path: Path, days: float) -> None:
        self._oldest = time.time() - days * _DAY
        self._lock = threading.Lock()
        self._database: sqlite3.Connection | None = None
        for _ in range(2):
            try:
                self._open(path, min(self._oldest, time.time() - _LONGEST_KEPT))
                return
            except (OSError, sqlite3.OperationalError):
                return
            except sqlite3.DatabaseError:  # damaged, so start anew
                with suppress(OSError):
                    path.unlink()

    def _open(self, path: Path, purge_before: float) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(0o600)  # it tells what lectures are about
        database = sqlite3.connect(path, timeout=2, isolation_level=None, check_same_thread=False)
        database.executescript("""
            PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;
            CREATE TABLE IF NOT EXISTS entries (key BLOB PRIMARY KEY, stored REAL NOT NULL, value BLOB NOT NULL);
            CREATE INDEX IF NOT EXISTS by_age ON entries (stored);
        """)
        database.execute("DELETE FROM entries WHERE stored < ?", [purge_before])
        self._database = database

    def through(self, key: object, compute: Callable[[], Any]) -> Any:
        """The stored value, or else the computed one, which is then stored. Both key and value can be JSON."""
        if (result := self.get(key)) is None:
            self.put(key, result := compute())
        return result

    def get(self, key: object) -> Any:
        """None if nothing is stored."""
        rows = self._run("SELECT value FROM entries WHERE key = ? AND stored > ?", _digest(key), self._oldest)
        with suppress(zlib.error, ValueError):
            return json.loads(zlib.decompress(rows[0][0])) if rows else None
        return None

    def put(self, key: object, value: Any) -> None:
        packed = zlib.compress(json.dumps(value).encode(), 1)
        self._run("REPLACE INTO entries VALUES (?, ?, ?)", _digest(key), time.time(), packed)

    def _run(self, statement: str, *values: object) -> list[Any]:
        with self._lock, suppress(sqlite3.Error):
            return self._database.execute(statement, values).fetchall() if self._database else []
        return []

    def close(self) -> None:
        if self._database:
            self._database.close()


def _digest(key: object) -> bytes:
    return hashlib.sha256(json.dumps(key).encode()).digest()


def cached(source: Source, cache: Cache, scope: object) -> Source:
    """`scope` is what else an answer depends on, such as the language and the networks admitted."""

    if isinstance(source, BatchSource):
        return _CachedBatchSource(source, cache, scope)
    return _CachedSource(source, cache, scope)


class _CachedSource:
    def __init__(self, source: Source, cache: Cache, scope: object) -> None:
        self.name, self.label, self.remote, self.budget = source.name, source.label, source.remote, source.budget
        self._source, self._cache, self._scope = source, cache, scope

    def lane(self, hit: Hit | None) -> str:
        return self._source.lane(hit)

    def search(self, query: str, page: int) -> Results:
        key = self._scope, self.name, query, page
        hits, more = self._cache.through(key, lambda: astuple(self._source.search(query, page)))
        return Results(tuple(Hit(*hit) for hit in hits), more)

    def fetch(self, hit: Hit) -> str:
        return str(self._cache.through((self._scope, hit.address, hit.key), lambda: self._source.fetch(hit)))


class _CachedBatchSource(_CachedSource):
    def __init__(self, source: BatchSource, cache: Cache, scope: object) -> None:
        super().__init__(source, cache, scope)
        self.batch, self.capacity, self._fetch_batch = source.batch, source.capacity, source.fetch_batch

    def fetch_batch(self, hits: Sequence[Hit]) -> dict[str, str | FetchError]:
        """What is stored takes no room in a request."""
        keys = {hit.address: (self._scope, hit.address, hit.key) for hit in hits}
        if stored := {address: text for address, key in keys.items() if (text := self._cache.get(key)) is not None}:
            return stored
        fetched = self._fetch_batch(hits)
        for address, text in fetched.items():
            if isinstance(text, str):
                self._cache.put(keys[address], text)
        return fetched
