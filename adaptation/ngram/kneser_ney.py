"""Interpolated modified Kneser-Ney estimation: sentences in, a back-off model out.

The method is that of Chen and Goodman (1998, section 3), in the form that KenLM's `lmplz` computes.
"""

from dataclasses import replace

import numpy as np

from adaptation.ngram.counting import Counts, count_ngrams
from adaptation.ngram.model import NEVER, BackoffModel, Level, log
from adaptation.ngram.sentences import BOS, MARKERS, Sentences
from adaptation.support.arrays import Floats, Ints
from adaptation.support.compiled import compiled

# For counts 0, 1, 2 and 3+, where a text is too small or too regular for the formula. Small texts are normal input,
# so this is silent. The values are those of `lmplz --discount_fallback`.
FALLBACK_DISCOUNTS = np.array([0, 0.5, 1, 1.5])


def estimate(text: Sentences, order: int) -> BackoffModel:
    """A model over the words that occur in the text, which must hold at least one sentence."""
    text = text.compact()
    tables = count_ngrams(text, order)
    last_rows = _last_rows(text, tables)
    levels: list[Level] = []
    lower: Floats = np.array([1 / (len(text.words) - 1)], np.float32)  # uniform over everything but <s>
    for index, table in enumerate(tables):
        count = _adjusted_counts(tables, index)
        tally = np.bincount(np.minimum(count, 5), minlength=6)
        if index < len(last_rows):
            tally[min(count[last_rows[index]], 5)] -= 1
            tally[min(table.count[last_rows[index]], 5)] += 1
        lower, spared = _interpolate(table.context, table.suffix, count, discounts(tally), lower)
        if levels:
            levels[-1] = replace(levels[-1], backoff=log(spared))
        levels.append(Level(table.context, table.word, table.suffix, log(lower), np.zeros(len(lower), np.float32)))
    levels[0].logprob[BOS] = NEVER
    return BackoffModel(text.words, tuple(levels))


def discounts(tally: Ints) -> Floats:
    """Chen and Goodman's equation 26. `tally[k]` is the number of n-grams with adjusted count k."""
    if tally[1:4].all():
        counts = np.arange(1, 4)
        amounts = counts - (counts + 1) * tally[1] / (tally[1] + 2 * tally[2]) * tally[2:5] / tally[1:4]
        if (amounts > 1e-9).all():
            return np.concatenate([[0], amounts])
    return FALLBACK_DISCOUNTS


def _adjusted_counts(tables: list[Counts], index: int) -> Ints:
    """How many different words precede each n-gram; its plain count at the top order and after `<s>`."""
    count = tables[index].count
    if index + 1 < len(tables):
        preceding = np.bincount(tables[index + 1].suffix, minlength=len(count)).astype(np.int32)
        count = np.where(preceding > 0, preceding, count)
    if index == 0:
        count = count.copy()
        count[BOS] = 0
    return count


def _last_rows(text: Sentences, tables: list[Counts]) -> list[int]:
    """For each lower order, the n-gram that `lmplz` meets last.

    `lmplz` tallies these few by their plain count, not their adjusted one. On a small text that moves the discounts
    by more than rounding does, so the same is done here. It orders n-grams by their words from last to first, and
    words by first appearance.
    """
    appearance = _first_appearances(text.tokens, len(text.words))
    appearance[: len(MARKERS)] = np.arange(-len(MARKERS), 0)
    rows = [int(appearance.argmax())]
    for index in range(1, len(tables) - 1):
        longer = np.flatnonzero(tables[index].suffix == rows[-1])
        first: Ints = longer
        if not len(longer):
            break
        for table in tables[index:0:-1]:
            first = table.context[first]
        rows.append(int(longer[appearance[first].argmax()]))
    return rows[: len(tables) - 1]


@compiled
def _first_appearances(tokens: Ints, words: int) -> Ints:
    first = np.zeros(words, np.int64)
    for position in range(len(tokens) - 1, -1, -1):
        first[tokens[position]] = position
    return first


@compiled
def _interpolate(context: Ints, suffix: Ints, count: Ints, discount: Floats, lower: Floats) -> tuple[Floats, Floats]:
    """One order's probabilities, and the share that each context spares for the order below."""
    probability = np.empty(len(count), np.float32)
    spared = np.ones(len(lower), np.float32)
    start = 0
    while start < len(count):
        end, total, taken = start, 0.0, 0.0
        while end < len(count) and context[end] == context[start]:
            total += count[end]
            taken += discount[min(count[end], 3)]
            end += 1
        spared[context[start]] = taken / total
        for row in range(start, end):
            probability[row] = (count[row] - discount[min(count[row], 3)] + taken * lower[suffix[row]]) / total
        start = end
    return probability, spared
