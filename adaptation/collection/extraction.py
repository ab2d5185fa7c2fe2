"""The main text of a fetched page or paper."""

import re
from functools import partial

from adaptation.collection.web.errors import FetchError
from adaptation.errors import Unreadable
from adaptation.support.isolation import isolated
from adaptation.text.encoding import declared_encoding, decode

_SECONDS = 20
_MEMORY = 700 << 20
_CONSENT = re.compile("cookies|privacy (?:policy|settings)|datenschutz", re.IGNORECASE)
_FURNITURE = [
    "nav",
    "[role=navigation]",
    "[role=contentinfo]",
    "[role=search]",
    "body > footer",
    "dialog",
    "button",
    "math",
]
_FURNITURE += [".references", ".reflist", ".navbox", ".mw-editsection", "sup.reference"]  # MediaWiki's


def main_text(body: bytes, content_type: str) -> str:
    """Strangers' files are parsed in a process with limits."""
    try:
        return str(isolated(extract, body, _SECONDS, _MEMORY, content_type=content_type))
    except Unreadable as fault:
        raise FetchError(f"the file {fault.cause}") from None


def extract(body: bytes, content_type: str) -> str:
    if b"%PDF-" in body[:1024]:
        from adaptation.collection.papers import paper_text

        return paper_text(body)
    kind = content_type.lower()
    declared = re.search(r"charset=[\"']?([\w-]+)", kind, re.IGNORECASE)
    text = decode(body, declared[1] if declared else declared_encoding(body))
    is_html = text and ("html" in kind or re.search("<(?:!doctype html|html|body)", text[:2048], re.IGNORECASE))
    if text is None or not (is_html or re.match(r"$|text/(plain|markdown|html)", kind)):
        raise Unreadable("is neither a page nor a PDF", "")
    return _unscrambled(page_text(text) if is_html else text)


def page_text(html: str) -> str:
    from resiliparse.extract.html2text import extract_plain_text

    text_of = partial(
        extract_plain_text, html, list_bullets=False, alt_texts=False, comments=False, skip_elements=_FURNITURE
    )
    lines = text_of(main_content=True).split("\n")
    if not any(map(_is_sentence, lines)):  # its rules took the article itself for furniture
        lines = [line for line in text_of().split("\n") if _is_sentence(line) and not _CONSENT.search(line)] or lines
    # Menus, bylines and teasers gather before the first sentence and after the last.
    prose = [number for number, line in enumerate(lines) if _is_sentence(line)] or [0, len(lines)]
    lead = [line for line in lines[: prose[0]] if line.strip()]  # if it is short, it starts with the title
    return "\n".join([*lead[: len(lead) <= 3], "", *lines[prose[0] : prose[-1] + 1]]).strip()


def _is_sentence(line: str) -> bool:
    words = line.count(" ") + 1
    return words >= 6 and "|" not in line and (words >= 10 or line.rstrip().endswith((".", "?", "!", ":")))


def _unscrambled(text: str) -> str:
    """Undo UTF-8 that a site itself read as Latin-1 and encoded again."""
    if not re.search("Ã[\x80-\xbf]|â€", text):
        return text
    from ftfy import fix_encoding

    return "\n".join(map(fix_encoding, text.split("\n")))
