"""Boost the words of the collected documents' passages that are closest to what is being said."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from scipy import sparse

from adaptation.model.folder import CORPUS
from adaptation.ngram.sentences import word_ids
from adaptation.support.arrays import Floats
from adaptation.text.corpus import Corpus
from recognizer.biasing.boosts import Component
from recognizer.biasing.lecture import Lecture
from recognizer.decoding import Decoding
from recognizer.engines.base import Rescorer
from recognizer.steps.first_pass import counts_of, heard_words, with_component

_WORDS = 3_000_000  # of the documents closest to the slides
_PASSAGE = 250  # words
_CLOSEST = 40
_NEIGHBOURS = 0.5  # what the segments before and after count
_TELLING = 2e-4  # commoner words say nothing of the topic
_LEAST_LIFT = 5.0  # over a word's general frequency, below which it is left out
_WEIGHT = 0.03


def apply(decoding: Decoding) -> Decoding:
    """Passages are chosen by the words that were heard. Refitting would overrate them, so their weight is fixed."""
    lecture = decoding.bias.lecture
    if not (lecture and isinstance(decoding.engine, Rescorer)):
        return decoding
    near = partial(Passages(lecture).near, counts_of(heard_words(decoding)))
    return with_component(decoding, Component(_WEIGHT, near, fixed=True))


class Passages:
    def __init__(self, lecture: Lecture) -> None:
        self._unigrams = unigrams = lecture.unigrams
        assert lecture.model
        corpus = Corpus.load(lecture.model.folder / CORPUS)
        kept = sorted(
            (record for record in lecture.model.documents if record.kept), key=lambda record: -(record.similarity or 0)
        )
        numbers = np.array([record.number for record in kept], int)
        numbers = numbers[: np.searchsorted(np.cumsum(np.diff(corpus.bounds)[numbers]), _WORDS) + 1]
        rows = word_ids(corpus.text.words, unigrams.words)
        rows[unigrams.general[rows] > _TELLING] = -1
        words = rows[corpus.sentences(numbers).tokens]
        places = np.flatnonzero(words >= 0)
        shape = len(words) // _PASSAGE + 1, len(unigrams.words)
        counts = sparse.csr_array((np.ones(len(places), np.float32), (places // _PASSAGE, words[places])), shape=shape)
        self._shares = counts.sqrt()
        self._rarity = np.log(_TELLING / np.clip(unigrams.general, 1e-7, _TELLING)) ** 0.5
        self._rarity *= np.log((1 + shape[0]) / (1 + np.bincount(counts.indices, minlength=shape[1]))) ** 0.5
        weighted = sparse.csr_array(counts.log1p().multiply(self._rarity))
        self._index = sparse.csc_array(weighted.multiply(1 / np.sqrt(weighted.power(2).sum(axis=1) + 50)[:, None]))

    def near(self, segments: Sequence[Mapping[str, float]], place: int) -> dict[str, float]:
        """Each telling word's share of the passages that are closest to one segment and its neighbours."""
        unigrams = self._unigrams
        around = sum(map(unigrams.spread, segments[max(place - 1, 0) : place + 2]))
        query: Floats = (
            np.log1p((1 - _NEIGHBOURS) * unigrams.spread(segments[place]) + _NEIGHBOURS * around) * self._rarity
        )
        asked = np.flatnonzero(query)
        scores = self._index[:, asked] @ query[asked]
        closest = np.argsort(-scores)[:_CLOSEST]
        weights = scores[closest] ** 2
        shares = weights @ self._shares[closest] / (_PASSAGE * weights.sum() + 1e-9)
        return {
            unigrams.words[row]: float(shares[row]) for row in np.flatnonzero(shares > _LEAST_LIFT * unigrams.general)
        }
