"""Closing a model's vocabulary, and linear interpolation of several models into one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from adaptation.errors import PrelectError
from adaptation.ngram.history_weights import HistoryShares, HistoryWeight
from adaptation.ngram.model import BackoffModel, Level, log, power
from adaptation.ngram.sentences import BOS, UNK, Sentences, word_ids, word_list
from adaptation.support.arrays import Floats, Ints


def restrict(model: BackoffModel, vocabulary: Iterable[str], prior: Floats | None = None) -> BackoffModel:
    """The model over exactly this vocabulary, normalized.

    The probability of `<unk>` and of the dropped words is shared out among `<unk>` and the added words: evenly, or in
    proportion to `prior`, which has one positive value for each entry of the vocabulary's `word_list`.
    """
    words = word_list(vocabulary)
    new_id = word_ids(model.words, words)
    kept = model.select([new_id >= 0, *(np.ones(len(level), bool) for level in model.levels[1:])])
    old = power(model.levels[0].logprob)
    freed = max(old[UNK] + old[new_id < 0].sum(), 1e-9)
    new_id = new_id[new_id >= 0]

    share = np.ones(len(words)) if prior is None else prior.astype(np.float64)
    share[new_id[BOS:]] = 0
    probability = freed * share / share.sum()
    probability[new_id[BOS:]] = power(kept.levels[0].logprob[BOS:])

    levels = [Level.unigrams(log(probability))]
    levels += [replace(level, word=new_id[level.word]) for level in kept.levels[1:]]
    if model.order > 1:
        levels[1] = replace(levels[1], context=new_id[levels[1].context], suffix=levels[1].word)
    return BackoffModel(words, tuple(levels)).normalized()


def share_vocabulary(models: Sequence[BackoffModel]) -> list[BackoffModel]:
    """Each model over the words of them all."""
    words = word_list(word for model in models for word in model.words)
    return [model if model.words == words else restrict(model, words) for model in models]


def check_weights(weights: Sequence[float], count: int) -> None:
    if len(weights) != count:
        raise PrelectError(f"{len(weights)} weights were given for {count} models; give one for each")
    if not (min(weights) >= 0 and 0 < sum(weights) < np.inf):
        raise PrelectError(f"the weights {list(weights)} make no mixture; give numbers from 0 up, not all of them 0")


def interpolate(
    models: Sequence[BackoffModel], weights: Sequence[float], history_weights: Sequence[HistoryWeight] | None = None
) -> BackoffModel:
    """One normalized model that lists every n-gram of any model, with its exact mixture probability.

    The models must share a vocabulary. Weights are scaled to sum to 1. `history_weights` vary them.
    """
    check_weights(weights, len(models))
    shares = np.array(weights) / sum(weights)
    size, by_history = len(models[0].words), HistoryShares(shares, history_weights) if history_weights else None
    # For each model: where its rows of the current level lie in the mixture's, and its score for every mixture row.
    places: list[Ints] = [np.arange(size) for _ in models]
    scores = [model.levels[0].logprob for model in models]
    levels = [Level.unigrams(_weighted(scores, shares))]
    for index in range(1, max(model.order for model in models)):
        present = [number for number, model in enumerate(models) if index < model.order]
        keys = {
            number: places[number][models[number].levels[index].context] * size + models[number].levels[index].word
            for number in present
        }
        union = np.sort(np.concatenate(list(keys.values())), kind="stable")
        union = union[np.diff(union, prepend=-1) > 0]
        context, word = (part.astype(np.int32) for part in np.divmod(union, size))
        rows = {number: np.searchsorted(union, keys.pop(number)) for number in present}
        suffix = np.empty(len(union), np.int32)
        for number in present:
            suffix[rows[number]] = places[number][models[number].levels[index].suffix]
        backoffs = [np.zeros(len(levels[-1]), np.float32) for _ in models]
        for number in present:
            backoffs[number][places[number]] = models[number].levels[index - 1].backoff
        local = (row[context] for row in by_history.after(levels[-1], scores, backoffs)) if by_history else shares
        for number, model in enumerate(models):
            scores[number] = scores[number][suffix]
            if number in rows:
                scores[number] += backoffs[number][context]
                scores[number][rows[number]] = model.levels[index].logprob
                places[number] = rows[number]
        levels.append(Level(context, word, suffix, _weighted(scores, local), np.zeros(len(union), np.float32)))
    return BackoffModel(models[0].words, tuple(levels)).normalized()


def _weighted(scores: Sequence[Floats], shares: Iterable[Floats]) -> Floats:
    total = np.zeros(len(scores[0]))
    for share, score in zip(shares, scores, strict=True):
        total += share * power(score)
    return log(total)


def fit_weights(models: Sequence[BackoffModel], text: Sentences) -> list[float]:
    """The weights under which the text's known words are most likely, by expectation maximization."""
    scored = [model.score(text) for model in models]
    probabilities = np.array([power(logprob[known]) for logprob, known in scored])
    weights = np.full(len(models), 1 / len(models))
    for _ in range(500):
        previous, weights = weights, weights * (probabilities / (weights @ probabilities)).mean(axis=1)
        if np.abs(weights - previous).max() < 1e-6:
            break
    return [float(weight) for weight in weights]
