"""Entropy pruning (Stolcke 1998): drop the n-grams whose removal changes the model least."""

from itertools import pairwise

import numpy as np

from adaptation.ngram.model import BackoffModel, listed_masses, power
from adaptation.ngram.sentences import BOS, EOS, MARKERS
from adaptation.support.arrays import Floats

_TINY = 1e-12


def prune(
    model: BackoffModel, threshold: float = 0.0, most_ngrams: int | None = None, frequencies: Floats | None = None
) -> BackoffModel:
    """Drop n-grams that alone raise perplexity by less than the share `threshold`, and then down to `most_ngrams`.

    Unigrams always stay, and so do the context and suffix of an n-gram that stays. The words' `frequencies` tell better
    than Kneser-Ney unigrams do how often a context comes up.
    """
    too_large = most_ngrams is not None and sum(model.counts) > most_ngrams
    if model.order == 1 or not (threshold > 0 or too_large):
        return model
    losses = removal_losses(model, frequencies)
    for index in range(model.order - 1, 1, -1):
        np.maximum.at(losses[index - 2], model.levels[index].context, losses[index - 1])
        np.maximum.at(losses[index - 2], model.levels[index].suffix, losses[index - 1])
    bar = float(np.log1p(threshold)) if threshold > 0 else -np.inf
    if too_large and most_ngrams is not None:
        every = np.concatenate(losses)
        if dropped := min(sum(model.counts) - most_ngrams, len(every)):
            bar = max(bar, float(np.partition(every, dropped - 1)[dropped - 1]))
    return model.select([np.ones(len(model.words), bool), *(loss > bar for loss in losses)]).normalized()


def removal_losses(model: BackoffModel, frequencies: Floats | None = None) -> list[Floats]:
    """For each order from 2, the relative entropy in nats that removing each n-gram on its own would cost."""
    history = power(model.levels[0].logprob)
    history[BOS] = history[EOS]  # as many sentences start as end
    if frequencies is not None:
        history[len(MARKERS) :] = frequencies[len(MARKERS) :]
    losses: list[Floats] = []
    for below, level in pairwise(model.levels):
        listed, covered = listed_masses(below, level)
        spared, rest = (np.maximum(1 - mass, _TINY)[level.context] for mass in (listed, covered))
        own, lower = power(level.logprob), power(below.logprob)[level.suffix]
        backoff = (spared + own) / (rest + lower)
        change = own * np.log(backoff * lower / own) + spared * np.log(backoff * rest / spared)
        history = history[level.context]
        losses.append((-history * change).astype(np.float32))
        history *= own
    return losses
