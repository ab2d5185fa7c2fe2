"""Responses that a browser saves as a file."""

import io
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import BinaryIO
from urllib.parse import quote

from fastapi import Response
from fastapi.responses import StreamingResponse

from storage.files import safe_name

_CHUNK = 1 << 20


def disposition(title: str, suffix: str) -> dict[str, str]:
    name = safe_name(f"{title.replace('/', '-')}.{suffix}")
    plain = "".join(letter if letter.isascii() else "_" for letter in name)
    return {"Content-Disposition": f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name)}"}


def text_download(text: str, title: str, suffix: str, media_type: str) -> Response:
    return Response(text, headers=disposition(title, suffix), media_type=media_type)


def file_download(file: BinaryIO, title: str, suffix: str, media_type: str) -> Response:
    """It is closed afterwards."""

    def chunks() -> Iterator[bytes]:
        with file:
            yield from iter(partial(file.read, _CHUNK), b"")

    return StreamingResponse(chunks(), headers=disposition(title, suffix), media_type=media_type)


def folder_download(folder: Path, title: str) -> Response:
    """A ZIP that is packed as it is sent."""
    return StreamingResponse(
        _zipped(sorted(folder.iterdir())), headers=disposition(title, "zip"), media_type="application/zip"
    )


class _Pipe(io.RawIOBase):
    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def write(self, data: bytes) -> int:  # type: ignore[override]
        self._parts.append(bytes(data))
        return len(data)

    def drain(self) -> bytes:
        parts, self._parts = self._parts, []
        return b"".join(parts)


def _zipped(files: list[Path]) -> Iterator[bytes]:
    pipe = _Pipe()
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path in files:
            with path.open("rb") as source, archive.open(path.name, "w") as entry:
                while chunk := source.read(_CHUNK):
                    entry.write(chunk)
                    yield pipe.drain()
    yield pipe.drain()
