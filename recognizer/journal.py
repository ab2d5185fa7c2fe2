"""Finished lattices, on disk: a long recording does not fill the memory, and an interrupted run is not lost.

Each is filed under a digest of all that went into it, so a changed recording, model or setting simply finds nothing.
"""

import hashlib
import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

from adaptation.errors import PrelectError
from recognizer.lattice.graph import Lattice, Link, Scales

_APPLICATION = 0x50724C4A  # SQLite's mark of whose file this is
_VERSION = 1  # raised whenever the rows or the decoding change; older rows are then not found


def digest(*parts: object) -> str:
    hashed = hashlib.sha256()
    for part in parts:
        hashed.update(hashlib.sha256(part if isinstance(part, bytes) else repr(part).encode()).digest())
    return hashed.hexdigest()[:32]


class Journal:
    """Without a path it is an unnamed file, which is gone when it is closed. For one thread."""

    def __init__(self, path: Path | None) -> None:
        self._unused = path if path and not path.exists() else None  # until something is in it
        self._name, self._prefix = path or "a temporary file", f"{_VERSION} {version('prelect')} "
        with self._guarded():
            self._database = sqlite3.connect(path or "", isolation_level=None)
            try:
                (mark,) = self._database.execute("PRAGMA application_id").fetchone()
                if mark != _APPLICATION and self._database.execute("SELECT 1 FROM sqlite_master").fetchone():
                    raise sqlite3.DatabaseError("it is another program's database")
                self._database.execute(f"PRAGMA application_id = {_APPLICATION}")
                self._database.execute("CREATE TABLE IF NOT EXISTS lattices (key TEXT PRIMARY KEY, value BLOB)")
            except sqlite3.Error:
                self.close()
                raise

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, zlib.error) as error:
            raise PrelectError(
                f"cannot keep the journal in {self._name} ({error}); check the free space, or move that file away"
            ) from error

    def __contains__(self, key: str) -> bool:
        with self._guarded():
            return bool(self._database.execute("SELECT 1 FROM lattices WHERE key = ?", [self._prefix + key]).fetchone())

    def __getitem__(self, key: str) -> Lattice:
        with self._guarded():
            row = self._database.execute("SELECT value FROM lattices WHERE key = ?", [self._prefix + key]).fetchone()
            times, links, scales = json.loads(zlib.decompress(row[0]))
        return Lattice(tuple(times), tuple(map(Link._make, links)), Scales(*scales))

    def __setitem__(self, key: str, lattice: Lattice) -> None:
        value = zlib.compress(json.dumps([lattice.times, lattice.links, lattice.scales]).encode(), 1)
        with self._guarded():
            self._database.execute("INSERT OR REPLACE INTO lattices VALUES (?, ?)", [self._prefix + key, value])
        self._unused = None

    def close(self) -> None:
        self._database.close()
        if self._unused:
            self._unused.unlink(missing_ok=True)
