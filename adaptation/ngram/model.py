"""A back-off n-gram model as a trie of arrays."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np

from adaptation.ngram.sentences import BOS, UNK, Sentences, word_ids
from adaptation.support.arrays import Floats, Ints, Mask, offsets
from adaptation.support.compiled import compiled
from adaptation.support.files import load_arrays, pack_words, save_arrays, unpack_words

NEVER = -99.0  # ARPA's log10 probability of `<s>`, which is never predicted
_LEAST_MASS = 1e-6  # what single precision can tell from nothing beside a sum of 1


@dataclass(frozen=True)
class Level:
    """The n-grams of one order, sorted by context and then word.

    `context` (all words but the last) and `suffix` (all but the first) are rows of the level below, and always
    exist. For unigrams both are 0, and the row is the word id. Probabilities and back-offs are log10.
    """

    context: Ints
    word: Ints
    suffix: Ints
    logprob: Floats
    backoff: Floats

    @classmethod
    def unigrams(cls, logprob: Floats) -> Self:
        size = len(logprob)
        root = np.zeros(size, np.int32)
        return cls(root, np.arange(size, dtype=np.int32), root, logprob.astype(np.float32), np.zeros(size, np.float32))

    def __len__(self) -> int:
        return len(self.word)


@compiled
def _search(first: Ints, stored: Ints, contexts: Ints, words: Ints) -> Ints:
    rows = np.full(len(words), -1, np.int32)
    for query in range(len(words)):
        context, word = contexts[query], words[query]
        if context < 0:
            continue
        low, end = first[context], first[context + 1]
        high = end
        while low < high:
            middle = (low + high) >> 1
            if stored[middle] < word:
                low = middle + 1
            else:
                high = middle
        if low < end and stored[low] == word:
            rows[query] = low
    return rows


class Children:
    """Finds the rows of one level by context and word."""

    def __init__(self, context: Ints, word: Ints, contexts: int) -> None:
        self.first = offsets(np.bincount(context, minlength=contexts))
        self.word = word

    def find(self, contexts: Ints, words: Ints) -> Ints:
        """The rows, with -1 for an n-gram that is absent or whose context is -1."""
        return _search(self.first, self.word, *(np.ascontiguousarray(ids, np.int32) for ids in (contexts, words)))


@dataclass(frozen=True)
class BackoffModel:
    """`words` is a `word_list`; `levels[0]` holds the unigrams."""

    words: list[str]
    levels: tuple[Level, ...]

    @property
    def order(self) -> int:
        return len(self.levels)

    @property
    def counts(self) -> list[int]:
        return [len(level) for level in self.levels]

    @cached_property
    def children(self) -> list[Children]:
        """The index of each level above the unigrams."""
        return [Children(level.context, level.word, len(below)) for below, level in pairwise(self.levels)]

    def find(self, ngrams: Ints) -> Ints:
        """The row of each line of an (n, order) array of word ids, or -1."""
        rows = ngrams[:, 0]
        for column in range(1, ngrams.shape[1]):
            rows = self.children[column - 1].find(rows, ngrams[:, column])
        return rows

    def ngrams(self, order: int, rows: Ints) -> Ints:
        """The word ids of the given rows, as an (n, order) array."""
        ids = np.empty((len(rows), order), np.int32)
        for column in reversed(range(order)):
            ids[:, column] = self.levels[column].word[rows]
            rows = self.levels[column].context[rows]
        return ids

    def score(self, text: Sentences) -> tuple[Floats, Mask]:
        """The log10 probability of every token but `<s>`, and whether the model knows the token."""
        tokens = word_ids(text.words, self.words, UNK)[text.tokens]
        rows, logprob = tokens, self.levels[0].logprob[tokens].astype(np.float64)
        for below, level, children in zip(self.levels, self.levels[1:], self.children, strict=False):
            contexts = np.where(tokens == BOS, -1, np.roll(rows, 1))
            rows = children.find(contexts, tokens)
            logprob[contexts >= 0] += below.backoff[contexts[contexts >= 0]]
            logprob[rows >= 0] = level.logprob[rows[rows >= 0]]
        return logprob[tokens != BOS], tokens[tokens != BOS] != UNK

    def select(self, keep: list[Mask]) -> "BackoffModel":
        """Only the marked rows of each level, less those whose context or suffix is gone. Not normalized."""
        levels: list[Level] = []
        renumber, word_number = np.zeros(1, np.int32), np.zeros(0, np.int32)
        for level, wanted in zip(self.levels, keep, strict=True):
            rows = np.flatnonzero(wanted & (renumber[level.context] >= 0) & (renumber[level.suffix] >= 0))
            context, suffix = renumber[level.context[rows]], renumber[level.suffix[rows]]
            renumber = np.full(len(level), -1, np.int32)
            renumber[rows] = np.arange(len(rows))
            word_number = word_number if levels else renumber
            levels.append(
                Level(context, word_number[level.word[rows]], suffix, level.logprob[rows], level.backoff[rows])
            )
        return BackoffModel([self.words[number] for number in np.flatnonzero(keep[0])], tuple(levels))

    def normalized(self) -> "BackoffModel":
        """With back-offs such that the probabilities after every context sum to 1."""
        unigrams = power(self.levels[0].logprob)
        unigrams[BOS] = 0
        logprob = log(unigrams / unigrams.sum())
        levels = [replace(self.levels[0], logprob=logprob)]
        for level in self.levels[1:]:
            below = levels.pop()
            listed, covered = listed_masses(below, level)
            # Rounded or foreign models can list more than everything, and tiny ones can list every word.
            room = np.where(covered > 1 - _LEAST_MASS, 1 - _LEAST_MASS, np.minimum(listed, 1 - _LEAST_MASS))
            shift = np.log10(np.divide(room, listed, out=np.ones_like(room), where=listed > 0)).astype(np.float32)
            levels.append(replace(below, backoff=log((1 - room) / np.maximum(1 - covered, _LEAST_MASS))))
            levels.append(replace(level, logprob=level.logprob + shift[level.context]))
        levels[-1] = replace(levels[-1], backoff=np.zeros(len(levels[-1]), np.float32))
        return BackoffModel(self.words, tuple(levels))

    def save(self, path: Path) -> None:
        arrays = {
            f"{field.name}{order}": getattr(level, field.name)
            for order, level in enumerate(self.levels, 1)
            for field in fields(Level)
        }
        save_arrays(path, {"words": pack_words(self.words), "order": self.order, **arrays}, compress=False)

    @classmethod
    def load(cls, path: Path) -> Self:
        arrays = load_arrays(path)
        orders = range(1, int(arrays["order"]) + 1)
        levels = (Level(*(arrays[f"{field.name}{order}"] for field in fields(Level))) for order in orders)
        return cls(unpack_words(arrays["words"]), tuple(levels))


def listed_masses(below: Level, level: Level) -> tuple[Floats, Floats]:
    """For each context, the probability of the words listed after it: there, and one order lower."""
    listed = np.bincount(level.context, power(level.logprob), len(below))
    covered = np.bincount(level.context, power(below.logprob)[level.suffix], len(below))
    return listed.astype(np.float64), covered.astype(np.float64)


def power(logprob: Floats) -> Floats:
    probability: Floats = np.exp(logprob.astype(np.float64) * np.log(10))
    return probability


def log(probability: Floats) -> Floats:
    """Log10 in single precision, with `NEVER` for zero."""
    with np.errstate(divide="ignore"):
        logprob: Floats = np.maximum(np.log10(probability), NEVER).astype(np.float32, copy=False)
    return logprob
