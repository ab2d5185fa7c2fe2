"""Unsupervised adaptation of the language model: from what a first pass heard, an emphasis for each segment."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from adaptation.arrays import Floats
from recognizer.focus.lecture import Emphasis, Lecture
from recognizer.focus.slides import Deck
from recognizer.lattice.graph import bare
from recognizer.transcript import Word

_SURE = 0.6  # the confidence from which a heard word is favoured elsewhere
_NEW = 1.3  # the summed confidence from which an unknown word joins the vocabulary
_TERM = 1e-4  # and the general frequency below which it is
_LEAST_HEARD = 1000  # a shorter recording does not make each of its words likelier
_HEARD, _SHOWING, _PASSAGES = 0.15, 0.08, 0.03  # their weights, unless refitted
_PRIOR = 200  # words' worth of belief in the weights as they were


class Heard(NamedTuple):
    word: str  # in spoken form
    confidence: float
    expected: float  # its probability under the engine's own model


def refit(
    lecture: Lecture, usual: Emphasis, segments: Sequence[Sequence[Heard]], steps: Collection[str]
) -> list[Emphasis]:
    """A segment's own words do not count as heard for it, or the second pass would only repeat the first."""
    unigrams = lecture.unigrams
    known = [[entry for entry in heard if entry.word in unigrams.rows] for heard in segments]
    nothing: list[dict[str, float]] = [{} for _ in known]
    counts = [_summed(heard) for heard in known]
    parts = [
        _heard_elsewhere(lecture, known) if "heard" in steps else nothing,
        _showing(lecture, counts) if "slides" in steps else nothing,
        _passages(lecture, counts) if "passages" in steps else nothing,
    ]
    weights = np.array([1, usual.slides, usual.documents, _HEARD, _SHOWING, _PASSAGES])
    if "weights" in steps and any(known):
        entries = [(place, entry) for place, heard in enumerate(known) for entry in heard]
        rows = [unigrams.rows[entry.word] for _, entry in entries]
        columns = [[entry.expected for _, entry in entries], unigrams.slides[rows], unigrams.documents[rows]]
        # Passages were chosen by these very words, so they would seem better than they are, and keep their weight.
        columns += [[part[place].get(entry.word, 0) for place, entry in entries] for part in parts[:-1]]
        fitted = _likeliest(np.array(columns).T, np.array([entry.confidence for _, entry in entries]), weights[:-1])
        weights[:-1] = fitted / fitted[0]
    _, slides, documents, *shares = weights.round(4).tolist()
    emphases = []
    for expected in zip(*parts, strict=True):
        words: defaultdict[str, float] = defaultdict(float)
        for share, probabilities in zip(shares, expected, strict=True):
            for word, probability in probabilities.items():
                words[word] += share * probability
        emphases.append(Emphasis(slides, documents, dict(words)))
    return emphases


def _likeliest(probabilities: Floats, counts: Floats, before: Floats) -> Floats:
    """Mixture weights, by expectation maximization. `probabilities` is words by parts."""
    prior = (before + 0.01) / (before + 0.01).sum()
    weights: Floats = prior
    for _ in range(50):
        weights = weights * (counts / (probabilities @ weights) @ probabilities) + _PRIOR * prior
        weights /= weights.sum()
    return weights


def _heard_elsewhere(lecture: Lecture, segments: Sequence[Sequence[Heard]]) -> list[dict[str, float]]:
    unigrams = lecture.unigrams
    sure = [
        _summed(
            [
                entry
                for entry in heard
                if entry.confidence > _SURE and unigrams.general[unigrams.rows[entry.word]] < _TERM
            ]
        )
        for heard in segments
    ]
    totals = _summed([Heard(word, count, 0) for counts in sure for word, count in counts.items()])
    words = max(sum(map(len, segments)), _LEAST_HEARD)
    return [
        {word: rest / words for word, total in totals.items() if (rest := total - own.get(word, 0)) > _SURE / 2}
        for own in sure
    ]


def _showing(lecture: Lecture, counts: Sequence[dict[str, float]]) -> list[dict[str, float]]:
    deck = Deck([lecture.normalizer.words(slide.text) for slide in lecture.model.slides], lecture.unigrams)
    return [deck.expected(showing) for showing in deck.follow(counts)]


def _passages(lecture: Lecture, counts: Sequence[dict[str, float]]) -> list[dict[str, float]]:
    from recognizer.focus.passages import Passages  # scipy is slow to import

    return Passages(lecture).expected(counts)


def new_words(lecture: Lecture, segments: Sequence[Sequence[Word]]) -> list[str]:
    """Words outside the vocabulary that were heard again and again, as a name that is on no slide may be."""
    totals = _summed([Heard(bare(word.text), word.confidence, 0) for words in segments for word in words])
    spells = lecture.normalizer.profile.spells
    return sorted(
        word for word, total in totals.items() if total >= _NEW and word not in lecture.unigrams.rows and spells(word)
    )


def _summed(heard: Sequence[Heard]) -> dict[str, float]:
    totals: defaultdict[str, float] = defaultdict(float)
    for entry in heard:
        totals[entry.word] += entry.confidence
    return totals
