"""Normalized documents, held as one array."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
from scipy import sparse

from adaptation.ngram.sentences import MARKERS, Sentences
from adaptation.support.arrays import Ints, offsets
from adaptation.support.files import load_arrays, pack_words, save_arrays, unpack_words


@dataclass(frozen=True)
class Corpus:
    """Document `d` is `text.tokens[bounds[d]:bounds[d + 1]]`."""

    text: Sentences
    bounds: Ints

    @classmethod
    def from_encoded(cls, words: Sequence[str], documents: Sequence[Ints]) -> Self:
        text = Sentences.from_numbered(words, np.concatenate([np.zeros(0, np.int32), *documents]))
        return cls(text.compact(), offsets(np.array([len(document) for document in documents], np.int64)))

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def document(self, number: int) -> Ints:
        return self.text.tokens[self.bounds[number] : self.bounds[number + 1]]

    def without_first(self) -> "Corpus":
        """With document 0 empty."""
        cut = self.bounds[1]
        return Corpus(Sentences(self.text.words, self.text.tokens[cut:]), np.maximum(self.bounds - cut, 0))

    def sentences(self, documents: Ints) -> Sentences:
        return Sentences(self.text.words, np.concatenate([np.zeros(0, np.int32), *map(self.document, documents)]))

    @cached_property
    def counts(self) -> sparse.csr_array:
        """Documents by words. The markers' columns are empty."""
        rows = [
            np.unique(part[part >= len(MARKERS)], return_counts=True)
            for part in np.split(self.text.tokens, self.bounds[1:-1])
        ]
        words, counts = (np.concatenate(column) for column in zip(*rows, strict=True))
        starts = offsets(np.array([len(row) for row, _ in rows]))
        return sparse.csr_array((counts.astype(np.float64), words, starts), shape=(len(self), len(self.text.words)))

    def save(self, path: Path) -> None:
        save_arrays(path, {"words": pack_words(self.text.words), "tokens": self.text.tokens, "bounds": self.bounds})

    @classmethod
    def load(cls, path: Path) -> Self:
        arrays = load_arrays(path)
        return cls(Sentences(unpack_words(arrays["words"]), arrays["tokens"]), arrays["bounds"])
