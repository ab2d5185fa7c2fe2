"""Choosing the text that the lecture's language models are trained on."""

import numpy as np

from adaptation.ngram.sentences import BOS, EOS, MARKERS, Sentences, word_ids
from adaptation.support.arrays import Floats, Ints
from adaptation.text.corpus import Corpus

_SHORTEST = 4  # words; shorter ones are headings and debris
_PASSAGE = 30  # sentences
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
    gains[0] = np.log(0.1)  # for words outside the vocabulary
    return _best_runs(text, words, gains, 1, count)


def likeliest_passages(text: Sentences, words: list[str], target: Floats, count: int) -> Sentences:
    """The same for speech on other matters, in which no single sentence shows that it is near the topic."""
    gains = np.log((1 + (target + 1e-8) / (frequencies(text, words) + 1e-8)) / 2)
    gains[0] = np.log(0.5)
    return _best_runs(text, words, gains, _PASSAGE, count)


def _best_runs(text: Sentences, words: list[str], gains: Floats, sentences: int, count: int) -> Sentences:
    """Of the runs of this many sentences, those whose words gain most on average."""
    gains[[BOS, EOS]] = 0
    starts = np.flatnonzero(text.tokens == BOS)[::sentences]
    lengths = np.diff(starts, append=len(text.tokens))
    scores = np.add.reduceat(gains.astype(np.float32)[word_ids(text.words, words, 0)][text.tokens], starts)
    order = np.argsort(-np.where(lengths - 2 < _SHORTEST, -np.inf, scores / (lengths + _DOUBT)), kind="stable")
    kept = np.zeros(len(starts), bool)
    kept[order[: np.searchsorted(np.cumsum(lengths[order]), count) + 1]] = True
    return Sentences(text.words, text.tokens[np.repeat(kept, lengths)])
