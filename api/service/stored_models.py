"""A version's files are stored packed, and unpacked when they are needed. What is not used for an hour goes again."""

import lzma
import os
import shutil
import subprocess
import threading
from collections import defaultdict
from pathlib import Path

from adaptation.model.packing import is_packed
from adaptation.support.files import atomic_file
from adaptation.support.isolation import python_command
from api.service.core import Service
from api.service.errors import NoRoom
from api.service.word_index import INDEX
from storage.lectures import working_item
from storage.tables import Version

SMALL = 20 << 20  # bytes; a version of less is not worth packing
_PACKED_INDEX = f"{INDEX}.xz"
_locks: defaultdict[int, threading.Lock] = defaultdict(threading.Lock)  # so that two requests do not both unpack


def pack_version(folder: Path, base: Path | None) -> None:
    """`base` is the folder of the version that it was rebuilt from, whose corpus it shares."""
    from adaptation.model.packing import pack_model

    if sum(path.stat().st_size for path in folder.rglob("*")) > SMALL:
        pack_model(folder / "model", base / "model" if base else None)
        (folder / _PACKED_INDEX).write_bytes(lzma.compress((folder / INDEX).read_bytes(), preset=4))
        (folder / INDEX).unlink()


def _working(service: Service, version: Version) -> Path:
    (folder := service.store.path(working_item(version))).mkdir(exist_ok=True)
    os.utime(folder)
    return folder


def model_path(service: Service, version: Version) -> Path:
    """A lecture model's folder. Unpacking takes some seconds, in a process that gives its memory back."""
    stored = service.store.path(version.folder) / "model"
    if not is_packed(stored):
        return stored
    with _locks[hash(version.folder) % 64]:
        model = _working(service, version) / "model"
        if not model.exists():
            command = [*python_command("adaptation.model.packing", "main"), str(stored), str(model)]
            if subprocess.run(command, check=False).returncode:
                raise NoRoom(
                    "The lecture's model could not be unpacked. An operator should check the disk and the log."
                )
    return model


def index_path(service: Service, version: Version) -> Path:
    stored = service.store.path(version.folder)
    if not (stored / _PACKED_INDEX).exists():
        return stored / INDEX
    index = _working(service, version) / INDEX
    if not index.exists():
        with lzma.open(stored / _PACKED_INDEX) as source, atomic_file(index) as draft, draft.open("wb") as target:
            shutil.copyfileobj(source, target)
    return index
