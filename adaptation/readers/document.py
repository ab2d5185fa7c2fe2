"""What every reader gives."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

NOTES, NOTES_END = "\ue003", "\ue004"  # around speaker notes, until the pages are cleaned


class Figure(NamedTuple):
    """A picture on a page that also has text. It is opened only if it will be read."""

    page: int  # counted from 0
    key: str  # the same wherever the same picture comes again
    open: Callable[[], Any]  # gives a Pillow image


@dataclass(frozen=True)
class Thumbnail:
    page: int  # counted from 0
    jpeg: bytes
    shown: tuple[tuple[float, float], ...] = ()  # from and to which second of a video


@dataclass(frozen=True)
class Document:
    """The text of each slide or page. Blank lines part its paragraphs; speaker notes follow the slide's own text."""

    pages: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    figures: tuple[Figure, ...] = ()  # until they are read
    pictured: tuple[str, ...] = ()  # for each page, what OCR has read and nothing has confirmed yet
    thumbnails: tuple[Thumbnail, ...] = ()
    faces: tuple[str, ...] = ()  # the pages without their speaker notes

    @property
    def text(self) -> str:
        return "\n\n".join(page for page in self.pages if page)


def paragraphs(parts: Iterable[str]) -> str:
    """A page from its paragraphs, each on one line. Wide spaces stay, since they part letter-spaced words."""
    return "\n\n".join(filter(None, (re.sub(r"\s", " ", part.strip()) for part in parts)))


def as_notes(parts: Iterable[str]) -> list[str]:
    return [NOTES + part + NOTES_END for part in parts if part.strip()]


def face_of(page: str) -> str:
    """Notes that are not closed run to the page's end."""
    return re.sub(f"{NOTES}[^{NOTES_END}]*{NOTES_END}?", "\n", page)
