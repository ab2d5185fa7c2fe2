"""Jupyter notebooks: their Markdown and code cells, without outputs."""

import json
import re
from typing import Any

from adaptation.errors import Unreadable
from adaptation.readers import limits
from adaptation.readers.document import Document, paragraphs
from adaptation.readers.markup import read_markdown


def is_notebook(text: str, suffix: str) -> bool:
    return suffix == ".ipynb" or bool(re.match(r'\s*\{\s*"', text) and '"nbformat"' in text and '"cells"' in text)


def read_notebook(text: str) -> Document:
    """A Markdown cell starts a page, and the code after it belongs to that page."""
    try:
        notebook = json.loads(text)
        cells = [
            cell for sheet in notebook.get("worksheets") or [notebook] for cell in sheet["cells"]
        ]  # format 3, or 4
        sources = [(cell["cell_type"], _source(cell)) for cell in cells]
    except (ValueError, LookupError, TypeError, AttributeError):
        raise Unreadable("is a damaged notebook", "open it in Jupyter, and save it again") from None
    limits.check(sum(len(source) for _, source in sources), limits.TEXT_BYTES, "MB of text")
    pages: list[list[str]] = [[]]
    for kind, source in sources:
        if kind in ("markdown", "heading"):
            pages.append([read_markdown(source).text])
            limits.check(len(pages) - 1, limits.PAGES, "pages")
        elif kind == "code":
            pages[-1].append(paragraphs(source.split("\n")))
    return Document(tuple(filter(None, ("\n\n".join(filter(None, page)) for page in pages))))


def _source(cell: dict[str, Any]) -> str:
    return "".join(cell.get("source") or cell.get("input") or "")
