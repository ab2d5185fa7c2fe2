"""The 21 word features of Maergner et al., section 3.3. Equation numbers are the paper's."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
from scipy import sparse

from adaptation.support.arrays import Floats
from adaptation.support.files import load_arrays, pack_words, save_arrays, unpack_words

_HEAVY_TAILED = [0, 1, 2, 3, 4, 18, 19, 20]  # counts and sums
_QUERY_BATCH = 64  # bounds the size of the queries-by-words matrix


@dataclass(frozen=True)
class Features:
    """`values` has a line for each word and a column for each feature."""

    words: list[str]
    values: Floats

    def scaled(self) -> Floats:
        """Each feature from 0 to 1, counts on a logarithmic scale, so that features and lectures can be compared."""
        values = self.values.astype(np.float64)
        for column in _HEAVY_TAILED:
            positive = values[values[:, column] > 0, column]
            values[:, column] = np.log1p(values[:, column] / (np.median(positive) if len(positive) else 1))
        scaled: Floats = values / np.maximum(values.max(axis=0), 1e-12)
        return scaled

    def save(self, path: Path) -> None:
        save_arrays(path, {"words": pack_words(self.words), "values": self.values.astype(np.float32)})

    @classmethod
    def load(cls, path: Path) -> Self:
        arrays = load_arrays(path)
        return cls(unpack_words(arrays["words"]), arrays["values"])


def word_features(slides: Floats, counts: sparse.csr_array, found: sparse.csr_array, books: Floats) -> Floats:
    """Words by features.

    `slides` counts each word on the slides, `counts` is documents by words, `found` is queries by documents, and
    `books` holds features 18 to 21.
    """
    idf = books[:, 0]
    on_slides = (slides > 0).astype(np.float64)  # the paper's simplified cosine compares the slides' words only
    similarities = np.column_stack(
        [cosine(slides, counts, on_slides), cosine(slides, counts, on_slides * idf)]
    )  # 8, 14
    query_scores = found @ similarities / np.maximum(found.sum(axis=1), 1)[:, None]  # 15, 16
    present = sparse.csr_array((np.ones(counts.nnz, np.float32), counts.indices, counts.indptr), shape=counts.shape)
    per_word = 1 / np.maximum(counts.sum(axis=1), 1)

    by_document, by_query = _Statistics(counts.shape[1]), _Statistics(counts.shape[1])
    by_document.add(present, similarities)
    for start in range(0, found.shape[0], _QUERY_BATCH):
        by_query.add(found[start : start + _QUERY_BATCH] @ present, query_scores[start : start + _QUERY_BATCH])
    return np.column_stack(
        [
            by_document.number,  # 17
            counts.sum(axis=0),  # 18
            counts.T @ per_word,  # 19
            counts.T @ (similarities * per_word[:, None]),  # 20, 21
            *by_document.columns(),  # 22, 23
            *by_query.columns(),  # 24, 25
            books,  # 26
        ]
    )


def cosine(slides: Floats, counts: sparse.csr_array, weights: Floats) -> Floats:
    """Each document's cosine with the slides, after weighting every word (equation 7)."""
    lengths = np.sqrt(counts.power(2) @ weights**2) * np.linalg.norm(slides * weights)
    similarity: Floats = counts @ (slides * weights**2) / np.maximum(lengths, 1e-300)
    return similarity


class _Statistics:
    """For each word, the maximum, minimum and average of two scores over the rows that contain it."""

    def __init__(self, words: int) -> None:
        self.number = np.zeros(words)
        self.most, self.least, self.total = np.zeros((2, words)), np.full((2, words), np.inf), np.zeros((2, words))

    def add(self, contains: sparse.csr_array, scores: Floats) -> None:
        self.number += np.bincount(contains.indices, minlength=len(self.number))
        for kind in range(2):
            spread = np.repeat(scores[:, kind], np.diff(contains.indptr))
            np.maximum.at(self.most[kind], contains.indices, spread)
            np.minimum.at(self.least[kind], contains.indices, spread)
            self.total[kind] += np.bincount(contains.indices, spread, len(self.number))

    def columns(self) -> list[Floats]:
        least, average = np.where(self.number > 0, self.least, 0), self.total / np.maximum(self.number, 1)
        return [statistic[kind] for kind in range(2) for statistic in (self.most, least, average)]
