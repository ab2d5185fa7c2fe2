"""Backups: one tar file with every row as JSON, every file that the rows refer to, and at its end their checksums.

They do not depend on the database, so restoring one also moves a service between SQLite and PostgreSQL.
"""

import hashlib
import io
import json
import shutil
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path, PurePosixPath
from typing import Any

from sqlalchemy import Connection, Integer, MetaData, Table, inspect, select, text

from storage import lectures
from storage.backup_check import CHECKSUMS, HEADER, VERSION, BadBackup, content, opened
from storage.database import Database, migrate
from storage.files import SECRET, FileStore
from storage.tables import FULL_TEXT


def _tables(connection: Connection) -> list[Table]:
    """As the database has them now, parents first."""
    found = MetaData()
    found.reflect(connection, only=lambda name, _: not name.startswith(FULL_TEXT))  # restoring fills those again
    return [table for table in found.sorted_tables if table.name != "alembic_version"]


def write_backup(database: Database, store: FileStore, out: Path) -> None:
    """The service may be running: the rows are of one moment, and the files that they name never change."""
    with database.read() as session, tarfile.open(out, "w") as archive:
        connection = session.connection()
        revision = connection.scalar(text("SELECT version_num FROM alembic_version"))
        packer = _Packer(archive)
        packer.add_json(HEADER, {"format_version": VERSION, "revision": revision})
        for table in _tables(connection):
            with tempfile.TemporaryFile(dir=out.parent) as rows:
                found = connection.execute(select(table).execution_options(yield_per=1000)).mappings()
                rows.writelines(json.dumps(dict(row)).encode() + b"\n" for row in found)
                packer.add(f"tables/{table.name}", rows)
        store.secret()
        for path in [store.path(SECRET), *chain.from_iterable(map(store.files, sorted(lectures.used_items(session))))]:
            with suppress(FileNotFoundError):  # its lecture may have been deleted meanwhile
                packer.add_file(f"files/{path.relative_to(store.root).as_posix()}", path)
        packer.add_json(CHECKSUMS, packer.digests)


class _Packer:
    def __init__(self, archive: tarfile.TarFile) -> None:
        self._archive = archive
        self.digests: dict[str, str] = {}

    def add_json(self, name: str, value: object) -> None:
        self.add(name, io.BytesIO(json.dumps(value).encode()))

    def add_file(self, name: str, path: Path) -> None:
        """A second name of a file is stored as a link."""
        with path.open("rb") as file:
            self.add(name, file, self._archive.gettarinfo(arcname=name, fileobj=file))

    def add(self, name: str, file: Any, entry: tarfile.TarInfo | None = None) -> None:
        if entry is None:
            entry = tarfile.TarInfo(name)
            entry.size = file.seek(0, io.SEEK_END)
        file.seek(0)
        self.digests[name] = hashlib.file_digest(file, "sha256").hexdigest()
        file.seek(0)
        self._archive.addfile(entry, file)


def restore_backup(database: Database, store: FileStore, backup: Path) -> None:
    """A verified backup, into an empty database and data folder. Rows go in as they were, and are then migrated."""
    with opened(backup) as archive, database.write() as session:
        connection = session.connection()
        if inspect(connection).get_table_names() or any(store.items()):
            raise BadBackup("the database or data folder is in use; restore into a new, empty one")
        migrate(connection, json.load(content(archive, HEADER))["revision"])
        for table in _tables(connection):
            _fill(connection, table, map(json.loads, content(archive, f"tables/{table.name}")))
        migrate(connection, "head")
        _unpack(archive, store)


def _fill(connection: Connection, table: Table, rows: Iterator[dict[str, object]]) -> None:
    while batch := list(islice(rows, 1000)):
        connection.execute(table.insert(), batch)
    if connection.dialect.name == "postgresql" and "id" in table.c and isinstance(table.c.id.type, Integer):
        name = connection.dialect.identifier_preparer.quote(table.name)
        connection.execute(
            text(f"SELECT setval(pg_get_serial_sequence(:name, 'id'), max(id)) FROM {name}"), {"name": name}
        )


def _unpack(archive: tarfile.TarFile, store: FileStore) -> None:
    try:
        for entry in archive:
            top, *parts = PurePosixPath(entry.name).parts
            if top == "files" and ".." not in parts and (entry.isfile() or entry.islnk()):
                target = store.root.joinpath(*parts)
                target.parent.mkdir(parents=True, exist_ok=True)
                target.touch(0o600)
                with target.open("wb") as file:
                    shutil.copyfileobj(content(archive, entry), file)
    except BaseException:
        store.remove("lectures")
        raise
