"""What the steps of the second pass learn from the first."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from recognizer.biasing.boosts import Boosts, Component, summed
from recognizer.decoding import Decoding
from recognizer.engines.base import Rescorer
from recognizer.lattice.graph import bare


class Heard(NamedTuple):
    word: str  # in spoken form, and in the vocabulary
    confidence: float
    expected: float  # its probability under the engine's own model


def heard_words(decoding: Decoding) -> list[list[Heard]]:
    """For each segment."""
    lecture, engine = decoding.bias.lecture, decoding.engine
    assert lecture and isinstance(engine, Rescorer)
    segments = []
    for number in decoding.numbers:
        links = (link for link in decoding.lattice(number).best_path if bare(link.word))
        segments.append(
            [
                Heard(part, word.confidence, engine.expected(part, link, decoding.bias))
                for word, link in zip(decoding.words(number), links, strict=True)
                for part in lecture.normalizer.words(word.text)
                if part in lecture.unigrams.rows
            ]
        )
    return segments


def counts_of(segments: Iterable[Sequence[Heard]]) -> list[dict[str, float]]:
    """Each word counts as much as the confidence in it."""
    return [summed((entry.word, entry.confidence) for entry in heard) for heard in segments]


def boosts_of(decoding: Decoding) -> Boosts:
    return decoding.boosts or Boosts(decoding.bias.boost)


def with_component(decoding: Decoding, component: Component) -> Decoding:
    return replace(decoding, boosts=boosts_of(decoding).including(component))
