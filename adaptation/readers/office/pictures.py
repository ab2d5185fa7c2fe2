"""The pictures on the slides of an Office file."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from adaptation.readers import limits, ocr
from adaptation.readers.archive import Archive
from adaptation.readers.document import Figure
from adaptation.readers.figures import RASTER, open_picture
from adaptation.readers.layout import page_paragraphs


def pictured_text(archive: Archive, names: Sequence[str], number: int, reader: ocr.Ocr) -> list[str]:
    """The paragraphs in the largest of the pictures on slide `number`, which has no text of its own."""
    pictures = [archive.read(name) for name in _rasters(archive, names)]
    try:
        return page_paragraphs(reader.read(number, partial(open_picture, max(pictures, key=len)))) if pictures else []
    except OSError:  # a damaged picture
        return []


def figures_on(archive: Archive, names: Sequence[str], number: int) -> list[Figure]:
    return [
        Figure(number - 1, f"{id(archive)} {name}", partial(_open, archive, name)) for name in _rasters(archive, names)
    ]


def _rasters(archive: Archive, names: Sequence[str]) -> list[str]:
    return [name for name in dict.fromkeys(names) if name.lower().endswith(RASTER) and name in archive]


def _open(archive: Archive, name: str) -> Any:
    return open_picture(archive.read(name, limits.FIGURE_BYTES))
