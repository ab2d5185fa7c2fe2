"""Working out what a reviewer needs to know about a model: which words deserve a look, why, and what has changed."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from adaptation.model.folder import FEATURES, LectureModel, WordEntry
from adaptation.model.review import site_name
from adaptation.ngram.sentences import word_ids
from adaptation.text.languages import profile_for
from adaptation.text.normalizer import Normalizer
from adaptation.vocabulary.examples import document_examples, slide_examples
from adaptation.vocabulary.features import Features
from api.service.word_index import VIEWS, IndexedWord, WordIndex, write_index

TO_CHECK = 40
_LEAST_SCORE = 0.3  # of a term whose words are worth a look
_NEW = 1e-6  # a general frequency; a recognizer knows commoner words
_SHOWN_TERMS = 60
_WEAK = 0.2  # terms that score less would only puzzle a lecturer
_SITES = 300
_TYPO = 10.0  # the priority of a likely typo
_DOUBT = {"guess": 1.0, "compound": 0.7, "english": 0.7, "acronym": 0.5}  # by where a pronunciation comes from


def index_version(model: LectureModel, path: Path, previous: WordIndex | None) -> dict[str, Any]:
    """Write the version's index, and give its summary."""
    lexicon: dict[str, str] = {}
    for line in model.lexicon.read_text("utf-8").splitlines():
        word, _, phones = line.partition(" ")
        lexicon.setdefault(word.split("(")[0], phones)
    words = list(_words(model, lexicon))
    documents = [vars(record) | {"site": site_name(record.address)} for record in model.documents]
    sounds = profile_for(model.language).sounds
    named = " ".join(sounds.letters.values()).split() if sounds else []
    diff = _diff(previous.listing(), words) if previous else None
    facts = {
        "phones": sorted({phone for phones in lexicon.values() for phone in phones.split()}.union(named)),
        "terms": [term.display for term in model.terms if term.origin != "documents" and term.score > _WEAK][
            :_SHOWN_TERMS
        ],
        "sites": _sites(documents),
        "diff": diff,
    }
    write_index(path, words, documents, facts)
    return {
        "counts": model.manifest["counts"],
        "slides": model.manifest["slides"],
        "terms": facts["terms"],
        "views": {view: WordIndex(path).page(view, "", 0, 0)[1] for view in VIEWS},
        "diff": {name: len(listed) for name, listed in (diff or {}).items()},
        "crawl_seconds": model.manifest["settings"]["max_time"],
    }


def _words(model: LectureModel, lexicon: dict[str, str]) -> Iterator[IndexedWord]:
    stored = Features.load(model.folder / FEATURES)
    features = stored.values[word_ids(model.vocabulary, stored.words)].astype(np.float64)
    on_slides, examples = slide_examples(model), document_examples(model)
    typos = model.manifest.get("typos", {})
    priorities = review_priorities(model)
    for rank, (entry, values) in enumerate(zip(model.entries, features.round(4).tolist(), strict=True), 1):
        word = entry.word
        yield IndexedWord(
            word,
            rank,
            entry.written,
            lexicon[word],
            entry.pronunciation,
            not entry.background,
            typos.get(word, ""),
            priorities.get(word, 0),
            on_slides.get(word, ()),
            examples.get(word, ()),
            values,
        )


def review_priorities(model: LectureModel) -> dict[str, float]:
    """The words that are worth a look: likely typos, and the unfamiliar words of the terms that will likely be said."""
    normalizer, chances = Normalizer(profile_for(model.language)), dict[str, float]()
    for term in model.terms:
        for word in normalizer.words(term.display) if term.score >= _LEAST_SCORE and term.origin != "review" else ():
            chances.setdefault(word, term.score)
    typos = model.manifest.get("typos", {})
    priorities = {
        entry.word: _TYPO if entry.word in typos else chances[entry.word] * _doubt(entry)
        for entry in model.entries
        if entry.word in typos or (entry.word in chances and _doubt(entry))
    }
    return {word: priorities[word] for word in sorted(priorities, key=lambda word: -priorities[word])[:TO_CHECK]}


def _doubt(entry: WordEntry) -> float:
    """How likely a recognizer is to have it wrong."""
    if len(entry.word) < 3 or entry.general >= _NEW:
        return 0.0
    return 0.3 + (not entry.background) + _DOUBT.get(entry.pronunciation, 0)


def _sites(documents: list[dict[str, Any]]) -> list[tuple[str, int, int]]:
    """The sites with most documents: name, kept and dropped."""
    every, kept = (
        Counter(document["site"] for document in documents),
        Counter(document["site"] for document in documents if document["kept"]),
    )
    return [(site, kept[site], count - kept[site]) for site, count in every.most_common(_SITES)]


def _diff(before: list[dict[str, Any]], after: list[IndexedWord]) -> dict[str, list[Any]]:
    old, new = {row["word"]: row for row in before}, {word.word: word for word in after}
    changed = [
        [word, field, old[word][field], getattr(new[word], field)]
        for word in new
        if word in old
        for field in ("written", "pronunciation")
        if old[word][field] != getattr(new[word], field)
    ]
    return {
        "added": [word for word in new if word not in old],
        "removed": [word for word in old if word not in new],
        "changed": changed,
    }
