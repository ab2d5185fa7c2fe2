"""Finding the pictures that an HTML or Markdown deck refers to. Nothing is fetched, or read outside its folder."""

import base64
import binascii
import posixpath
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from adaptation.errors import Unreadable
from adaptation.readers import limits
from adaptation.readers.archive import Archive
from adaptation.readers.figures import RASTER

Images = Callable[[str], bytes | None]  # a picture's bytes, by its address in the deck
_EMBEDDED = re.compile(r"data:[\w/+.;=-]{0,80}base64,([A-Za-z0-9+/=\s]{200,})")
_MOVED = "embedded-"


def no_images(address: str) -> None:
    return None


def _path_of(address: str) -> str | None:
    path = unquote(re.split("[?#]", address.strip())[0]).replace("\\", "/")
    return path if path.lower().endswith(RASTER) and not re.match(r"/|[A-Za-z][\w+.-]*:", path) else None


def in_folder(folder: Path) -> Images:
    def read(address: str) -> bytes | None:
        with suppress(OSError, ValueError, RuntimeError):
            if name := _path_of(address):
                path = (folder / name).resolve()
                inside = path.is_relative_to(folder.resolve()) and path.is_file()
                return path.read_bytes() if inside and path.stat().st_size <= limits.FIGURE_BYTES else None
        return None

    return read


def in_archive(archive: Archive, deck: str) -> Images:
    def read(address: str) -> bytes | None:
        with suppress(Unreadable):
            if name := _path_of(address):
                return archive.read(posixpath.normpath(f"{deck}/../{name}"), limits.FIGURE_BYTES)
        return None

    return read


def without_embedded(text: str, others: Images) -> tuple[str, Images]:
    """A self-contained deck with a short address in place of each picture, and the pictures by their addresses."""
    embedded: dict[str, str] = {}

    def moved(found: re.Match[str]) -> str:
        address = f"{_MOVED}{len(embedded)}"
        embedded[address] = found[1]
        return address

    def read(address: str) -> bytes | None:
        try:
            return base64.b64decode(embedded[address]) if address in embedded else others(address)
        except binascii.Error:
            return None

    return _EMBEDDED.sub(moved, text), read
