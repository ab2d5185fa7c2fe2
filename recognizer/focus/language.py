"""The lecture's n-gram model as the language of a lattice."""

import math
from collections.abc import Hashable
from functools import lru_cache
from typing import Any

import kenlm

from recognizer.focus.lecture import Emphasis, Lecture
from recognizer.lattice.graph import Link, bare

_UNKNOWN = math.log(1e-7)


class Emphasized:
    """Mixes an emphasis into the log probabilities of an n-gram model."""

    def __init__(self, lecture: Lecture | None, emphasis: Emphasis) -> None:
        self._unigrams = lecture.unigrams if lecture and emphasis != Emphasis() else None
        self._emphasis = emphasis
        self._total = 1 + emphasis.slides + emphasis.documents + sum(emphasis.words.values())

    def __call__(self, word: str, logprob: float) -> float:
        unigrams, emphasis = self._unigrams, self._emphasis
        if unigrams is None or (row := unigrams.rows.get(word)) is None:
            return logprob - math.log(self._total)
        added = emphasis.slides * unigrams.slides[row] + emphasis.documents * unigrams.documents[row]
        return math.log((math.exp(logprob) + added + emphasis.words.get(word, 0)) / self._total)


class FullNgrams:
    """With `beside`, a link keeps its language score, and the model's counts that much on top of it."""

    def __init__(self, lecture: Lecture, emphasis: Emphasis, beside: float | None = None) -> None:
        self._ngrams, self._emphasized, self._beside = lecture.ngrams, Emphasized(lecture, emphasis), beside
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
            total += self._emphasized(word, logprob if word in self._ngrams else _UNKNOWN)
        if link.word.endswith((".", "?", "!")):
            state = self._opening
        return state, total if self._beside is None else link.language + self._beside * total

    def finish(self, history: Any) -> float:
        return 0.0  # a segment need not end where a sentence does
