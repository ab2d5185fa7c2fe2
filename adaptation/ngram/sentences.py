"""Normalized text as an array of word ids."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from adaptation.errors import PrelectError
from adaptation.support.arrays import Ints

MARKERS = ("<unk>", "<s>", "</s>")
UNK, BOS, EOS = range(3)


def word_list(words: Iterable[str]) -> list[str]:
    """The markers, then the words in sorted order.

    Every model numbers its words this way, so that moving n-grams to another vocabulary keeps them sorted.
    """
    return [*MARKERS, *sorted(set(words).difference(MARKERS))]


def word_ids(words: Iterable[str], among: Sequence[str], missing: int = -1) -> Ints:
    """The position of each word in another list."""
    index = {word: number for number, word in enumerate(among)}
    return np.array([index.get(word, missing) for word in words], np.int32)


class Numbering(dict[str, int]):
    """Gives each new string the next number."""

    def __missing__(self, word: str) -> int:
        self[word] = number = len(self)
        return number

    def number(self, words: Sequence[str]) -> Ints:
        return np.fromiter(map(self.__getitem__, words), np.int32, len(words))


@dataclass(frozen=True)
class Sentences:
    """`tokens` index `words`, which is a `word_list`. Each sentence runs from `<s>` to `</s>`."""

    words: list[str]
    tokens: Ints

    @classmethod
    def from_numbered(cls, words: Sequence[str], tokens: Ints) -> Self:
        """From tokens that index words in any order."""
        ordered = word_list(words)
        return cls(ordered, word_ids(words, ordered)[tokens])

    @classmethod
    def from_lists(cls, sentences: Iterable[Sequence[str]]) -> Self:
        numbering = Numbering()
        tokens = numbering.number([word for sentence in sentences for word in ("<s>", *sentence, "</s>")])
        return cls.from_numbered(list(numbering), tokens)

    @classmethod
    def from_blocks(cls, blocks: Iterable[str]) -> Self:
        """From blocks of whole lines, one sentence a line. As in `lmplz`, only spaces and tabs part words."""
        numbering = Numbering()
        parts: list[Ints] = [np.zeros(0, np.int32)]
        for block in blocks:
            if "s>" in block and re.search(r"(?<![^ \t\n])</?s>(?![^ \t\n])", block):
                raise PrelectError("the text contains <s> or </s>; remove them, each line is a sentence already")
            marked = "<s> " + block.removesuffix("\n").replace("\t", " ").replace("\n", " </s> <s> ") + " </s>"
            parts.append(numbering.number(list(filter(None, marked.split(" ")))))
        return cls.from_numbered(list(numbering), np.concatenate(parts))

    @property
    def word_count(self) -> int:
        return len(self.tokens) - 2 * int(np.count_nonzero(self.tokens == BOS))

    def compact(self) -> "Sentences":
        """The same text, listing only the words that occur in it."""
        used = np.zeros(len(self.words), bool)
        used[self.tokens] = used[: len(MARKERS)] = True
        renumber = (np.cumsum(used) - 1).astype(np.int32)
        return Sentences([self.words[number] for number in np.flatnonzero(used)], renumber[self.tokens])
