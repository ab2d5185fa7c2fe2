"""All that is known about each word that could join the vocabulary."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, repeat
from typing import Self

import numpy as np
from scipy import sparse

from adaptation.model.review import Rulings
from adaptation.ngram.sentences import MARKERS, word_ids
from adaptation.support.arrays import Floats, Ints, Mask
from adaptation.text.corpus import Corpus
from adaptation.text.languages.profile import Profile
from adaptation.text.normalizer import Normalizer
from adaptation.text.term_lists import RARE, typed_counts
from adaptation.vocabulary.books import Books
from adaptation.vocabulary.features import Features, cosine, word_features

_SHARPNESS = 2.0  # how strongly close documents outweigh distant ones
_BURST = 0.6  # repeats within one document say less than occurrences in several
_KIN = 0.3  # of a slide word's count
_TYPO = 1e-6  # a likely typo's count: it stays in the vocabulary for a reviewer to see, and earns nothing


@dataclass(frozen=True)
class Evidence:
    """Every array but `closeness` has one value for each of `features.words`."""

    features: Features
    common: Mask  # topic-independent
    slides: Floats  # counts
    kin: Floats  # for a word that the slides lack: a count lent by other forms of it, or by corrected transcripts
    relatives: Floats  # how often the slides have another form of it
    topical: Floats  # share of the documents, weighted by their closeness
    spoken: Floats  # probability in the background
    general: Floats  # frequency in wordfreq
    closeness: Floats  # of each document to the slides
    ruling: Ints  # 1 for a word that a person wants in the vocabulary, -1 for one they want out, else 0

    @property
    def words(self) -> list[str]:
        return self.features.words

    @classmethod
    def gather(
        cls,
        corpus: Corpus,
        found: sparse.csr_array,
        rulings: Rulings,
        corrections: Sequence[str],
        normalizer: Normalizer,
        background: dict[str, float],
        books: Books,
    ) -> Self:
        """Document 0 of the corpus is the slides; `found` is queries by the other documents.

        `background` has each word's probability in the background language model.
        """
        profile = normalizer.profile
        corrected = Counter(word for line in corrections for word in normalizer.words(line))
        given = [word for term in rulings.added for word in term.split()]
        typed = typed_counts(given, corpus.counts[[0]].sum(), profile)
        typed = {word: count for word, count in typed.items() if word not in rulings.removed}
        kin = _kin(corpus, profile, rulings) | dict.fromkeys(rulings.typos, _TYPO)
        kin |= _with_forms(corrected, profile) | typed
        own = {
            *kin,
            *corpus.text.words[len(MARKERS) :],
            *background,
            *profile.common_words,
        } - profile.frequencies.keys()
        words = sorted(word for word in chain(own, profile.frequencies) if profile.spells(word))

        def values(listed: dict[str, float]) -> Floats:
            return np.fromiter(map(listed.get, words, repeat(0.0)), np.float64, len(words))

        columns = word_ids(corpus.text.words, words)
        usable = np.flatnonzero(columns >= 0)
        renumbering = sparse.csr_array(
            (np.ones(len(usable)), (usable, columns[usable])), shape=(len(columns), len(words))
        )
        counts = corpus.counts @ renumbering
        slides, documents, general = counts[[0]].toarray()[0], counts[1:], values(profile.frequencies)
        features = Features(words, word_features(slides, documents, found, books.features(words)))

        closeness = closeness_to(slides, documents, general)
        damped = documents.power(_BURST)
        topical = damped.T @ (closeness**_SHARPNESS / np.sqrt(np.maximum(damped.sum(axis=1), 1)))
        slides = np.maximum(slides, values(typed) * (values(dict.fromkeys(given, 1)) + slides > 0))
        lent = values(kin) * (slides == 0)
        wanted = values(dict.fromkeys([*rulings.kept, *rulings.typos, *corrected, *typed], 1))
        wanted *= slides + lent + topical > 0
        return cls(
            features,
            values(dict.fromkeys(profile.common_words, 1)) > 0,
            slides,
            lent,
            values({other: slides[row] for row in np.flatnonzero(slides) for other in profile.inflect(words[row])}),
            topical / max(topical.sum(), 1e-300),
            values(background),
            general,
            closeness,
            np.where(values(dict.fromkeys(rulings.removed, 1)), -1, wanted).astype(np.int8),
        )

    def without_slides(self) -> Self:
        """For a text that only stood in for slides, to find the documents. Its own words earn nothing."""
        nothing = np.zeros_like(self.slides)
        return replace(self, slides=nothing, kin=nothing, relatives=nothing)

    @property
    def own(self) -> Floats:
        """Each word's share of the slides, lent counts included."""
        return np.asarray((self.slides + self.kin) / max(self.slides.sum(), 1))

    def blend(self) -> Floats:
        """The probability that the lecturer says each word."""
        return np.asarray(sum(blend_terms(self.own, self.topical, self.spoken, self.general)))


def blend_terms(own: Floats, topical: Floats, spoken: Floats, general: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """What each source adds to the blend."""
    return 0.1 * own, 0.4 * topical, 0.35 * spoken, 0.15 * general


def closeness_to(slides: Floats, documents: sparse.csr_array, general: Floats) -> Floats:
    """Each document's cosine with the slides over all words, by damped counts and rarity in general text."""
    return cosine(np.log1p(slides), documents.log1p(), np.log(1e-3 / np.clip(general, 1e-7, 1e-3)))


def _kin(corpus: Corpus, profile: Profile, rulings: Rulings) -> dict[str, float]:
    """Other forms of the slides' rare words, such as `autoencoder` for `autoencoders`."""
    slides = corpus.counts[[0]]
    kin: dict[str, float] = {}
    for number, count in zip(slides.indices, slides.data, strict=True):
        word = corpus.text.words[number]
        if len(word) > 3 and profile.frequencies.get(word, 0) < RARE and word not in rulings.removed:
            kin |= {other: max(kin.get(other, 0), _KIN * count) for other in profile.inflect(word)}
    return kin


def _with_forms(counts: Counter[str], profile: Profile) -> dict[str, float]:
    """Each rare word's other forms count as it does."""
    rare = (word for word in counts if len(word) > 3 and profile.frequencies.get(word, 0) < RARE)
    return {**{other: counts[word] for word in rare for other in profile.forms(word)}, **counts}
