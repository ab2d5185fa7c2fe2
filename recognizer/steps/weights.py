"""Unsupervised adaptation of the language model: from what a first pass heard, a boost for each segment."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from adaptation.support.arrays import Floats
from recognizer.biasing.lecture import Boost, Lecture, Unigrams
from recognizer.lattice.graph import bare
from recognizer.steps.slides import Deck
from recognizer.transcript import Word

_SURE = 0.6  # the confidence from which a heard word is favoured elsewhere
_TERM = 1e-4  # and the general frequency below which it is
_NEW = 1.3  # the summed confidence from which an unknown word joins the vocabulary
_LEAST_HEARD = 1000  # a shorter recording does not make each of its words likelier
_WEIGHTS = {"heard": 0.15, "slides": 0.08, "passages": 0.03}  # unless refitted
_PRIOR = 200  # words' worth of belief in the weights as they were

# The probabilities of some words in a segment, by its number. They are made when needed, to keep memory flat.
Part = Callable[[int], Mapping[str, float]]


class Heard(NamedTuple):
    word: str  # in spoken form, and in the vocabulary
    confidence: float
    expected: float  # its probability under the engine's own model


def refit(
    lecture: Lecture, usual: Boost, segments: Sequence[Sequence[Heard]], steps: Collection[str]
) -> Callable[[int], Boost]:
    """Gives the boost for a segment's number."""
    makers = {"heard": _heard_elsewhere, "slides": _showing, "passages": _passages}
    parts = {name: make(lecture, segments) for name, make in makers.items() if name in steps}
    slides, documents, weights = usual.slides, usual.documents, dict(_WEIGHTS)
    if "weights" in steps and any(segments):
        # Passages are chosen by these very words, so they would seem better than they are, and keep their weight.
        names = [name for name in parts if name != "passages"]
        before = np.array([1, slides, documents, *(weights[name] for name in names)])
        fitted = _likeliest(lecture.unigrams, segments, [parts[name] for name in names], before)
        _, slides, documents, *rest = (fitted / fitted[0]).round(4).tolist()
        weights.update(zip(names, rest, strict=True))

    def boost(number: int) -> Boost:
        weighted = (
            (word, weights[name] * share) for name, part in parts.items() for word, share in part(number).items()
        )
        return Boost(slides, documents, _summed(weighted))

    return boost


def new_words(lecture: Lecture, words: Iterable[Word]) -> list[str]:
    """Words outside the vocabulary that were heard again and again, as a name that is on no slide may be."""
    totals = _summed((bare(word.text), word.confidence) for word in words)
    unknown = (word for word, total in totals.items() if total >= _NEW and word not in lecture.unigrams.rows)
    return sorted(filter(lecture.normalizer.profile.spells, unknown))


def _likeliest(
    unigrams: Unigrams, segments: Sequence[Sequence[Heard]], parts: Sequence[Part], before: Floats
) -> Floats:
    """The weights of the engine's model, the slides, the documents and the parts, by expectation maximization."""
    table = []
    for number, heard in enumerate(segments):
        shares = [part(number) for part in parts]
        for word, _, expected in heard:
            row = unigrams.rows[word]
            table.append(
                [expected, unigrams.slides[row], unigrams.documents[row], *(each.get(word, 0) for each in shares)]
            )
    probabilities, counts = np.array(table), np.array([entry.confidence for heard in segments for entry in heard])
    prior = (before + 0.01) / (before + 0.01).sum()
    weights: Floats = prior
    for _ in range(50):
        weights = weights * (counts / (probabilities @ weights) @ probabilities) + _PRIOR * prior
        weights /= weights.sum()
    return weights


def _heard_elsewhere(lecture: Lecture, segments: Sequence[Sequence[Heard]]) -> Part:
    """A segment's own words do not count for it, or the second pass would only repeat the first."""
    general, rows = lecture.unigrams.general, lecture.unigrams.rows
    sure = _counts(
        [entry for entry in heard if entry.confidence > _SURE and general[rows[entry.word]] < _TERM]
        for heard in segments
    )
    totals = _summed(entry for counts in sure for entry in counts.items())
    words = max(sum(map(len, segments)), _LEAST_HEARD)
    return lambda number: {
        word: rest / words for word, total in totals.items() if (rest := total - sure[number].get(word, 0)) > _SURE / 2
    }


def _showing(lecture: Lecture, segments: Sequence[Sequence[Heard]]) -> Part:
    assert lecture.model
    deck = Deck([lecture.normalizer.words(slide.text) for slide in lecture.model.slides], lecture.unigrams)
    showing = deck.follow(_counts(segments))
    return lambda number: deck.expected(showing[number])


def _passages(lecture: Lecture, segments: Sequence[Sequence[Heard]]) -> Part:
    from recognizer.steps.passages import Passages  # scipy is slow to import

    passages, counts = Passages(lecture), _counts(segments)
    return lambda number: passages.near(counts, number)


def _counts(segments: Iterable[Sequence[Heard]]) -> list[dict[str, float]]:
    return [_summed((entry.word, entry.confidence) for entry in heard) for heard in segments]


def _summed(amounts: Iterable[tuple[str, float]]) -> dict[str, float]:
    totals: defaultdict[str, float] = defaultdict(float)
    for word, amount in amounts:
        totals[word] += amount
    return dict(totals)
