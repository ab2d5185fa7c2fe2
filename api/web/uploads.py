"""Multipart uploads, streamed straight into the file store. No byte is read before the sender is known."""

from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager, suppress
from typing import BinaryIO

from fastapi import Request
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header
from sqlalchemy.orm import Session
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams

from adaptation.errors import PrelectError
from api.service.access import User, find_lecture, require_granted
from api.service.core import Service
from api.service.errors import Invalid, TooLarge, WrongMediaType
from api.service.quota import require_room
from api.web.middleware import BODY_LIMIT
from recognizer.drafts import SUFFIXES
from storage.files import INCOMING, FileStore, safe_name
from storage.tables import Lecture

_MOST_PARTS = 100
_MOST_FIELD = 200_000
_FORM_ROOM = 1 << 16  # for the fields and boundaries around the files
_ROOM_CHECK = 4 << 20  # bytes between two looks at the quota and the disk

Check = Callable[[Service, Session, Lecture], None]


def documented(several: bool, texts: Sequence[str] = (), draft: bool = False) -> dict[str, object]:
    """The request body for the OpenAPI description, which FastAPI cannot see."""
    file = {"type": "string", "format": "binary"}
    schema = {
        "type": "object",
        "required": ["file"],
        "properties": {"file": {"type": "array", "items": file} if several else file}
        | {name: {"type": "string"} for name in texts}
        | ({"draft": file} if draft else {}),
    }
    return {"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": schema}}}}


class Upload:
    """`files` are names in the store, all within one item."""

    def __init__(self, store: FileStore, item: str) -> None:
        self.files: list[str] = []
        self._drafts: list[str] = []
        self.complete = self.kept = False
        self._store, self._item = store, item
        self._fields: list[tuple[str, str]] = []
        self._header, self._value, self._name, self._parts = b"", b"", "", 0
        self._file: BinaryIO | None = None
        self._latest = ""
        self._options: dict[bytes, bytes] = {}

    @property
    def fields(self) -> QueryParams:
        return QueryParams(self._fields)

    def parser(self, boundary: bytes) -> MultipartParser:
        return MultipartParser(
            boundary,
            {
                "on_header_field": self._on_header,
                "on_header_value": self._on_data,
                "on_header_end": self._on_header_end,
                "on_headers_finished": self._on_part,
                "on_part_data": self._on_data,
                "on_part_end": self._on_part_end,
                "on_end": lambda: setattr(self, "complete", True),
            },
        )

    def _on_header(self, data: bytes, start: int, end: int) -> None:
        self._header = (self._header + data[start:end])[:100]

    def _on_data(self, data: bytes, start: int, end: int) -> None:
        if self._file:
            self._file.write(data[start:end])
        elif len(self._value) + end - start > _MOST_FIELD:
            raise TooLarge("A text field is too long. Send files as files.")
        else:
            self._value += data[start:end]

    def _on_header_end(self) -> None:
        if self._header.lower() == b"content-disposition":
            self._options = parse_options_header(self._value)[1]
        self._header = self._value = b""

    def _on_part(self) -> None:
        self._parts += 1
        if self._parts > _MOST_PARTS:
            raise TooLarge(f"There are more than {_MOST_PARTS} files and fields. Pack the files into a ZIP.")
        self._name, filename = (self._options.get(key, b"").decode(errors="replace") for key in (b"name", b"filename"))
        self._options = {}
        if filename and self._name in ("file", "draft"):
            self._latest = f"{self._item}/{len(self.files) + len(self._drafts)}/{safe_name(filename)}"
            (self.files if self._name == "file" else self._drafts).append(self._latest)
            self._store.path(self._latest).parent.mkdir()
            self._file = self._store.path(self._latest).open("wb")

    def _on_part_end(self) -> None:
        if self._file and not self._file.tell():
            raise Invalid(f"{self._latest.rpartition('/')[2]} is empty. Save or copy the file again.")
        self._fields += [] if self._file else [(self._name, self._value.decode(errors="replace"))]
        self._value = b""
        self.close()

    def close(self) -> None:
        file, self._file = self._file, None
        if file:
            file.close()

    def take_draft(self) -> str | None:
        """The readable caption file that came with a recording: in the field `draft`, or among the other files."""
        from recognizer.drafts.files import read_draft

        found = self._drafts + [name for name in self.files if name.lower().endswith(SUFFIXES)]
        self.files = [name for name in self.files if name not in found]
        if self.fields.get("draft", "").strip():
            raise Invalid("draft: send the captions as a file, not as text.")
        if len(found) > 1:
            raise Invalid(f"{len(found)} caption files came. Send one with each recording.")
        if found and not self.files:
            raise Invalid("Only captions came. Send them together with their recording.")
        for path in map(self._store.path, found):
            try:
                read_draft(path)
            except PrelectError as error:
                message = str(error).replace(str(path), path.name)
                raise Invalid(f"{message[0].upper()}{message[1:]}." if message.startswith("the") else message) from None
        return found[0] if found else None

    def require_files(self, most: int = _MOST_PARTS) -> list[str]:
        if not self.files:
            raise Invalid("No file came. Choose one, or send it as the multipart field `file`.")
        if len(self.files) > most:
            raise Invalid(f"{len(self.files)} files came, and the limit is {most}. Send fewer.")
        return self.files


@asynccontextmanager
async def receive(
    request: Request, user: User, lecture_id: str | None, megabytes: int, check: Check | None = None
) -> AsyncIterator[Upload]:
    """The upload, whole and on disk. It is removed afterwards unless the block has set `kept`.

    `check` can refuse it for the lecture's sake before any of it is read.
    """
    service: Service = request.app.state.service

    def begin() -> str:
        if lecture_id is not None:
            with service.database.read() as session:
                lecture = find_lecture(session, user, lecture_id)
                if check:
                    check(service, session, lecture)
        if kind != b"multipart/form-data" or b"boundary" not in options:
            raise WrongMediaType("Send multipart/form-data, with the file in the field `file`.")
        if user.role == "lecturer":
            request.app.state.limits.spend((user, "uploads"), service.config.uploads_an_hour, 3600)
        declared = request.headers.get("content-length", "")
        if declared.isdecimal() and int(declared) <= limit:  # one over the limit gets that refusal instead
            require_room(service, lecture_id, int(declared))
        return service.store.new_item(lecture_id or INCOMING)

    def finish() -> None:
        require_granted(service, user)
        require_room(service, lecture_id)
        service.store.sync(item)

    kind, options = parse_options_header(request.headers.get("content-type"))
    limit, unchecked = (megabytes << 20) + _FORM_ROOM, 0
    item = await run_in_threadpool(begin)
    upload = Upload(service.store, item)
    request.scope[BODY_LIMIT] = limit
    try:
        with suppress(FormParserError):
            parser = upload.parser(options[b"boundary"])
            async for chunk in request.stream():
                unchecked += len(chunk)
                if unchecked > _ROOM_CHECK:
                    await run_in_threadpool(require_room, service, lecture_id, len(chunk))
                    unchecked = 0
                await run_in_threadpool(parser.write, chunk)
        if not upload.complete:
            raise Invalid("The upload is cut short or is not valid multipart data. Send it again.")
        await run_in_threadpool(finish)
        yield upload
    finally:
        with suppress(OSError):
            upload.close()
        if not (upload.kept and upload.files):
            service.store.remove(item)
