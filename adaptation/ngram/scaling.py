"""Moving a model toward other word frequencies while it keeps its word order (Kneser, Peters and Klakow 1997)."""

from dataclasses import replace

import numpy as np

from adaptation.ngram.model import BackoffModel, log, power
from adaptation.ngram.sentences import BOS
from adaptation.support.arrays import Floats


def scale(model: BackoffModel, factors: Floats) -> BackoffModel:
    """Each word's probability times its factor, after every context, and normalized again. The result is exact."""
    lower = power(model.levels[0].logprob) * factors
    lower[BOS] = 0
    totals = np.array([lower.sum()])  # for each context of the level below: the sum over all words, once scaled
    levels = [replace(model.levels[0], logprob=log(lower / totals[0]))]
    for level in model.levels[1:]:
        below = levels.pop()
        own = power(level.logprob) * factors[level.word]
        listed, covered = (np.bincount(level.context, values, len(below)) for values in (own, lower[level.suffix]))
        shorter, backoff = totals[below.suffix], power(below.backoff)
        lower, totals = own, listed + backoff * np.maximum(shorter - covered, 0)
        levels.append(replace(below, backoff=log(backoff * shorter / totals)))
        levels.append(replace(level, logprob=log(own / totals[level.context])))
    return BackoffModel(model.words, tuple(levels))
