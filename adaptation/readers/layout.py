"""From lines placed on pages to paragraphs in reading order."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

from adaptation.readers.cleaning import join_lines, mend_ligatures

_BULLET = re.compile(r"[•◦▪■□●○►▶➢✓❖§*–—\ue000-\uf8ff\ufffd]|- |\(?\d{1,2}[.)]\s")
_MARGIN = 0.1  # of the page's height, at its top and bottom
_OPEN_BLOCKS = 40  # how far back a line looks for the block above it


@dataclass(frozen=True)
class Line:
    """Coordinates run with the text, whichever way the page is turned; `bottom` is less than `top`."""

    text: str
    left: float
    right: float
    bottom: float
    top: float
    turn: int = 0  # quarter turns from the page's own orientation
    height: float = 0.5  # on the page as the text reads, from 0 at the bottom to 1

    @property
    def size(self) -> float:
        return self.top - self.bottom


def without_furniture(pages: Sequence[Sequence[Line]]) -> list[list[Line]]:
    """Running headers and footers stay only where they first occur; page numbers go."""

    def key(line: Line) -> tuple[str, int]:
        return re.sub(r"\d+", "#", line.text), round(line.height * 25)

    spread = Counter(place for page in pages for place in {key(line) for line in page})
    seen = set()
    kept: list[list[Line]] = []
    for page in pages:
        kept.append([])
        for line in page:
            text, _ = place = key(line)
            in_margin = not _MARGIN < line.height < 1 - _MARGIN
            # A numbered slide title ("Example 2") looks like a footer with a page number, except for its size.
            small = line.size <= sorted(other.size for other in page)[len(page) // 2] if spread[place] > 1 else False
            running = spread[place] >= (min(3, max(2, len(pages))) if in_margin else max(4, len(pages) / 2))
            identity = text if small else line.text
            if not running or (identity not in seen and re.search(r"[^\W\d_]", text)):
                kept[-1].append(line)
            if running:
                seen.add(identity)
    return kept


def blocks(lines: Sequence[Line]) -> list[list[Line]]:
    """Lines that stand directly under each other, in the order in which the file starts to draw them.

    That keeps columns, and several slides on one page, apart even where the file draws across them.
    """
    found: list[list[Line]] = []
    for line in lines:
        home = next((block for block in found[: -_OPEN_BLOCKS - 1 : -1] if _is_under(line, block[-1])), None)
        if home is None:
            found.append(home := [])
        home.append(line)
    return found


def _is_under(line: Line, above: Line) -> bool:
    size = min(line.size, above.size)
    return (
        line.turn == above.turn
        and 0.6 * size < above.bottom - line.bottom < 2.1 * size
        and max(line.size, above.size) < 1.3 * size
        and min(line.right, above.right) > max(line.left, above.left)
    )


def page_paragraphs(lines: Sequence[Line]) -> list[str]:
    texts: list[str] = []
    for block in blocks(lines):
        left, right = min(line.left for line in block), max(line.right for line in block)
        groups = [[block[0].text]]
        for above, line in pairwise(block):
            full = len(block) > 2 and len(above.text) > 35 and above.right > right - 0.03 * (right - left)
            unfinished = not above.text.endswith((".", "?", "!", ":"))
            goes_on = line.text[:1].islower() or above.text.endswith((",", "-", "\xad"))
            goes_on |= unfinished and (full or line.text.startswith("("))
            if _BULLET.match(line.text) or not goes_on:
                groups.append([])
            groups[-1].append(line.text)
        texts += (mend_ligatures(reduce(join_lines, group)) for group in groups)
    return rejoin(texts)


def rejoin(texts: Sequence[str]) -> list[str]:
    """Join paragraphs that a column's or a page's end cut inside a word."""
    joined: list[str] = []
    for text in texts:
        if joined and text[:1].islower() and re.search(r"[^\W\d_][-\xad]$", joined[-1][-2:]):
            joined[-1] = join_lines(joined[-1], text)
        else:
            joined.append(text)
    return joined


def without_overlays(pages: Sequence[list[str]]) -> dict[int, list[str]]:
    """Pages that build up one frame step by step become one. Each frame is under the index of its last page."""
    frames: dict[int, list[str]] = {}
    for index, (previous, page) in enumerate(pairwise([[], *pages])):
        shown = " ".join(page)
        again = sum(len(text) for text in previous if text in shown)
        if len(previous) > 200 or not again or again < (0.6 if len(previous) > 1 else 1) * sum(map(len, previous)):
            frames[index] = page
        else:
            frames[index] = [*page, *(text for text in frames.pop(index - 1) if text not in shown)]
    return frames
