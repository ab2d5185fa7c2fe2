"""OpenDocument presentations and texts, and Keynote '09, whose XML is much alike."""

from dataclasses import replace
from typing import Any

from adaptation.errors import Unreadable
from adaptation.readers import limits
from adaptation.readers.archive import Archive
from adaptation.readers.document import Document, as_notes, paragraphs
from adaptation.readers.ocr import Ocr
from adaptation.readers.office.pictures import figures_on, pictured_text
from adaptation.readers.office.run_styles import opendocument_style
from adaptation.readers.office.xml_text import Dialect, attribute, xml_paragraphs

_ODF = Dialect(
    paragraphs=frozenset({"p", "h"}),
    spaces=frozenset({"s", "tab", "line-break"}),
    skipped=frozenset({"page-number", "note-citation", "tracked-changes", "creator", "date", "binary-data"}),
)
_KEYNOTE = replace(_ODF, spaces=frozenset({"br", "tab", "lnbr"}), skipped=frozenset({"stylesheet"}))


def read_odf(archive: Archive) -> Document:
    if b"encryption-data" in archive.read("META-INF/manifest.xml", limits.XML_BYTES):
        raise Unreadable("is an OpenDocument file with a password", "save a copy without one, or export it as PDF")
    content = archive.xml("content.xml")
    styles = [archive.xml("styles.xml"), content] if "styles.xml" in archive else [content]
    body, dialect = content.find("{*}body"), replace(_ODF, style=opendocument_style(styles))
    slides = body.findall("*/{*}page") or [body]
    limits.check(len(slides), limits.PAGES, "pages")
    reader = Ocr()
    pages, figures = [], []
    for number, slide in enumerate(slides, 1):
        texts = _with_notes_last(slide, dialect)
        for embedded in slide.iter("{*}object"):  # charts
            if (part := attribute(embedded, "href").removeprefix("./").rstrip("/") + "/content.xml") in archive:
                texts += xml_paragraphs(archive.xml(part), _ODF)
        pictures = [attribute(image, "href") for image in slide.iter("{*}image")]
        if "".join(texts).strip():
            figures += figures_on(archive, pictures, number)
        else:
            texts = pictured_text(archive, pictures, number, reader)
        pages.append(paragraphs(texts))
    return Document(tuple(pages), reader.warnings, tuple(figures))


def read_keynote(archive: Archive) -> Document:
    slides = archive.xml("index.apxl").findall("{*}slide-list/{*}slide")
    limits.check(len(slides), limits.PAGES, "pages")
    return Document(tuple(paragraphs(_with_notes_last(slide, _KEYNOTE)) for slide in slides))


def _with_notes_last(slide: Any, dialect: Dialect) -> list[str]:
    own = xml_paragraphs(slide, replace(dialect, skipped=dialect.skipped | {"notes"}))
    return [*own, *as_notes(text for notes in slide.iter("{*}notes") for text in xml_paragraphs(notes, dialect))]
