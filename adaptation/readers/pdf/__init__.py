"""PDF slides and notes."""

import re
import statistics
from collections.abc import Sequence
from functools import partial
from typing import Any

import pypdfium2

from adaptation.errors import Unreadable
from adaptation.readers import limits, ocr
from adaptation.readers.archive import locked
from adaptation.readers.cleaning import UNMAPPED
from adaptation.readers.document import Document, Figure, Thumbnail, paragraphs
from adaptation.readers.layout import Line, page_paragraphs, without_furniture, without_overlays
from adaptation.readers.pdf.pictures import figures_on, thumbnail_of
from adaptation.readers.pdf.sheets import Sheet, mined_sheets, quick_sheet, with_ligatures

_FEW_LETTERS = 12  # unreadable ones are a formula's symbols rather than a page's text
_NO_LETTERS = 4  # fewer are a label, on a page whose words are all in a picture


def open_pdf(data: bytes, passwords: Sequence[str] = ()) -> tuple[Any, str]:
    """The PDFium document, and the password that opened it."""
    for password in ["", *passwords]:
        try:
            return pypdfium2.PdfDocument(data, password or None), password
        except pypdfium2.PdfiumError as error:
            if error.err_code != pypdfium2.raw.FPDF_ERR_PASSWORD:
                raise Unreadable("is a damaged PDF", "export or download it again") from None
    raise locked(passwords)


def read_pdf(data: bytes, passwords: Sequence[str], pictures: bool = False) -> Document:
    """With `pictures`, also its figures and thumbnails."""
    pdf, password = open_pdf(data, passwords)  # it stays open for as long as its figures do
    limits.check(len(pdf), limits.PAGES, "pages")
    sheets = with_ligatures(_sheets(pdf, data, password))
    usual_size = statistics.median([line.size for sheet in sheets for line in sheet.lines] or [0])
    reader = ocr.Ocr()
    pages, scanned = [], set()
    for index, (sheet, own) in enumerate(
        zip(sheets, without_furniture([sheet.lines for sheet in sheets]), strict=True)
    ):
        legible = [line for line in sheet.lines if not _garbled(line.text)]
        titles = [line for line in sheet.lines if line.size > 1.3 * usual_size]  # repeated or not, they are text
        lost = _length(sheet.lines) - _length(legible)
        if lost > max(_FEW_LETTERS, 0.4 * _length(sheet.lines)) or (
            sheet.pictured and _length(own + titles) < _NO_LETTERS
        ):
            legible = reader.read(index + 1, partial(_picture, pdf, index)) or legible
            scanned.add(index)
        pages.append(legible)
    frames = without_overlays([page_paragraphs(page) for page in without_furniture(pages)])
    figures: list[Figure] = []
    thumbnails: list[Thumbnail] = []
    for frame, index in enumerate(frames if pictures else ()):
        if index not in scanned and ocr.available():
            figures += figures_on(pdf, index, frame)
        if frame < limits.THUMBNAILS:
            thumbnails += thumbnail_of(pdf, index, frame)
    texts = tuple(map(paragraphs, frames.values()))
    return Document(texts, reader.warnings, tuple(figures), thumbnails=tuple(thumbnails))


def _sheets(pdf: Any, data: bytes, password: str) -> list[Sheet]:
    try:
        if len(sheets := list(mined_sheets(data, password))) == len(pdf):
            return sheets
    except MemoryError:
        raise
    except Exception:  # pdfminer gives up on damage that PDFium repairs
        pass
    return [Sheet(quick_sheet(page).lines, pictured=True) for page in pdf]


def _length(lines: Sequence[Line]) -> int:
    return sum(len(re.findall(r"[^\s\d\ufdd0-\ufdd2]", line.text)) for line in lines)


def _garbled(text: str) -> bool:
    """Whether a line is in a font whose codes are not its letters: they come out unmapped, or as punctuation."""
    unmapped = len(re.findall(f"[{UNMAPPED}\ue000-\uf8ff]", text))
    return (unmapped > 2 and unmapped > 0.3 * len(text)) or (
        len(text) > 8 and len(re.findall(r"[!\"#$%&]", text)) > 0.25 * len(text)
    )


def _picture(pdf: Any, index: int) -> Any:
    page = pdf[index]
    return page.render(scale=ocr.SIDE / max(*page.get_size(), 1)).to_pil()
