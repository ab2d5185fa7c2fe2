"""Refit the weights of the slides, the documents and the other components to what the first pass heard."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from adaptation.support.arrays import Floats
from recognizer.biasing.bias import Boost
from recognizer.biasing.boosts import Boosts, Component
from recognizer.biasing.unigrams import Unigrams
from recognizer.decoding import Decoding
from recognizer.engines.base import Rescorer
from recognizer.steps.first_pass import Heard, boosts_of, heard_words

_PRIOR = 200  # words' worth of belief in the weights as they were


def apply(decoding: Decoding) -> Decoding:
    lecture = decoding.bias.lecture
    if not (lecture and isinstance(decoding.engine, Rescorer)):
        return decoding
    return replace(decoding, boosts=refitted(boosts_of(decoding), lecture.unigrams, heard_words(decoding)))


def refitted(boosts: Boosts, unigrams: Unigrams, segments: Sequence[Sequence[Heard]]) -> Boosts:
    if not any(segments):
        return boosts
    free = [component for component in boosts.components if not component.fixed]
    before = np.array([1, boosts.usual.slides, boosts.usual.documents, *(component.weight for component in free)])
    fitted = _likeliest(unigrams, segments, free, before)
    _, slides, documents, *rest = (fitted / fitted[0]).round(4).tolist()
    components = [each if each.fixed else replace(each, weight=rest.pop(0)) for each in boosts.components]
    return replace(boosts, usual=Boost(slides, documents), components=tuple(components))


def _likeliest(
    unigrams: Unigrams, segments: Sequence[Sequence[Heard]], components: Sequence[Component], before: Floats
) -> Floats:
    """The weights of the engine's model, the slides, the documents and the components, by expectation maximization."""
    table = []
    for number, heard in enumerate(segments):
        shares = [component.shares(number) for component in components]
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
