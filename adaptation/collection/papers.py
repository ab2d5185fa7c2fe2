"""The running text of a paper, cleaned as for the LIMSI lecture system.

Columns are put in reading order and hyphenation is joined. References, formulas, tables, captions and addresses go.
"""

import re
from collections.abc import Iterable

from adaptation.readers.cleaning import clean_page, join_lines
from adaptation.readers.layout import page_paragraphs, without_furniture
from adaptation.readers.pdf import open_pdf
from adaptation.readers.pdf.sheets import quick_sheet, with_ligatures

_MOST_PAGES = 60  # of a book or a thesis, the start is enough
_NUMBER = r"(?:[\dIVX]+\.?\s*)?"
_ABSTRACT = re.compile(r"(?:Abstract|Zusammenfassung|Kurzfassung|Résumé)\b", re.IGNORECASE)
_REFERENCES = re.compile(
    rf"{_NUMBER}(?:References?|Bibliography|Works Cited|Literatur(?:verzeichnis)?|Références|Bibliographie):?$",
    re.IGNORECASE,
)
_CAPTION = re.compile(
    r"(?:Table|Figure|Fig\.|Algorithm|Tabelle|Abbildung|Abb\.|Tableau)\s*[\dIVX]+(?:\.\d+)?[:.]?\s+[^a-z]"
)
_ADDRESS = re.compile(r"\S*(?:@\S+\.\w|://|www\.)\S*|\+\d[\d ()-]{7,}\d")
_IMPRINT = re.compile(r"©|Copyright|Proceedings of|ISBN|ISSN|arXiv:\d|\bdoi:|\b[Pp]ages \d+")
_CITATION = re.compile(r"\s*(?:\([^()]{0,200}?\b(?:19|20)\d\d[a-z]?(?:[,;][^()]{0,200})?\)|\[\d+(?:[,–-]\s*\d+)*\])")
_WORDLIKE = re.compile(r"[(\"“‘'«]*(?:[^\W\d_]{2,}|[aAIày]|[^\W\d_]['’-][^\W\d_]+)(?:['’/-][^\W\d_]+)*[)\"”’'».,;:?!]*")
_FORMULA = re.compile(r"[=<>|^{}_\\\u2190-\u23ff\U0001d400-\U0001d7ff]")
_LEAST_WORDS = 5  # fewer are a heading, a label or a table's cell


def paper_text(data: bytes) -> str:
    pdf, _ = open_pdf(data)
    with pdf:
        sheets = with_ligatures([quick_sheet(pdf[index]) for index in range(min(len(pdf), _MOST_PAGES))])
    pages = without_furniture([sheet.lines for sheet in sheets])
    texts = [clean_page(text) for page in pages for text in page_paragraphs(page)]
    return "\n\n".join(
        _stripped(text) for text in _flowed(filter(_is_prose, _body(texts))) if len(text.split()) >= _LEAST_WORDS
    )


def _body(texts: list[str]) -> list[str]:
    """The title, and everything from the abstract up to the references."""
    start = next((place for place, text in enumerate(texts[:60]) if _ABSTRACT.match(text)), 0)
    end = max(
        (place for place, text in enumerate(texts) if place > start + len(texts) // 10 and _REFERENCES.match(text)),
        default=len(texts),
    )
    return texts[: min(start, 1)] + texts[start:end]


def _is_prose(text: str) -> bool:
    chunks = _CITATION.sub("", text).split()
    words = sum(bool(_WORDLIKE.fullmatch(chunk)) for chunk in chunks)
    if (
        _CAPTION.match(text)
        or (len(chunks) < 40 and _IMPRINT.search(text))
        or (len(chunks) < 12 and _ADDRESS.search(text))
    ):
        return False
    fragment = text[:1].islower() and text.endswith(".")  # the end of a sentence from the column before
    return words >= 0.6 * len(chunks) and (words >= _LEAST_WORDS or (fragment and words > 0))


def _flowed(texts: Iterable[str]) -> list[str]:
    """Join what a column's end, a formula or a table cut in mid-sentence."""
    joined: list[str] = []
    for text in texts:
        # A footnote may stand between the two halves.
        unfinished = [place for place in range(len(joined))[-4:] if not joined[place].endswith((".", "?", "!", ":"))]
        if unfinished and text[:1].islower():
            joined[unfinished[-1]] = join_lines(joined[unfinished[-1]], text)
        else:
            joined.append(text)
    return joined


def _stripped(text: str) -> str:
    return " ".join(chunk for chunk in _ADDRESS.sub("", _CITATION.sub("", text)).split() if not _FORMULA.search(chunk))
