"""Unsupervised adaptation of the language model: from what a first pass heard, an emphasis for each segment."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from adaptation.arrays import Floats
from recognizer.focus.lecture import Emphasis, Lecture
from recognizer.focus.slides import Deck

_SURE = 0.8  # the confidence from which a heard word is favoured elsewhere
_TERM = 1e-4  # and the general frequency below which it is
_LEAST_HEARD = 1000  # a shorter recording does not make each of its words likelier
_HEARD, _SHOWING = 0.3, 0.15  # their weights, unless refitted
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
    elsewhere = _heard_elsewhere(lecture, known) if "heard" in steps else nothing
    showing = _showing(lecture, known) if "slides" in steps else nothing
    weights = np.array([1, usual.slides, usual.documents, _HEARD, _SHOWING])
    rows = [
        (
            entry.confidence,
            entry.expected,
            unigrams.slides[unigrams.rows[entry.word]],
            unigrams.documents[unigrams.rows[entry.word]],
            others.get(entry.word, 0),
            slide.get(entry.word, 0),
        )
        for heard, others, slide in zip(known, elsewhere, showing, strict=True)
        for entry in heard
    ]
    if "weights" in steps and rows:
        table = np.array(rows)
        weights = _likeliest(table[:, 1:], table[:, 0], weights)
    _, slides, documents, heard, current = (weights / weights[0]).round(4).tolist()
    return [
        Emphasis(
            slides,
            documents,
            {word: heard * others.get(word, 0) + current * slide.get(word, 0) for word in sorted({*others, *slide})},
        )
        for others, slide in zip(elsewhere, showing, strict=True)
    ]


def _likeliest(probabilities: Floats, counts: Floats, before: Floats) -> Floats:
    """Mixture weights, by expectation maximization. `probabilities` is words by parts."""
    prior = (before + 0.01) / (before + 0.01).sum()
    weights = prior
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


def _showing(lecture: Lecture, segments: Sequence[Sequence[Heard]]) -> list[dict[str, float]]:
    deck = Deck([lecture.normalizer.words(slide.text) for slide in lecture.model.slides], lecture.unigrams)
    return [deck.expected(showing) for showing in deck.follow([_summed(heard) for heard in segments])]


def _summed(heard: Sequence[Heard]) -> dict[str, float]:
    totals: defaultdict[str, float] = defaultdict(float)
    for entry in heard:
        totals[entry.word] += entry.confidence
    return totals
