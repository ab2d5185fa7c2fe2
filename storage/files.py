"""The data folder. Files are complete before any row refers to them; what no row refers to is swept away."""

import os
import re
import secrets
import shutil
import time
from collections.abc import Container, Iterator
from contextlib import suppress
from pathlib import Path

from storage.tables import new_id

SECRET = "secret"
INCOMING = "incoming"  # stands for the lecture of an upload that names its lecture only in its body
_CONDEMNED = "condemned"


class FileStore:
    """Rows name things by their path within the folder: `lectures/<lecture>/<item>/...`."""

    def __init__(self, root: Path, create: bool = True) -> None:
        self.root = root.absolute()
        if create:
            self.root.mkdir(0o700, parents=True, exist_ok=True)

    def path(self, name: str) -> Path:
        return self.root / name

    def new_item(self, lecture_id: str, item: str | None = None) -> str:
        """An empty folder for one upload, or for what one attempt at a job makes."""
        name = f"lectures/{lecture_id}/{item or new_id()}"
        self.path(name).mkdir(parents=True)
        return name

    def sync(self, item: str) -> None:
        """Make an item outlast a power cut."""
        folder = self.path(item)
        for path in [*folder.rglob("*"), folder, folder.parent, folder.parent.parent]:
            with suppress(PermissionError):  # Windows cannot open a folder, and flushes a file only for a writer
                descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
                try:
                    os.fsync(descriptor)
                finally:
                    os.close(descriptor)

    def remove(self, name: str) -> None:
        shutil.rmtree(self.path(name), ignore_errors=True)

    def items(self) -> Iterator[str]:
        return (path.relative_to(self.root).as_posix() for path in self.root.glob("lectures/*/*"))

    def condemn(self, lecture_id: str) -> None:
        """Mark a lecture's folder before its rows are deleted, so that a crash in between leaves no files for good."""
        with suppress(OSError):
            self.path(f"lectures/{lecture_id}/{_CONDEMNED}").touch()

    def sweep(self, lectures: Container[str], used: Container[str], idle_seconds: float) -> None:
        """Remove the unused items of these lectures, unless they were written to lately, as an upload under way is.

        Another lecture's files stay unless it was condemned: they may belong to a different database.
        """
        for folder in self.root.glob("lectures/*"):
            if folder.name not in lectures and (folder / _CONDEMNED).exists():
                self.remove(f"lectures/{folder.name}")
        for name in self.items():
            with suppress(OSError):
                if name.split("/")[1] in lectures and name not in used:
                    written = max(path.stat().st_mtime for path in [self.path(name), *self.path(name).rglob("*")])
                    if written < time.time() - idle_seconds:
                        self.remove(name)

    def secret(self) -> bytes:
        """What links, form tokens and webhook secrets are derived from. The first process to ask makes it."""
        path = self.path(SECRET)
        if not path.exists():
            draft = self.path(f".{new_id()}")
            with open(draft, "x", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
                file.write(secrets.token_hex(32))
                file.flush()
                os.fsync(file.fileno())
            with suppress(FileExistsError):
                os.link(draft, path)
            draft.unlink()
        return bytes.fromhex(path.read_text())

    def free_bytes(self) -> int:
        return shutil.disk_usage(self.root).free

    def total_bytes(self) -> int:
        return shutil.disk_usage(self.root).total

    def files(self, name: str) -> list[Path]:
        """All those in a folder, which may be removed meanwhile."""
        return sorted(Path(folder, file) for folder, _, files in os.walk(self.path(name)) for file in files)

    def size_of(self, name: str) -> int:
        """Of a folder's files. One with several names counts once."""
        sizes = {}
        for path in self.files(name):
            with suppress(OSError):
                status = path.stat()
                sizes[status.st_ino or path] = status.st_size
        return sum(sizes.values())


def item_of(name: str) -> str:
    return "/".join(name.split("/")[:3])


def safe_name(name: str) -> str:
    """An uploaded file's name, fit for any file system and any header. Its suffix is kept."""
    name = re.sub(r"[^\w.,()+ -]+", "_", re.split(r"[/\\]", name)[-1]).strip(" .-")
    stem, dot, suffix = name.rpartition(".") if "." in name else (name, "", "")
    return (stem.encode()[:120].decode(errors="ignore") or "upload") + dot + suffix[:10]
