"""A lecture model as the engines use it."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Any

from wordfreq import word_frequency

from adaptation.model.folder import LectureModel, Term, WordEntry
from adaptation.ngram.lookup import LoadedArpa, Lookup, SortedArpa
from adaptation.ngram.queries import load_kenlm
from adaptation.support.files import checksum
from adaptation.text.languages import languages, profile_for
from adaptation.text.normalizer import Normalizer
from adaptation.text.term_lists import RARE, typed_counts
from recognizer.biasing.unigrams import Unigrams
from recognizer.journal import digest

_GENERAL_WORDS = 40_000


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
        added = [word for display in self.added for word in self.normalizer.words(display)]
        typed = typed_counts(added, sum(entry.slides for entry in entries.values()), self.normalizer.profile)
        for word in (*self._heard, *added, *typed):
            entry = entries.get(word) or WordEntry(word, word, 0, 0, 0, word_frequency(word, self.language), "")
            entries[word] = replace(entry, slides=max(entry.slides, typed.get(word, 0)))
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
            if entry.slides and entry.general < RARE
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
        """Loaded into KenLM, for rescoring whole lattices. None without a model."""
        if self._base:
            return self._base.ngrams
        return load_kenlm(self.model.arpa) if self.model else None

    @cached_property
    def lookup(self) -> Lookup | None:
        """The n-grams for a few thousand queries. A file that someone has edited may not be sorted any more."""
        if self._base:
            return self._base.lookup
        if not self.model:
            return None
        arpa, written = self.model.arpa, self.model.manifest.get("checksums") or {}
        return SortedArpa(arpa) if checksum(arpa) == written.get(arpa.name) else LoadedArpa(arpa)

    @cached_property
    def normalizer(self) -> Normalizer:
        return Normalizer(profile_for(self.language))
