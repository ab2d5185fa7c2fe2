"""A lecture model as the engines use it."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from wordfreq import word_frequency

from adaptation.model.folder import LectureModel, Term, WordEntry
from adaptation.ngram.queries import load_kenlm
from adaptation.support.arrays import Floats
from adaptation.text.languages import languages, profile_for
from adaptation.text.languages.profile import Profile
from adaptation.text.normalizer import Normalizer
from recognizer.journal import digest

_LAST = "\U0010ffff"
_ADDED, _LEAST_ADDED = 0.01, 3  # the share of the slides that an added term counts as, and the least occurrences
_RARE = 1e-5  # commoner words need no help
_GENERAL_WORDS = 40_000
_LEAST_SLIDE_WORDS = 500  # a sparser deck does not make each of its words likelier


def unlisted(length: int) -> float:
    """The general frequency of a word of this length that no list has."""
    return 3e-5 * 0.3 ** min(length, 12)


@dataclass(frozen=True)
class Boost:
    """What is expected in one segment, beside the engine's own model. All are relative to that model's weight."""

    slides: float = 0.0
    documents: float = 0.0
    words: Mapping[str, float] = field(default_factory=dict)  # further probability for some words


class Unigrams:
    """The vocabulary in sorted order, with each word's probability in general, on the slides and in the documents."""

    def __init__(self, entries: Iterable[WordEntry], profile: Profile) -> None:
        self.prefixes = profile.prefixes
        ordered = sorted(entries, key=lambda entry: entry.word)
        self.words = [entry.word for entry in ordered]
        self.rows = {word: row for row, word in enumerate(self.words)}
        self.lengths = np.array([len(word) for word in self.words])
        self.general = np.array([max(entry.general, entry.background, unlisted(len(entry.word))) for entry in ordered])
        counts = np.array([entry.slides for entry in ordered])
        self.slides = counts / max(counts.sum(), _LEAST_SLIDE_WORDS)
        self.documents = np.array([entry.topical for entry in ordered])
        # A lesser form of a slide word gains no more than that word, however rare it is in general: "archaeologies".
        for row in np.flatnonzero(counts):
            for other in map(self.rows.get, profile.inflect(self.words[row])):
                if other is not None and 0 < counts[other] < counts[row]:
                    self.general[other] = max(self.general[other], self.general[row] * counts[other] / counts[row])

    def spread(self, values: Mapping[str, float]) -> Floats:
        """A value for every word, 0 where none is given."""
        spread = np.zeros(len(self.words))
        for word, value in values.items():
            if word in self.rows:
                spread[self.rows[word]] = value
        return spread


def starting(words: list[str], letters: str) -> slice:
    """Those of the sorted words that start with these letters."""
    return slice(bisect_left(words, letters), bisect_left(words, letters + _LAST))


class Lecture:
    """Each part is loaded once, when it is first needed, and shared by all engines."""

    def __init__(self, model: LectureModel | None, added: Iterable[str] = (), language: str | None = None) -> None:
        """`added` are further terms, as they are written. Without a model they are all that is known."""
        self.model, self.added = model, tuple(added)
        self.language = model.language if model else language if language in languages() else "en"
        self._heard: tuple[str, ...] = ()
        self._base: Lecture | None = None

    def extended(self, added: Iterable[str] = (), heard: Iterable[str] = ()) -> "Lecture":
        """With more terms; or with more words, in spoken form, that a boost can then favour."""
        lecture = Lecture(self.model, (*self.added, *added), self.language)
        lecture._heard, lecture._base = (*self._heard, *heard), self
        return lecture

    @cached_property
    def _modelled(self) -> list[WordEntry]:
        """The model's words; or without one the language's commonest, which the terms are weighed against."""
        if self._base:
            return self._base._modelled
        if self.model:
            return self.model.entries
        commonest = islice(self.normalizer.profile.frequencies.items(), _GENERAL_WORDS)
        return [WordEntry(word, word, 0, 0, 0, frequency, "") for word, frequency in commonest]

    @cached_property
    def terms(self) -> list[Term]:
        return [*(Term(display, 1.0, "review") for display in self.added), *(self.model.terms if self.model else ())]

    @cached_property
    def entries(self) -> list[WordEntry]:
        """An added term counts as it would have when the model was built."""
        entries = {entry.word: entry for entry in self._modelled}
        count = max(_LEAST_ADDED, _ADDED * sum(entry.slides for entry in entries.values()))
        added = [word for display in self.added for word in self.normalizer.words(display)]
        for word in (*self._heard, *added):
            entry = entries.get(word) or WordEntry(word, word, 0, 0, 0, word_frequency(word, self.language), "")
            entries[word] = replace(entry, slides=max(entry.slides, count * (word in added and entry.general < _RARE)))
        for word, variant in self.variants.items():
            entries[variant] = replace(entries[variant], slides=entries[word].slides)
        return list(entries.values())

    @cached_property
    def variants(self) -> dict[str, str]:
        """For a rare word of the slides, the other spelling that an engine may prefer, unless the slides have both."""
        known = {entry.word: entry for entry in self._modelled}
        return {
            word: variant
            for word, entry in known.items()
            if entry.slides and entry.general < _RARE
            for variant in self.normalizer.profile.variants(word)
            if variant in known and not known[variant].slides
        }

    @cached_property
    def identity(self) -> str:
        """People may edit a model's files, so its manifest's checksums are not enough."""
        if not self.model:
            return digest(self.language, self.added, self._heard)
        files = sorted(
            (path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in self.model.folder.iterdir()
        )
        return digest(self.model.manifest.get("checksums"), files, self.added, self._heard)

    @cached_property
    def unigrams(self) -> Unigrams:
        return Unigrams(self.entries, self.normalizer.profile)

    @cached_property
    def ngrams(self) -> Any:
        """None without a model."""
        if self._base:
            return self._base.ngrams
        return load_kenlm(self.model.arpa) if self.model else None

    @cached_property
    def normalizer(self) -> Normalizer:
        return Normalizer(profile_for(self.language))
