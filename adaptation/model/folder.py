"""Reading a lecture model: the folder that adaptation hands to the recognizer."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from adaptation.errors import PrelectError
from adaptation.support.files import read_manifest
from adaptation.text.files import read_lines

KIND, VERSION = "lecture model", 1
VOCABULARY, LEXICON, ARPA, TERMS = "vocabulary.txt", "lexicon.dict", "lm.arpa", "terms.tsv"
WORDS, DOCUMENTS, QUERIES = "words.tsv", "documents.jsonl", "queries.json"
FEATURES, CORPUS = "features.npz", "corpus.npz"
SLIDES, FORMS, DISPLAY = "slides.jsonl", "forms.json", "display.zip"
_NAMED_TYPOS = 20


@dataclass(frozen=True)
class Term:
    display: str  # as the slides write it
    score: float  # from 0 to 1; with 0, it is listed only for its spelling
    origin: str  # "slides", "documents" or "review"


@dataclass(frozen=True)
class WordEntry:
    """A line of `words.tsv`."""

    word: str
    written: str
    slides: float  # how often the slides have it; a fraction if they have only another form of it
    topical: float  # its share of the documents, weighted by their closeness
    background: float  # its frequency in the background
    general: float  # its frequency in wordfreq
    pronunciation: str  # where that comes from


@dataclass(frozen=True)
class Slide:
    file: str
    number: int  # within the file
    text: str  # without debris


@dataclass(frozen=True)
class DocumentRecord:
    """A line of `documents.jsonl`."""

    address: str
    title: str
    source: str
    queries: list[str]  # those that found it
    similarity: float | None  # to the slides, if it is kept
    kept: bool
    reason: str | None  # why it is not
    number: int | None  # in the corpus, if its text is there


class LectureModel:
    """A lecture model on disk. Opening it checks that it is complete; files are read when first needed."""

    def __init__(self, folder: Path | str) -> None:
        self.folder = Path(folder)
        self.manifest: dict[str, Any] = read_manifest(self.folder, KIND, VERSION, "adapt")
        self.language: str = self.manifest.get("language", "en")
        self.arpa, self.lexicon = self.folder / ARPA, self.folder / LEXICON

    @property
    def warnings(self) -> list[str]:
        warnings = list(self.manifest.get("warnings", ()))
        if typos := self.manifest.get("typos"):
            named = ", ".join(f"{typo} as {right}" for typo, right in list(typos.items())[:_NAMED_TYPOS])
            more = f" and {len(typos) - _NAMED_TYPOS} more" * (len(typos) > _NAMED_TYPOS)
            warnings.append(f"likely typos on the slides were read: {named}{more}; if one is meant, add it with --term")
        return warnings

    @cached_property
    def vocabulary(self) -> list[str]:
        """Spoken forms, best first."""
        return [word for (word,) in self._rows(VOCABULARY, str)]

    @cached_property
    def terms(self) -> list[Term]:
        """The lecture's own words and phrases, best first."""
        return [Term(*row) for row in self._rows(TERMS, str, float, str)]

    @cached_property
    def entries(self) -> list[WordEntry]:
        """What is known about each word of the vocabulary."""
        return [WordEntry(*row) for row in self._rows(WORDS, str, str, float, float, float, float, str)]

    @cached_property
    def slides(self) -> list[Slide]:
        return [Slide(**fields) for fields in self._objects(SLIDES)]

    @cached_property
    def documents(self) -> list[DocumentRecord]:
        """Every document considered, the most promising first."""
        return [DocumentRecord(**fields) for fields in self._objects(DOCUMENTS)]

    def _objects(self, name: str) -> list[Any]:
        try:
            return list(map(json.loads, (self.folder / name).read_bytes().splitlines()))
        except ValueError:
            raise PrelectError(f"{self.folder / name} is damaged; run `prelect adapt` again") from None

    def _rows(self, name: str, *kinds: type) -> list[list[Any]]:
        path = self.folder / name
        rows = []
        for number, line in enumerate(read_lines(path) if path.stat().st_size else (), 1):
            try:
                if line.strip():
                    rows.append(
                        [kind(cell.strip()) for kind, cell in zip(kinds, line.strip().split("\t"), strict=True)]
                    )
            except ValueError:
                raise PrelectError(f"{path}, line {number}, is damaged; mend it or run `prelect adapt` again") from None
        return rows
