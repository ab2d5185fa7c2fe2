"""Choosing the text that the lecture's language models are trained on."""

import numpy as np

from adaptation.arrays import Floats, Ints
from adaptation.ngram.sentences import BOS, EOS, MARKERS, Sentences, word_ids
from adaptation.text.corpus import Corpus

_SHORTEST = 4  # words; shorter ones are headings and debris
_DOUBT = 4  # words' worth of belief that a sentence is ordinary


def closest_documents(corpus: Corpus, closeness: Floats, words: int) -> Ints:
    """The numbers of the closest documents, until they hold this many words."""
    order = 1 + np.argsort(-closeness, kind="stable")
    return order[: np.searchsorted(np.cumsum(np.diff(corpus.bounds)[order]), words) + 1]


def frequencies(text: Sentences, words: list[str]) -> Floats:
    """The share of the text of each entry of a `word_list`; the markers have none."""
    counts = np.bincount(
        word_ids(text.words, words, 0), np.bincount(text.tokens, minlength=len(text.words)), len(words)
    )
    counts[: len(MARKERS)] = 0
    return np.asarray(counts / max(counts.sum(), 1))


def likeliest_sentences(text: Sentences, words: list[str], target: Floats, count: int) -> Sentences:
    """About `count` words of sentences, by cross-entropy difference (Moore and Lewis 2010) on word frequencies.

    `target` mixes speech with the topic, so the winners are about the lecture and read as if spoken.
    """
    gains = np.log((target + 1e-7) / (frequencies(text, words) + 1e-7))
    gains[0], gains[[BOS, EOS]] = np.log(0.1), 0  # the first is for words outside the vocabulary
    starts = np.flatnonzero(text.tokens == BOS)
    lengths = np.diff(starts, append=len(text.tokens))
    scores = np.add.reduceat(gains.astype(np.float32)[word_ids(text.words, words, 0)][text.tokens], starts)
    order = np.argsort(-np.where(lengths - 2 < _SHORTEST, -np.inf, scores / (lengths + _DOUBT)), kind="stable")
    kept = np.zeros(len(starts), bool)
    kept[order[: np.searchsorted(np.cumsum(lengths[order]), count) + 1]] = True
    return Sentences(text.words, text.tokens[np.repeat(kept, lengths)])
