"""Building a model from plain tables of n-grams, as files list them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adaptation.ngram.model import NEVER, BackoffModel, Level
from adaptation.ngram.sentences import BOS, word_ids, word_list
from adaptation.support.arrays import Floats, Ints


@dataclass(frozen=True)
class Table:
    """N-grams of one order, in any sequence. `ids` has a line for each."""

    ids: Ints
    logprob: Floats
    backoff: Floats

    def extended(self, ids: Ints) -> "Table":
        """With further n-grams, whose probability is to be found by backing off."""
        return Table(
            np.concatenate([self.ids, ids]),
            np.concatenate([self.logprob, np.full(len(ids), np.nan, np.float32)]),
            np.concatenate([self.backoff, np.zeros(len(ids), np.float32)]),
        )


def assemble(listed_words: Sequence[str], tables: Sequence[Table]) -> BackoffModel:
    """The model that the tables describe.

    Pruned files may list an n-gram without its context or suffix; those are added without changing any probability.
    """
    words = word_list(listed_words)
    renumber = word_ids(listed_words, words)
    pending = [Table(renumber[table.ids], table.logprob, table.backoff) for table in tables]
    unigrams = Level.unigrams(np.full(len(words), NEVER))
    unigrams.logprob[pending[0].ids[:, 0]] = pending[0].logprob
    unigrams.backoff[pending[0].ids[:, 0]] = pending[0].backoff
    unigrams.logprob[BOS] = NEVER

    levels = [unigrams]
    while len(levels) < len(pending):
        lower, table = BackoffModel(words, tuple(levels)), pending[len(levels)]
        context, suffix = lower.find(table.ids[:, :-1]), lower.find(table.ids[:, 1:])
        missing = np.concatenate([table.ids[context < 0, :-1], table.ids[suffix < 0, 1:]])
        if len(missing):
            levels.pop()
            pending[len(levels)] = pending[len(levels)].extended(missing)
            continue
        _, rows = np.unique(context.astype(np.int64) * len(words) + table.ids[:, -1], return_index=True)
        context, suffix, logprob = context[rows], suffix[rows], table.logprob[rows]
        logprob = np.where(np.isnan(logprob), levels[-1].backoff[context] + levels[-1].logprob[suffix], logprob)
        levels.append(Level(context, table.ids[rows, -1], suffix, logprob, table.backoff[rows]))
    return BackoffModel(words, tuple(levels))
