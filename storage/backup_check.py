"""Verifying a backup by itself, with no database and no data folder."""

import hashlib
import json
import lzma
import tarfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from storage.files import SECRET

VERSION = 2  # version 1 has no checksums
HEADER, CHECKSUMS = "backup.json", "checksums.json"


class BadBackup(Exception):
    """The message names the cause and the remedy."""


@contextmanager
def opened(backup: Path) -> Iterator[tarfile.TarFile]:
    """Whatever goes wrong in reading it is a `BadBackup`."""
    try:
        with tarfile.open(backup) as archive:
            yield archive
    except (tarfile.TarError, EOFError, LookupError, ValueError, TypeError, zlib.error, lzma.LZMAError):
        raise _damaged(backup) from None


def content(archive: tarfile.TarFile, name: str | tarfile.TarInfo) -> IO[bytes]:
    file = archive.extractfile(name)
    if file is None:
        raise KeyError(name)
    return file


def verify_backup(backup: Path) -> int:
    """Read all of it, and give its number of files and tables."""
    try:
        with opened(backup) as archive:
            digests = {entry.name: _digest(archive, entry) for entry in archive if not entry.isdir()}
            ends_properly = _ends_properly(archive)
            version = json.load(content(archive, HEADER))["format_version"]
            if version > VERSION:
                raise BadBackup(f"{backup} has a newer format; upgrade Prelect")
            if version == 1 and CHECKSUMS not in digests:
                whole = f"files/{SECRET}" in digests and _model_checksums(archive).items() <= digests.items()
            else:
                del digests[CHECKSUMS]
                whole = json.load(content(archive, CHECKSUMS)) == digests
    except OSError:  # such as a compressed copy that fails its own check
        raise _damaged(backup) from None
    if not whole or not ends_properly:
        raise _damaged(backup)
    return len(digests) - 1


def _damaged(backup: Path) -> BadBackup:
    return BadBackup(
        f"{backup} is damaged, cut short or not a backup; copy it again, or give another file made by `prelect backup`"
    )


def _digest(archive: tarfile.TarFile, entry: tarfile.TarInfo) -> str:
    file: Any = content(archive, entry)
    return hashlib.file_digest(file, "sha256").hexdigest()


def _ends_properly(archive: tarfile.TarFile) -> bool:
    """`tarfile` takes a missing or damaged header for the end. The real end is two blocks of zeros, and no more."""
    file: Any = archive.fileobj
    file.seek(archive.offset)
    zeros = 0
    while block := file.read(1 << 20):
        if block.strip(b"\0"):
            return False
        zeros += len(block)
    return zeros >= 2 * tarfile.BLOCKSIZE


def _model_checksums(archive: tarfile.TarFile) -> dict[str, str]:
    """What the lecture models' own manifests say of their files."""
    return {
        name.removesuffix("manifest.json") + file: digest
        for name in archive.getnames()
        if name.endswith("/model/manifest.json")
        for file, digest in json.load(content(archive, name))["checksums"].items()
    }
