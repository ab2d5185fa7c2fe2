"""What each page of a PDF draws, as pdfminer.six or PDFium reports it."""

import ctypes
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from io import BytesIO
from typing import Any

import pypdfium2.raw as pdfium

from adaptation.readers.cleaning import UNMAPPED
from adaptation.readers.layout import Line
from adaptation.readers.pdf.fonts import letters_of, ligature_table
from adaptation.readers.pdf.glyphs import Glyph, lines, upright

_NO_LETTER = re.compile(r"\(cid:\d+\)|[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]")
_OUTLINES = 150  # so many curves may be text that was turned into shapes


@dataclass(frozen=True)
class Sheet:
    lines: list[Line]
    pictured: bool = False  # whether pictures cover much of it


def mined_sheets(data: bytes, password: str) -> Iterator[Sheet]:
    from pdfminer.converter import PDFPageAggregator
    from pdfminer.layout import LTChar, LTContainer, LTCurve, LTImage
    from pdfminer.pdfinterp import PDFPageInterpreter, PDFResourceManager
    from pdfminer.pdfpage import PDFPage

    def leaves(item: Any) -> list[Any]:
        return [leaf for child in item for leaf in leaves(child)] if isinstance(item, LTContainer) else [item]

    resources = PDFResourceManager()
    device = PDFPageAggregator(resources)
    interpreter = PDFPageInterpreter(resources, device)
    for page in PDFPage.get_pages(BytesIO(data), password=password):
        interpreter.process_page(page)
        drawn = device.get_result()
        items, size = leaves(drawn), (drawn.width, drawn.height)
        glyphs = (
            upright(_letters(item.get_text(), str(item.fontname)), item.bbox, item.matrix[:2], size)
            for item in items
            if isinstance(item, LTChar) and item.get_text()
        )
        covered = sum(item.width * item.height for item in items if isinstance(item, LTImage))
        outlines = sum(type(item) is LTCurve for item in items)
        yield Sheet(lines(glyphs), covered > 0.2 * drawn.width * drawn.height or outlines > _OUTLINES)


def _letters(text: str, font: str) -> str:
    return letters_of(_NO_LETTER.sub(UNMAPPED, text), font)


def with_ligatures(sheets: list[Sheet]) -> list[Sheet]:
    table = ligature_table(line.text for sheet in sheets for line in sheet.lines)
    return [
        replace(sheet, lines=[replace(line, text=line.text.translate(table)) for line in sheet.lines])
        for sheet in sheets
    ]


def quick_sheet(page: Any) -> Sheet:
    """From a PDFium page: several times faster, and more forgiving of damage."""
    return Sheet(lines(_pdfium_glyphs(page)))


def _pdfium_glyphs(page: Any) -> Iterator[Glyph]:
    text, size = page.get_textpage(), page.get_size()
    handle, box, matrix = text.raw, pdfium.FS_RECTF(), pdfium.FS_MATRIX()
    last = None
    for index in range(text.count_chars()):
        letter = chr(min(pdfium.FPDFText_GetUnicode(handle, index), 0x10FFFF))
        if letter.isspace():
            if letter == " " and last:
                yield last._replace(text=" ", left=last.right)
            continue
        pdfium.FPDFText_GetLooseCharBox(handle, index, ctypes.byref(box))
        pdfium.FPDFText_GetMatrix(handle, index, ctypes.byref(matrix))
        letter = (
            "-" if letter in "\x02\ufffe" else _NO_LETTER.sub(UNMAPPED, letter)
        )  # PDFium's marks for a line-end hyphen
        glyph = upright(letter, (box.left, box.bottom, box.right, box.top), (matrix.a, matrix.b), size)
        if last and (glyph.left, glyph.bottom) == (last.left, last.bottom) and last.text in "fi" and letter in "fil":
            glyph = glyph._replace(left=last.right, right=last.right)  # a ligature's letters share one box
        yield (last := glyph)
