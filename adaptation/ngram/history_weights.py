"""Mixture weights that depend on the context."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from adaptation.ngram.model import Level
from adaptation.ngram.sentences import BOS
from adaptation.support.arrays import Floats

_LEAST_LEAD = 0.0025


class HistoryWeight(NamedTuple):
    """What is added to the logarithm of one model's weight."""

    last_word: float  # times the log of its probability for the context's last word, over the models' mean
    word_before: float  # the same for the word before that
    backoff: (
        float  # times minus its log10 back-offs for the context and its shorter ends: how well it knows what follows
    )
    sentence_start: float  # for a sentence's first word
    offset: float  # always, so that on average it keeps the weight that it was given


class HistoryShares:
    """Is given each level of the mixture in turn, from the unigrams up."""

    def __init__(self, shares: Floats, history_weights: Sequence[HistoryWeight]) -> None:
        self._shares, self._history_weights = shares, history_weights
        self._leads = self._backoffs = [np.zeros(1, np.float32)] * len(history_weights)  # for the level below

    def after(self, contexts: Level, scores: Sequence[Floats], backoffs: Sequence[Floats]) -> Floats:
        """Models by contexts, from each model's log10 probability and back-off for each of those."""
        expected = [np.exp(score * np.float32(np.log(10))) + np.float32(1e-9) for score in scores]
        mean = sum(expected) / np.float32(len(expected))
        leads = [np.log(np.maximum(own / mean, np.float32(_LEAST_LEAD))) for own in expected]
        self._backoffs = [own + shorter[contexts.suffix] for own, shorter in zip(backoffs, self._backoffs, strict=True)]
        shares = np.empty((len(scores), len(contexts)), np.float32)
        for number, weight in enumerate(self._history_weights):
            by_history = weight.last_word * leads[number] + weight.word_before * self._leads[number][contexts.context]
            by_history -= weight.backoff * np.clip(self._backoffs[number], -5, 1)
            by_history[contexts.word == BOS] += weight.sentence_start
            shares[number] = np.exp(by_history + weight.offset) * float(self._shares[number])
        self._leads = leads
        shares /= shares.sum(axis=0)
        return shares
