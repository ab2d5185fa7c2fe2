"""Word-by-word queries answered from an ARPA file where it lies, without loading it.

Prelect writes each order sorted by its words' places among the unigrams. So a binary search finds an n-gram, and a
search that asks for a few thousand of them is done before KenLM would have read the file.
"""

import mmap
from bisect import bisect_right
from collections.abc import Hashable
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, Protocol

import kenlm

from adaptation.ngram.queries import load_kenlm

_BLOCK = 2048  # bytes that are searched as text
_REMEMBERED = 1 << 16


class Lookup(Protocol):
    @property
    def opening(self) -> Hashable:
        """The context at the start of a sentence."""

    def __contains__(self, word: str) -> bool: ...

    def score(self, context: Any, word: str) -> tuple[float, Hashable]:
        """The word's log probability, to base 10, and the context after it."""


class SortedArpa:
    opening = ("<s>",)

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            self._text = text = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        self._order = text[: text.find(b"\n\n")].count(b"\nngram ")
        self._sections: list[range] = []  # for each order, where its blocks start
        end = 0
        for _ in range(self._order):
            start = text.find(b"-grams:\n", end) + len("-grams:")
            end = text.find(b"\n\n\\", start)
            self._sections.append(range(start, end, _BLOCK))
        unigrams = text[self._sections[0].start + 1 : self._sections[0].stop].split(b"\n")
        self._ids = {line.split(b"\t")[1].decode(): number for number, line in enumerate(unigrams)}
        self._first = lru_cache(_REMEMBERED)(self._first_ids)
        self._entry = lru_cache(_REMEMBERED)(self._find)

    def __contains__(self, word: str) -> bool:
        return word != "<unk>" and word in self._ids

    def score(self, context: tuple[str, ...], word: str) -> tuple[float, tuple[str, ...]]:
        words, backoff = (*context, word if word in self._ids else "<unk>"), 0.0
        while (entry := self._entry(words)) is None:
            backoff += (self._entry(words[:-1]) or (0.0, 0.0))[1]
            words = words[1:]
        return entry[0] + backoff, words[len(words) == self._order :]

    def _find(self, words: tuple[str, ...]) -> tuple[float, float] | None:
        """Its log probability and back-off weight."""
        blocks, text = self._sections[len(words) - 1], self._text
        ids = tuple(map(self._ids.__getitem__, words))
        block = bisect_right(blocks, ids, key=partial(self._first, blocks.stop)) - 1
        if block < 0:
            return None
        start = blocks[block]
        end = text.find(b"\n", min(start + _BLOCK, blocks.stop)) + 1
        wanted = b"\t" + " ".join(words).encode()
        at = max(text.find(wanted + b"\t", start, end), text.find(wanted + b"\n", start, end))
        if at < 0:
            return None
        logprob, _, *backoff = text[text.rfind(b"\n", 0, at) + 1 : text.find(b"\n", at)].split(b"\t")
        return float(logprob), float(backoff[0]) if backoff else 0.0

    def _first_ids(self, stop: int, start: int) -> tuple[int, ...]:
        """Of the first whole line of a block."""
        at = self._text.find(b"\n", start) + 1
        if at > stop:
            return (len(self._ids),)
        words = self._text[at : self._text.find(b"\n", at)].split(b"\t")[1]
        return tuple(map(self._ids.__getitem__, words.decode().split(" ")))


class LoadedArpa:
    """For a file in any order."""

    def __init__(self, path: Path) -> None:
        self._model = load_kenlm(path)
        self.opening = kenlm.State()
        self._model.BeginSentenceWrite(self.opening)

    def __contains__(self, word: str) -> bool:
        return word in self._model

    def score(self, context: Any, word: str) -> tuple[float, Hashable]:
        after = kenlm.State()
        return self._model.BaseScore(context, word, after), after
