"""The text in a deck's figures, diagrams and screenshots."""

import hashlib
import time
from collections import defaultdict
from dataclasses import replace
from functools import partial
from io import BytesIO
from typing import Any

from adaptation.readers import limits, ocr
from adaptation.readers.document import Document, Figure, paragraphs
from adaptation.readers.layout import page_paragraphs
from adaptation.support.isolation import limit_memory

RASTER = (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".webp")
LEAST_WIDTH, LEAST_HEIGHT = 120, 40  # pixels; anything smaller is an icon or a rule
_FORMATS = "PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP"
_SMALL = 640  # pixels along the longer side, up to which a picture is doubled for OCR
_DARK_INK = 160  # the mean brightness below which what is drawn on a transparent ground is shown on white


def figure_of(page: int, data: bytes) -> Figure:
    return Figure(page, hashlib.sha256(data).hexdigest(), partial(open_picture, data))


def open_picture(data: bytes) -> Any:
    from PIL import Image

    picture = Image.open(BytesIO(data), formats=_FORMATS)
    if picture.width * picture.height > limits.FIGURE_PIXELS:
        raise OSError("the picture is too large")
    return flattened(picture)


def flattened(picture: Any) -> Any:
    """No larger than OCR takes, and with a ground on which its ink shows."""
    from PIL import Image, ImageStat

    picture = picture.convert("RGBA")
    picture.thumbnail((ocr.SIDE, ocr.SIDE))
    ink = ImageStat.Stat(picture.convert("L"), picture.getchannel("A"))
    ground = "white" if ink.sum[0] <= _DARK_INK * ink.count[0] else "black"
    return Image.alpha_composite(Image.new("RGBA", picture.size, ground), picture).convert("RGB")


def with_figures_read(document: Document) -> Document:
    """A picture that comes again, as a logo does, is read on its first page only."""
    if not document.figures or not ocr.available():
        return document
    limit_memory(limits.OCR_MEMORY)
    distinct: dict[str, Figure] = {}
    for figure in document.figures:
        distinct.setdefault(figure.key, figure)
    texts: defaultdict[int, list[str]] = defaultdict(list)
    until, read, warnings = time.monotonic() + limits.FIGURE_SECONDS, 0, document.warnings
    for figure in distinct.values():
        if read == limits.FIGURES or time.monotonic() > until:
            warnings += (f"from page {figure.page + 1} on, the pictures were too many to read; split the file",)
            break
        if picture := _opened(figure):
            lines = [line for line, score in ocr.read_lines(picture) if score >= ocr.LEAST_CONFIDENCE]
            texts[figure.page] += page_paragraphs(lines)
            read += 1
    pictured = tuple(paragraphs(dict.fromkeys(texts[page])) for page in range(len(document.pages)))
    return replace(document, warnings=warnings, pictured=pictured)


def _opened(figure: Figure) -> Any:
    try:
        picture = figure.open()
    except Exception:  # decoders raise errors of every kind, and a damaged picture must not cost the deck
        return None
    if picture.width < LEAST_WIDTH or picture.height < LEAST_HEIGHT:
        return None
    return picture.resize((2 * picture.width, 2 * picture.height)) if max(picture.size) <= _SMALL else picture
