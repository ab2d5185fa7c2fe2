"""PPTX and DOCX.

The XML is read directly: python-pptx's shapes leave out SmartArt, and any text box that holds an equation.
"""

import posixpath
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

from adaptation.errors import Unreadable
from adaptation.readers import limits
from adaptation.readers.archive import Archive
from adaptation.readers.document import Document, as_notes, paragraphs
from adaptation.readers.ocr import Ocr
from adaptation.readers.office.pictures import figures_on, pictured_text
from adaptation.readers.office.run_styles import openxml_style
from adaptation.readers.office.xml_text import Dialect, attribute, local, xml_paragraphs

_DIALECT = Dialect(
    paragraphs=frozenset({"p"}),
    spaces=frozenset({"br", "tab", "cr", "oMath", "num", "den", "fName"}),
    skipped=frozenset({"Fallback", "del", "moveFrom", "fld"}),  # a fallback repeats its alternative; fields are numbers
    letters=frozenset({"t"}),
    style=openxml_style,
)
_FURNITURE = ("dt", "ftr", "hdr", "sldNum")


def _relations(archive: Archive, part: str) -> dict[str, tuple[str, str]]:
    """By id, the kind and the name of each part that this one refers to."""
    folder, name = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    relations = {}
    for relation in archive.xml(listing) if listing in archive else ():
        target = posixpath.normpath(posixpath.join(folder, unquote(relation.get("Target", "")))).lstrip("/")
        if target in archive:
            relations[relation.get("Id")] = relation.get("Type", "").rpartition("/")[2], target
    return relations


def _attached(archive: Archive, part: str, *kinds: str) -> list[str]:
    relations = _relations(archive, part).values()
    return [target for wanted in kinds for kind, target in relations if kind == wanted]


def _part_text(root: Any) -> Iterator[str]:
    yield from xml_paragraphs(root, _DIALECT)
    for labels in root.iter(
        "{*}strCache", "{*}multiLvlStrCache", "{*}strLit", "{*}strDim"
    ):  # a chart's series and categories
        yield from ("".join(point.itertext()) for point in labels.iter("{*}pt"))


def read_pptx(archive: Archive) -> Document:
    main = "ppt/presentation.xml"
    relations = _relations(archive, main)
    ids = [attribute(slide, "id") for slide in archive.xml(main).iterfind("{*}sldIdLst/{*}sldId")]
    limits.check(len(ids), limits.PAGES, "pages")
    reader = Ocr()
    pages, lost, figures = [], [], []
    footers: set[str] = set()
    for number, key in enumerate(ids, 1):
        try:
            slide = relations[key][1]
            roots = [
                archive.xml(part) for part in [slide, *_attached(archive, slide, "diagramData", "chart", "chartEx")]
            ]
            notes = [archive.xml(part) for part in _attached(archive, slide, "notesSlide")]
        except limits.OverLimit:
            raise
        except (KeyError, Unreadable):
            lost.append(f"slide {number} is damaged and was skipped; save the deck again")
            pages.append("")
            continue
        footer = {text for root in roots + notes for text in _take_furniture(root)} - footers
        footers |= footer
        texts = list(dict.fromkeys(text for root in roots for text in _part_text(root)))
        if "".join(texts).strip():
            figures += figures_on(archive, _attached(archive, slide, "image"), number)
        else:
            texts = pictured_text(archive, _attached(archive, slide, "image"), number, reader)
        if roots[0].get("show") in ("0", "false"):  # a hidden slide is as private as notes are
            texts = as_notes(texts)
        pages.append(
            paragraphs([*texts, *sorted(footer), *as_notes(text for root in notes for text in _part_text(root))])
        )
    return Document(tuple(pages), (*lost, *reader.warnings), tuple(figures))


def _take_furniture(root: Any) -> Iterator[str]:
    """Remove dates, slide numbers and footers, and give the footers' text."""
    for placeholder in list(root.iterfind(".//{*}sp/{*}nvSpPr/{*}nvPr/{*}ph")):
        if placeholder.get("type") in _FURNITURE:
            shape = placeholder.getparent().getparent().getparent()
            yield from xml_paragraphs(shape, _DIALECT) if placeholder.get("type") == "ftr" else ()
            shape.getparent().remove(shape)


def read_docx(archive: Archive) -> Document:
    main = next(iter(_attached(archive, "", "officeDocument")), "")
    if not main or local(body := archive.xml(main)) != "document":
        raise Unreadable("is an Office file, but neither slides nor a text document", "save it as PDF or plain text")
    parts = _attached(archive, main, "diagramData", "chart", "footnotes", "endnotes")
    texts = [text for root in [body, *map(archive.xml, parts)] for text in _part_text(root)]
    return Document((paragraphs(texts),), figures=tuple(figures_on(archive, _attached(archive, main, "image"), 1)))
