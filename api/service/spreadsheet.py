"""The vocabulary as CSV, out and in."""

import csv
import io
import re

from pydantic import ValidationError

from adaptation.text.cells import inert
from adaptation.text.encoding import decode
from adaptation.text.term_lists import split_terms
from api.service.errors import Invalid
from api.service.schemas import VocabularyChange, WordChange, one_line
from api.service.vocabulary import Overview

_EDITABLE = ("word", "action", "spelling", "pronunciation")
_BOOLEAN = (
    "TRUE",
    "FALSE",
    "WAHR",
    "FALSCH",
    "VRAI",
    "FAUX",
)  # what a spreadsheet makes of the words "true" and "false"


def export_csv(overview: Overview) -> str:
    """With a byte-order mark, or Excel misreads it. The revision lets an import tell what was decided meanwhile."""
    rows = overview.index.listing()
    listed = {row["word"] for row in rows}
    added = [{"word": subject} for kind, subject in overview.decided if kind == "word" and subject not in listed]
    writer = csv.writer(out := io.StringIO())
    writer.writerow([*_EDITABLE, "rank", "new", "pronunciation source", "likely typo of", "revision"])
    for row in added + rows:
        entry = overview.entry("word", row["word"])
        edited = [
            entry.action,
            entry.spelling or row.get("written", row["word"]),
            entry.pronunciation or row.get("pronunciation"),
        ]
        facts = [
            row.get("rank"),
            "yes" * bool(row.get("new")),
            row.get("origin"),
            row.get("suggestion"),
            overview.lecture.revision,
        ]
        writer.writerow(inert(cell) if isinstance(cell, str) else cell for cell in [row["word"], *edited, *facts])
    return "\ufeff" + out.getvalue()


def import_csv(data: bytes, overview: Overview, revision: int) -> VocabularyChange:
    """What the file changes. Without a header, it is a list of terms to add."""
    text = decode(data)
    if not text or not text.strip() or data.startswith(b"PK"):
        raise Invalid("The file is empty or is not CSV. Save the sheet as CSV.")
    rows = _rows(text)
    listed = {row["word"]: row for row in overview.index.listing()}
    changes = []
    for number, row in rows:
        word = row["word"].lower() if row["word"] in _BOOLEAN else row["word"]
        revision = min(revision, int(row["revision"])) if row.get("revision", "").isdecimal() else revision
        entry, known = overview.entry("word", word), listed.get(word, {})
        shown = {
            "action": entry.action,
            "spelling": entry.spelling or known.get("written", word),
            "pronunciation": entry.pronunciation or known.get("pronunciation", ""),
        }
        given = {
            name: row[name].lower() if name == "action" or row[name] in _BOOLEAN else row[name]
            for name in shown
            if name in row
        }
        differing = {
            name: value for name, value in given.items() if value != shown[name] and (value or getattr(entry, name))
        }
        if not known and not entry.says_something and not given.get("action"):
            differing["action"] = "add"
        try:
            changes += [WordChange.model_validate({"word": word, **differing})] if differing else []
        except ValidationError as error:
            fault = error.errors()[0]
            raise Invalid(f"Line {number}, {fault['loc'][0]} “{str(fault['input'])[:40]}”: {fault['msg']}.") from None
    return VocabularyChange(revision=revision, words=changes)


def _rows(text: str) -> list[tuple[int, dict[str, str]]]:
    """Each row that has a word, with its line number, by the names in the header."""
    for delimiter in ",;\t|":
        try:
            table = [
                [one_line(cell).removeprefix("'") for cell in row]
                for row in csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
            ]
        except csv.Error as error:
            raise Invalid(f"The file is not valid CSV ({error}). Save the sheet again.") from None
        for place, header in enumerate(table[:10]):
            names = [name.lower() for name in header]
            if "word" in names and (set(names) & set(_EDITABLE[1:]) or (place == 0 and len(names) == 1)):
                rows = (dict(zip(names, row, strict=False)) for row in table[place + 1 :])
                return [
                    (number, row) for number, row in enumerate(rows, place + 2) if _is_entry(row.get("word", ""), row)
                ]
    unquoted = re.sub(r'"[^"\n]*"', "term", text).replace("\t", ";").replace("|", ";")
    if any(len(split_terms(line)) > 1 for line in unquoted.split("\n") if not line.startswith(("#", "sep="))):
        raise Invalid("The file has several columns but no header. Start it with: word,action,spelling,pronunciation")
    terms = (one_line(line).strip('",;') for line in text.split("\n"))
    return [
        (number, {"word": term, "action": "add"})
        for number, term in enumerate(terms, 1)
        if term and not term.startswith(("#", "sep="))
    ]


def _is_entry(word: str, row: dict[str, str]) -> bool:
    return bool(word) and not word.startswith("#") and row.get("action", "").lower() != "action"
