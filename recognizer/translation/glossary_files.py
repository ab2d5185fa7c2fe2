"""A glossary as CSV: a column of terms, and one of translations for each language."""

import csv
import io
import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress

from adaptation.errors import PrelectError
from adaptation.text.cells import inert
from adaptation.text.encoding import decode
from adaptation.text.languages import language_name
from recognizer.translation.base import target_code

MOST_TERMS, MOST_BYTES, LONGEST = 5000, 5 << 20, 300
_TERM_TITLES = frozenset(["term", "terms", "word", "source", "original"])
_TRANSLATION_TITLES = frozenset(["translation", "target"])
_REMEDY = "start it with a line such as term,es"

Glossaries = dict[str, dict[str, str]]  # by language, each term's translation


def write_glossaries(glossaries: Mapping[str, Mapping[str, str]]) -> str:
    """With a byte-order mark, or Excel misreads it. No cell is taken for a formula."""
    writer = csv.writer(out := io.StringIO())
    writer.writerow(["term", *glossaries])
    for term in dict.fromkeys(term for glossary in glossaries.values() for term in glossary):
        cells = term, *(glossary.get(term, "") for glossary in glossaries.values())
        writer.writerow(map(inert, cells))
    return "\ufeff" + out.getvalue()


def read_glossaries(data: bytes, source: str, targets: Sequence[str]) -> Glossaries:
    """For one target, two columns need no header. An empty cell is a term without a translation."""
    if len(data) > MOST_BYTES:
        raise PrelectError(f"the glossary is larger than {MOST_BYTES >> 20} MB; keep it to the lecture's terms")
    text = decode(data)
    if not text or not text.strip() or data.startswith((b"PK", b"\xd0\xcf")):
        raise PrelectError("the glossary is empty or is not CSV; save the sheet as CSV")
    rows = _table(text)
    titles = [title.lower() for title in rows[0]] if rows else []
    if any(title in _TERM_TITLES or _names(title, source) for title in titles):
        terms = next(place for place, title in enumerate(titles) if title in _TERM_TITLES or _names(title, source))
        columns = {target: place for place, title in enumerate(titles) for target in targets if _names(title, target)}
        if len(targets) == 1 and not columns:
            columns = dict(
                zip(targets, (at for at, title in enumerate(titles) if title in _TRANSLATION_TITLES), strict=False)
            )
        rows = rows[1:]
    else:
        terms, columns = 0, {targets[0]: 1} if len(targets) == 1 and len(titles) == 2 else {}
    if not columns:
        raise PrelectError(f"the glossary has no column for {' or '.join(map(language_name, targets))}; {_REMEDY}")
    if len(rows) > MOST_TERMS or any(len(cell) > LONGEST for row in rows for cell in row):
        raise PrelectError(
            f"the glossary has over {MOST_TERMS:,} terms, or a cell of over {LONGEST} letters; shorten it"
        )
    return {
        target: {row[terms]: "".join(row[place : place + 1]) for row in rows if terms < len(row) and row[terms]}
        for target, place in columns.items()
    }


def _names(title: str, language: str) -> bool:
    with suppress(PrelectError):
        return title == language_name(language).lower() or target_code(title) == language
    return False


def _cell(text: str) -> str:
    printable = re.sub("[\0-\x1f\x7f-\x9f\ufeff\u200b]", " ", text)
    return " ".join(unicodedata.normalize("NFC", printable).split()).removeprefix("'")


def _table(text: str) -> list[list[str]]:
    """By the separator that gives the first row most cells. Comments and empty rows are left out."""
    text = re.sub(r"\A(?:\s*(?:#|sep=).*\n)+", "", text)
    tables = []
    for delimiter in "\t;,|":
        try:
            read = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
            rows = [cells for row in read if any(cells := list(map(_cell, row))) and not cells[0].startswith("# ")]
        except csv.Error as error:
            raise PrelectError(f"the glossary is not valid CSV ({error}); save the sheet again") from None
        rows = rows[next((place for place, row in enumerate(rows[:10]) if sum(map(bool, row)) > 1), 0) :]  # a title
        while rows and not rows[0][-1]:
            rows[0].pop()
        tables.append(rows)
    return max(tables, key=lambda rows: len(rows[0]) if rows else 0)
