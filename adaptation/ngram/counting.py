"""Counting n-grams: sentences in, one sorted table for each order out."""

from dataclasses import dataclass

import numpy as np

from adaptation.ngram.model import Children
from adaptation.ngram.sentences import BOS, EOS, Sentences
from adaptation.support.arrays import Bytes, Ints
from adaptation.support.compiled import compiled


@dataclass(frozen=True)
class Counts:
    """The n-grams of one order, laid out as in a `Level`, and how often each occurs."""

    context: Ints
    word: Ints
    suffix: Ints
    count: Ints


@compiled
def _sorted_positions(tokens: Ints, size: int, order: int, words: int) -> Ints:
    """The first `size` positions, sorted by the `order` words that start there: one counting sort a word."""
    positions = np.arange(size).astype(np.int32)
    spare = np.empty(size, np.int32)
    for offset in range(order - 1, -1, -1):
        slot = np.zeros(words + 1, np.int64)
        for start in range(size):
            slot[tokens[start + offset] + 1] += 1
        slot = np.cumsum(slot)
        for position in positions:
            word = tokens[position + offset]
            spare[slot[word]] = position
            slot[word] += 1
        positions, spare = spare, positions
    return positions


@compiled
def _compare(tokens: Ints, positions: Ints, order: int) -> tuple[Bytes, Bytes]:
    """For each sorted position: how many words it shares with the one before, and how many its sentence has left."""
    shared = np.zeros(len(positions), np.uint8)
    length = np.zeros(len(positions), np.uint8)
    for rank in range(len(positions)):
        here = positions[rank]
        left = 1
        while left < order and tokens[here + left - 1] != EOS:
            left += 1
        same = 0
        while rank > 0 and same < left and tokens[here + same] == tokens[positions[rank - 1] + same]:
            same += 1
        shared[rank], length[rank] = same, left
    return shared, length


@compiled
def _tabulate(tokens: Ints, positions: Ints, shared: Bytes, length: Bytes, order: int) -> tuple[Ints, Ints, Ints]:
    size = 0
    for rank in range(len(positions)):
        size += shared[rank] < order <= length[rank]
    context, word, count = np.empty(size, np.int32), np.empty(size, np.int32), np.zeros(size, np.int32)
    row = below = -1
    for rank in range(len(positions)):
        below += shared[rank] < order - 1 <= length[rank]
        if length[rank] < order:
            continue
        if shared[rank] < order:
            row += 1
            context[row] = tokens[positions[rank]] if order == 2 else below
            word[row] = tokens[positions[rank] + order - 1]
        count[row] += 1
    return context, word, count


def count_ngrams(text: Sentences, order: int) -> list[Counts]:
    """Every n-gram of up to `order` words that lies within one sentence."""
    size = len(text.words)
    tokens = np.concatenate([text.tokens, np.full(order, BOS)], dtype=np.int32)
    root = np.zeros(size, np.int32)
    tables = [
        Counts(root, np.arange(size, dtype=np.int32), root, np.bincount(text.tokens, minlength=size).astype("i4"))
    ]
    positions = _sorted_positions(tokens, len(text.tokens), order, size)
    shared, length = _compare(tokens, positions, order)
    for current in range(2, order + 1):
        context, word, count = _tabulate(tokens, positions, shared, length, current)
        below = tables[-1]
        if current == 2:
            suffix = word
        else:
            suffix = Children(below.context, below.word, len(tables[-2].word)).find(below.suffix[context], word)
        tables.append(Counts(context, word, suffix, count))
    return tables
