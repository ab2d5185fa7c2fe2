"""Writing files and folders so that they appear whole or not at all, and reading their manifests."""

import hashlib
import importlib.util
import json
import os
import secrets
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from adaptation.errors import PrelectError

MANIFEST = "manifest.json"


def cache_folder() -> Path:
    """Where installed weights and converted models are kept. Anything in it can be fetched or made again."""
    return Path(os.environ.get("PRELECT_CACHE") or platformdirs.user_cache_dir("prelect"))


def packaged(package: str, name: str) -> Path:
    """A file inside an installed package, found without importing it: some crash on import, and all cost time."""
    spec = importlib.util.find_spec(package)
    for folder in (spec and spec.submodule_search_locations) or ():
        if (path := Path(folder, name)).exists():
            return path
    raise PrelectError(f"the package {package} is missing, or lacks {name}; install Prelect again")


@contextmanager
def _draft(target: Path) -> Iterator[Path]:
    """A hidden sibling of the target that is gone afterwards, whatever happens."""
    draft = target.with_name(f".{target.name[:80]}.{secrets.token_hex(4)}.partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
    except OSError as error:
        cause = error.strerror or error
        raise PrelectError(f"cannot write {target} ({cause}); check the path, permissions and free space") from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        with suppress(OSError):
            draft.unlink()


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def atomic_file(target: Path) -> Iterator[Path]:
    """A path to write to, which replaces the target if the block succeeds."""
    if target.is_dir():
        raise PrelectError(f"{target} is a folder; name a file to write")
    if target.exists() and not target.is_file():  # a device or a pipe must not be replaced
        yield target
        return
    target = target.resolve() if target.is_symlink() else target
    with _draft(target) as draft:
        draft.touch()
        yield draft
        _flush(draft)
        draft.replace(target)


@contextmanager
def atomic_folder(target: Path, kind: str) -> Iterator[Path]:
    """A folder to fill, which replaces the target if the block succeeds.

    Only an empty folder, or one of the same kind with nothing of the user's in it, is ever replaced.
    """
    require_replaceable(target, kind)
    target = target.resolve()
    with _draft(target) as draft:
        draft.mkdir()
        yield draft
        for path in draft.rglob("*"):
            if path.is_file():
                _flush(path)
        require_replaceable(target, kind)
        previous = draft.with_suffix(".previous")
        if target.exists():
            target.rename(previous)
        try:
            draft.rename(target)
        except BaseException:
            if previous.exists():
                previous.rename(target)
            raise
        shutil.rmtree(previous, ignore_errors=True)


def require_replaceable(target: Path, kind: str) -> None:
    if not target.exists() or (target.is_dir() and not any(target.iterdir())):
        return
    manifest = _parse_manifest(target)
    if manifest.get("kind") != kind:
        raise PrelectError(f"{target} exists and is not a {kind}; name a new folder")
    if added := sorted({path.name for path in target.iterdir()} - {MANIFEST, *manifest.get("files", ())}):
        raise PrelectError(f"replacing {target} would delete {added[0]}; move that file away or name a new folder")


def cached_folder(name: str, make: Callable[[Path], None]) -> Path:
    """A folder in the cache, filled by `make` the first time. If two processes race, the first result stays."""
    target = cache_folder() / name
    if not target.exists():
        with _draft(target) as draft:
            draft.mkdir()
            make(draft)
            for path in draft.iterdir():
                _flush(path)
            try:
                draft.rename(target)
            except OSError:
                if not target.exists():
                    raise
    return target


def _parse_manifest(folder: Path) -> dict[str, Any]:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except (OSError, ValueError):
        return {}
    return manifest if isinstance(manifest, dict) else {}


def write_manifest(folder: Path, kind: str, version: int, fields: Mapping[str, Any]) -> None:
    """Describe a finished folder. Written last, because it lists the other files."""
    files = sorted(path.name for path in folder.iterdir())
    manifest = {"kind": kind, "format_version": version, **fields, "files": files}
    (folder / MANIFEST).write_text(json.dumps(manifest, indent=2) + "\n", "utf-8")


def read_manifest(folder: Path, kind: str, version: int, command: str) -> dict[str, Any]:
    """The manifest of a complete folder of this kind, made by `command` in a format up to `version`."""
    manifest = _parse_manifest(folder)
    if manifest.get("kind") != kind or not isinstance(manifest.get("format_version"), int):
        fault = f"is not a {kind}" if folder.exists() else "does not exist"
        raise PrelectError(f"{folder} {fault}; name a folder made by `prelect {command}`")
    if manifest["format_version"] > version:
        raise PrelectError(f"{folder} has {kind} format {manifest['format_version']}, which is newer; upgrade Prelect")
    if missing := [name for name in manifest.get("files", ()) if not (folder / name).exists()]:
        raise PrelectError(f"{folder} lacks {missing[0]}; copy the whole folder or run `prelect {command}` again")
    return manifest


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_lines(path: Path, lines: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"{line}\n" for line in lines)


def save_arrays(path: Path, arrays: Mapping[str, Any], compress: bool = True) -> None:
    """Write an `.npz` file. Its light compression is several times faster than numpy's own."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED, compresslevel=1) as file:
        for name, array in arrays.items():
            with file.open(f"{name}.npy", "w", force_zip64=True) as entry:
                np.save(entry, array, allow_pickle=False)


def load_arrays(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file, np.load(file) as arrays:
            return dict(arrays)
    except (OSError, ValueError, EOFError, zipfile.BadZipFile, zlib.error):
        raise PrelectError(f"{path} is damaged; copy its folder again or rebuild it") from None


def pack_words(words: Iterable[str]) -> Any:
    """A list of strings without line breaks, as one array."""
    return np.frombuffer("".join(f"{word}\n" for word in words).encode(), np.uint8)


def unpack_words(array: Any) -> list[str]:
    return bytes(array).decode().split("\n")[:-1]
