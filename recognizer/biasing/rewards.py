"""What a word, or the start of one, earns for belonging to the lecture.

A neural decoder has a general language model of its own, so another can count only a little. What it lacks is how much
more likely the lecture makes a word than general speech does; the reward is the logarithm of that ratio.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from adaptation.support.arrays import Floats, Ints
from recognizer.biasing.bias import Boost
from recognizer.biasing.unigrams import Unigrams, starting, unlisted

_LEAST_LENGTH = 4  # shorter words earn less: they are easily heard where they were not said
_RARE, _COMMON = 1e-6, 3.2e-5  # general frequencies
_TERM = 3.0  # the log ratio from which a word is offered to the beam piece by piece


@dataclass(frozen=True)
class Weights:
    """The benchmark `search_weights` fits them."""

    scale: float = 1.1  # of the log ratio
    common: float = 0.85  # what a common word keeps of that: the decoder underrates it less than a rare one
    slides: float = 0.04  # the slides' share of the lecture's words
    documents: float = 0.12  # the documents' share
    most: float = 14.0  # cap on the log ratio
    most_mined: float = 7.0  # and on the documents' part of it
    context: float = 0.15  # of what the n-gram model gains from the words before, as a log ratio
    most_context: float = 6.0
    fluency: float = 0.1  # of the n-gram model's log probability of every word
    usual: float = -5.5  # and the log probability at which that neither pays nor costs
    unknown: float = -16.0  # the log probability of a word outside the vocabulary
    again: float = 0.5  # what a word keeps of its reward each time that it comes again in a segment
    familiar: float = 1e-6  # a commoner word than this earns nothing when it is written as several
    early: float = 0.8  # how much of a word's reward its letters earn before it is complete
    joined: float = 0.8  # what a term keeps of its reward when it is written as several words

    @property
    def usual_boost(self) -> Boost:
        return Boost(self.slides, self.documents)


class Rewards:
    def __init__(self, unigrams: Unigrams, boost: Boost, weights: Weights) -> None:
        self._unigrams, self._weights = unigrams, weights
        general = unigrams.general
        self._own = (boost.slides * unigrams.slides + unigrams.spread(boost.words)) / general
        mined = np.minimum(boost.documents * unigrams.documents / general, math.exp(weights.most_mined))
        self._ratio = np.minimum(np.log1p(self._own + mined), weights.most)
        self._ratio *= np.minimum(1, (unigrams.lengths - 1) / (_LEAST_LENGTH - 1))
        self._ratio *= np.interp(np.log(general), np.log([_RARE, _COMMON]), [1, weights.common])
        self.values: Floats = weights.scale * self._ratio  # for each of the unigrams' words
        self._lecture = general * np.exp(self._ratio)
        self._per_letter = np.append(self.values / unigrams.lengths, 0)
        self._prefixes: dict[str, float] = {"": 0.0}

    def whole(self, word: str) -> float:
        row = self._unigrams.rows.get(word)
        return 0.0 if row is None else float(self.values[row])

    def joined(self, word: str) -> float:
        """The share of its reward that a word keeps when it is written as several."""
        return self._weights.joined * bool(self._unigrams.general[self._unigrams.rows[word]] < self._weights.familiar)

    def stem(self, word: str) -> str | None:
        """The slides' word that a word outside the vocabulary is made of, as `submodels` is of `models`."""
        unigrams = self._unigrams
        stems = (word.removeprefix(prefix) for prefix in unigrams.prefixes if word not in unigrams.rows)
        return next(
            (
                stem
                for stem in stems
                if len(stem) > 3 and stem in unigrams.rows and unigrams.slides[unigrams.rows[stem]]
            ),
            None,
        )

    def probability(self, word: str) -> float:
        row = self._unigrams.rows.get(word)
        return 0.0 if row is None else float(self._lecture[row])

    def prefix(self, letters: str) -> float:
        """The ratio over all words that start with these letters, or the best one's share so far if that is more."""
        if letters not in self._prefixes:
            if len(self._prefixes) > 1 << 17:
                self._prefixes = {"": 0.0}
            rows, reward = starting(self._unigrams.words, letters), 0.0
            if rows.start < rows.stop:
                rest = unlisted(len(letters))
                ratio = (self._lecture[rows].sum() + rest) / (self._unigrams.general[rows].sum() + rest)
                advance = self._weights.early * len(letters) * float(self._per_letter[rows].max())
                reward = max(self._weights.scale * math.log(ratio), advance)
            self._prefixes[letters] = reward
            return reward
        return self._prefixes.get(letters, 0.0)

    def prefixes(self, bounds: Ints, lengths: Ints) -> Floats:
        """`prefix` of many at once, each given by its length and the rows of the words that start with it."""
        rest = np.array([unlisted(length) for length in range(lengths.max(initial=0) + 1)])[lengths]
        lecture, general = (
            np.add.reduceat(np.append(values, 0), bounds.ravel())[::2]
            for values in (self._lecture, self._unigrams.general)
        )
        advance = self._weights.early * lengths * np.maximum.reduceat(self._per_letter, bounds.ravel())[::2]
        return np.asarray(np.maximum(self._weights.scale * np.log((lecture + rest) / (general + rest)), advance))

    @cached_property
    def _terms(self) -> list[str]:
        return [self._unigrams.words[row] for row in np.flatnonzero((self._own > 0) & (self._ratio > _TERM))]

    def terms_starting(self, letters: str) -> list[str]:
        """The lecture's own terms that start with these letters, in sorted order."""
        return self._terms[starting(self._terms, letters)]
