"""The lecture's n-gram model as the language of a lattice."""

import math
from collections.abc import Hashable
from functools import lru_cache
from typing import Any

import kenlm

from recognizer.biasing.bias import Boost
from recognizer.biasing.lecture import Lecture
from recognizer.lattice.graph import Link, bare

_UNKNOWN = math.log(1e-7)


class Boosted:
    """Mixes a boost into the log probabilities of an n-gram model."""

    def __init__(self, lecture: Lecture | None, boost: Boost) -> None:
        self._unigrams = lecture.unigrams if lecture and boost != Boost() else None
        self._boost = boost
        self._total = 1 + boost.slides + boost.documents + sum(boost.words.values())

    def __call__(self, word: str, logprob: float) -> float:
        unigrams, boost = self._unigrams, self._boost
        if unigrams is None or (row := unigrams.rows.get(word)) is None:
            return logprob - math.log(self._total)
        added = boost.slides * unigrams.slides[row] + boost.documents * unigrams.documents[row]
        return math.log((math.exp(logprob) + added + boost.words.get(word, 0)) / self._total)


class FullNgrams:
    """With `beside`, a link keeps its language score, and the model's counts that much on top of it."""

    def __init__(self, lecture: Lecture, boost: Boost, beside: float | None = None) -> None:
        self._ngrams, self._boosted, self._beside = lecture.ngrams, Boosted(lecture, boost), beside
        self._opening: Hashable = kenlm.State()
        self._ngrams.BeginSentenceWrite(self._opening)
        self._spoken = lru_cache(None)(
            lambda text: [bare(text)] if bare(text) in self._ngrams else lecture.normalizer.words(text)
        )

    def start(self) -> Hashable:
        return self._opening

    def score(self, history: Any, link: Link) -> tuple[Hashable, float]:
        state, total = history, 0.0
        for word in self._spoken(link.word) if link.word else ():
            before, state = state, kenlm.State()
            logprob = self._ngrams.BaseScore(before, word, state) * math.log(10)
            total += self._boosted(word, logprob if word in self._ngrams else _UNKNOWN)
        if link.word.endswith((".", "?", "!")):
            state = self._opening
        return state, total if self._beside is None else link.language + self._beside * total

    def finish(self, history: Any) -> float:
        return 0.0  # a segment need not end where a sentence does
