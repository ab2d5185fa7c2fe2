"""What every reader gives."""

import re
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Document:
    """The text of each slide or page. Blank lines part its paragraphs; speaker notes follow the slide's own text."""

    pages: tuple[str, ...]
    warnings: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        return "\n\n".join(page for page in self.pages if page)


def paragraphs(parts: Iterable[str]) -> str:
    """A page from its paragraphs, each on one line. Wide spaces stay, since they part letter-spaced words."""
    return "\n\n".join(filter(None, (re.sub(r"\s", " ", part.strip()) for part in parts)))
