"""Boost the words of the slide that is showing, by a hidden Markov model with a state for each slide."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from adaptation.support.arrays import Floats
from recognizer.biasing.boosts import Component
from recognizer.biasing.unigrams import Unigrams
from recognizer.decoding import Decoding
from recognizer.engines.base import Rescorer
from recognizer.steps.first_pass import counts_of, heard_words, with_component

_STAY, _ONWARD, _BACK, _ANYWHERE = 0.55, 0.37, 0.04, 0.04  # from one segment to the next
_FALLING = 0.5  # each further slide passed in one step is this much less likely
_OWN = 0.15  # the share of spoken words that come from the slide that is showing
_LEAST_WORDS = 20  # a sparser slide does not make each of its words likelier
_NEGLIGIBLE = 0.02
_WEIGHT = 0.08


def apply(decoding: Decoding) -> Decoding:
    lecture = decoding.bias.lecture
    if not (lecture and lecture.model and isinstance(decoding.engine, Rescorer)):
        return decoding
    deck = Deck([lecture.normalizer.words(slide.text) for slide in lecture.model.slides], lecture.unigrams)
    showing = deck.follow(counts_of(heard_words(decoding)))
    return with_component(decoding, Component(_WEIGHT, lambda number: deck.expected(showing[number])))


class Deck:
    def __init__(self, slides: Sequence[Sequence[str]], unigrams: Unigrams) -> None:
        self._shares = [
            {
                word: count / max(len(words), _LEAST_WORDS)
                for word, count in Counter(words).items()
                if word in unigrams.rows
            }
            for words in slides
            if words
        ]
        usual = 0.6 * unigrams.general + 0.1 * unigrams.slides + 0.3 * unigrams.documents
        self._gains: dict[str, list[tuple[int, float]]] = {}  # how much likelier each slide makes a word, as a log
        for number, shares in enumerate(self._shares):
            for word, share in shares.items():
                gain = np.log1p(_OWN * share / usual[unigrams.rows[word]])
                self._gains.setdefault(word, []).append((number, float(gain)))

    def follow(self, segments: Sequence[Mapping[str, float]]) -> Floats:
        """Segments by slides: the probability that each is showing, from the confidence in each word heard."""
        count = len(self._shares)
        if not count or not segments:
            return np.zeros((len(segments), count))
        evidence = np.zeros((len(segments), count))
        for row, heard in zip(evidence, segments, strict=True):
            for word, confidence in heard.items():
                for number, gain in self._gains.get(word, ()):
                    row[number] += min(confidence, 1) * gain
        fits = np.exp(evidence - evidence.max(axis=1, keepdims=True))
        ahead = np.arange(count) - np.arange(count)[:, None]
        moves = (
            np.where(ahead, np.where(ahead > 0, _ONWARD, _BACK) * _FALLING ** np.abs(ahead), _STAY) + _ANYWHERE / count
        )
        moves /= moves.sum(axis=1, keepdims=True)

        showing, belief = np.zeros_like(fits), moves[0]
        for place, fit in enumerate(fits):
            showing[place] = belief * fit / (belief @ fit)
            belief = showing[place] @ moves
        later = np.ones(count)
        for place in reversed(range(len(fits))):
            showing[place] *= later / (showing[place] @ later)
            later = moves @ (later * fits[place])
            later /= later.sum()
        return np.asarray(showing)

    def expected(self, showing: Floats) -> dict[str, float]:
        """Each word's share of the slides that may be showing."""
        shares: dict[str, float] = {}
        for number in np.flatnonzero(showing > _NEGLIGIBLE).tolist():
            for word, share in self._shares[number].items():
                shares[word] = shares.get(word, 0) + share * float(showing[number])
        return shares
