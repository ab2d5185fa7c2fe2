"""Telling a file's kind from its content, and handing it to its reader.

Readers are imported when they are needed, because a worker process starts for every command.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from adaptation.errors import Unreadable
from adaptation.readers import limits
from adaptation.readers.archive import Allowance, Archive
from adaptation.readers.document import Document, Figure, Thumbnail
from adaptation.readers.figures import with_figures_read
from adaptation.readers.images import Images, in_archive, in_folder, no_images, without_embedded
from adaptation.readers.transfer import packed

_BINARY = frozenset({".pdf", ".pptx", ".ppsx", ".ppt", ".pps", ".odp", ".odt", ".docx", ".key", ".zip"})
SUFFIXES = _BINARY | set(".html .htm .xhtml .md .markdown .qmd .rmd .ipynb .tex .txt .text .rst".split())
KEYNOTE = "is a Keynote file", "in Keynote, choose File > Export To > PowerPoint (which keeps the notes) or PDF"
_UNKNOWN = (
    "is not a kind of file that holds slides",
    "give PDF, PPTX, PPT, ODP, DOCX, HTML, Markdown, a notebook, LaTeX, text, a ZIP or a video",
)
_OLE = b"\xd0\xcf\x11\xe0"


def read_plainly(data: bytes, name: str, passwords: Sequence[str], folder: str | None = None) -> dict[str, Any]:
    """The packed document. With the `folder` that the file is in, its pictures are read too."""
    images = None if folder is None else in_folder(Path(folder))
    document = _read(data, name, passwords, Allowance(), 1, images)
    return packed(with_figures_read(document) if images else document)


def is_clutter(path: PurePosixPath) -> bool:
    """Whether a file in a folder or an archive is one that tools leave there."""
    return any(part.startswith((".", "~$", "__MACOSX", "node_modules")) for part in path.parts)


def _read(
    data: bytes, name: str, passwords: Sequence[str], allowance: Allowance, depth: int, images: Images | None
) -> Document:
    """Without `images`, no picture is wanted."""
    suffix = PurePosixPath(name).suffix.lower()
    if data.startswith(_OLE):
        from adaptation.readers.office.legacy import decrypted, read_ppt

        data = decrypted(data, passwords)
        if data.startswith(_OLE):
            return read_ppt(data)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _read_zip(Archive(data, passwords, allowance), depth, bool(images))
    if re.search(rb"(?:^|[\r\n\xbf])\s*%PDF-\d", data[:1024]):
        from adaptation.readers.pdf import read_pdf

        return read_pdf(data, passwords, bool(images))
    return _read_text(data, suffix, images or no_images)


def _read_text(data: bytes, suffix: str, images: Images) -> Document:
    from adaptation.readers.markup import read_markup
    from adaptation.readers.notebook import is_notebook, read_notebook
    from adaptation.text.encoding import declared_encoding, decode, detect_encoding

    if data.startswith(b"{\\rtf"):
        raise Unreadable("is an RTF file", "save it as DOCX, PDF or plain text")
    is_text = detect_encoding(data) is not None
    if suffix in _BINARY and (not is_text or len(data) < 200 or suffix in (".pdf", ".zip")):
        raise Unreadable(f"is damaged or is not a {suffix[1:].upper()} file", "export or download it again")
    if not is_text:
        raise Unreadable(*_UNKNOWN)
    text = decode(data, declared_encoding(data)) or ""
    text, images = without_embedded(text, images)
    if is_notebook(text, suffix):
        return read_notebook(text)
    limits.check(len(text), limits.TEXT_BYTES, "MB of text")
    document = read_markup(text, suffix, images)
    limits.check(len(document.pages), limits.PAGES, "pages")
    return document


def _read_zip(archive: Archive, depth: int, pictures: bool) -> Document:
    from adaptation.readers.office import open_document, openxml

    if "ppt/presentation.xml" in archive:
        return openxml.read_pptx(archive)
    if "[Content_Types].xml" in archive:
        return openxml.read_docx(archive)
    if "content.xml" in archive and "META-INF/manifest.xml" in archive:
        return open_document.read_odf(archive)
    if "index.apxl" in archive:
        return open_document.read_keynote(archive)
    if "Index.zip" in archive or any(name.endswith(".iwa") for name in archive.names):
        raise Unreadable(*KEYNOTE)
    return _read_members(archive, depth, pictures)


def _read_members(archive: Archive, depth: int, pictures: bool) -> Document:
    """A ZIP of course material. A member that cannot be read costs a warning; a limit passed ends it all."""
    limits.check(depth, limits.NESTING, "archives within each other")
    pages: list[str] = []
    warnings: list[str] = []
    figures: list[Figure] = []
    thumbnails: list[Thumbnail] = []
    faults = []
    for name in sorted(archive.names):
        if PurePosixPath(name).suffix.lower() not in SUFFIXES or is_clutter(PurePosixPath(name)):
            continue
        try:
            images = in_archive(archive, name) if pictures else None
            member = _read(archive.read(name), name, archive.passwords, archive.allowance, depth + 1, images)
        except limits.OverLimit:
            raise
        except Unreadable as fault:
            faults.append(fault)
            warnings.append(f"{name} was skipped: it {fault.cause}; {fault.remedy}")
        else:
            figures += (figure._replace(page=len(pages) + figure.page) for figure in member.figures)
            thumbnails += (replace(each, page=len(pages) + each.page) for each in member.thumbnails)
            pages += member.pages
            warnings += (f"{name}: {warning}" for warning in member.warnings)
            limits.check(len(pages), limits.PAGES, "pages")
    if faults and not pages:
        raise Unreadable(f"holds a file that {faults[0].cause}", faults[0].remedy)
    if not pages:
        raise Unreadable("holds no slides or documents", _UNKNOWN[1])
    return Document(tuple(pages), tuple(warnings), tuple(figures), thumbnails=tuple(thumbnails))
