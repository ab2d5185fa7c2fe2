"""A PDF's embedded pictures, and small drawings of its pages."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

import pypdfium2

from adaptation.readers.document import Figure, Thumbnail
from adaptation.readers.figures import LEAST_HEIGHT, LEAST_WIDTH, flattened
from adaptation.readers.thumbnails import SIDE, jpeg_of

_MOST_OBJECTS = 200  # pictures on one page; more are the tiles of a pattern


def figures_on(pdf: Any, index: int, frame: int) -> Iterator[Figure]:
    with suppress(pypdfium2.PdfiumError):
        for place, image in enumerate(_images(pdf[index])):
            width, height = image.get_px_size()
            if width >= LEAST_WIDTH and height >= LEAST_HEIGHT:
                yield Figure(frame, hashlib.sha256(image.get_data()).hexdigest(), partial(_open, pdf, index, place))


def _images(page: Any) -> list[Any]:
    return list(islice(page.get_objects(filter=[pypdfium2.raw.FPDF_PAGEOBJ_IMAGE]), _MOST_OBJECTS))


def _open(pdf: Any, index: int, place: int) -> Any:
    """As it stands on the page: turned, and with its mask."""
    return flattened(_images(pdf[index])[place].get_bitmap(render=True).to_pil())


def thumbnail_of(pdf: Any, index: int, frame: int) -> Iterator[Thumbnail]:
    """Nothing, if the page cannot be drawn."""
    with suppress(pypdfium2.PdfiumError, ValueError, MemoryError):
        page = pdf[index]
        bitmap = page.render(scale=SIDE / max(*page.get_size(), 1), rev_byteorder=True)
        yield Thumbnail(frame, jpeg_of(bitmap.to_numpy()[:, :, :3]))
