"""How large a file may be. Real decks stay far below these."""

from adaptation.errors import Unreadable

MB = 1 << 20
FILE_BYTES = 500 * MB
PAGES = 5000
TEXT_BYTES = 30 * MB  # of a text, HTML, Markdown or LaTeX file, and of the text that any file yields
XML_BYTES = 60 * MB  # of one part of an Office file
EXPANDED_BYTES = 2000 * MB  # of an archive, with all the archives inside it
MEMBERS = 50_000
NESTING = 3  # archives within archives
SECONDS = 900
OCR_SECONDS = 600  # after which the remaining pages are only named in a warning
OCR_MEMORY = 4000 * MB
FIGURES = 150  # of one file are read by OCR
FIGURE_SECONDS = 200
FIGURE_BYTES = 30 * MB
FIGURE_PIXELS = 50_000_000
THUMBNAILS = 400
VIDEO_HOURS = 12
VIDEO_PIXELS = 4096 * 2304


class OverLimit(Unreadable):
    """Unlike damage to one part, this ends the reading of the whole file."""


def memory_for(size: int) -> int:
    return 700 * MB + 4 * size


def check(amount: int, limit: int, unit: str) -> None:
    if amount > limit:
        scale = MB if unit.startswith("MB") else 1
        raise OverLimit(f"is over the limit of {limit // scale:,} {unit}", "split it, or leave out what is not needed")
