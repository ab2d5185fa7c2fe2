"""How likely each word is in general, on the slides and in the documents."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping

import numpy as np

from adaptation.model.folder import WordEntry
from adaptation.support.arrays import Floats, Ints
from adaptation.text.languages.profile import Profile

UNCOMMON = 1e-4  # the general frequency below which a word says something of the subject
_LAST = "\U0010ffff"
_LEAST_SLIDE_WORDS = 500  # a sparser deck does not make each of its words likelier


def unlisted(length: int) -> float:
    """The general frequency of a word of this length that no list has."""
    return 3e-5 * 0.3 ** min(length, 12)


class Unigrams:
    """The vocabulary in sorted order, with each word's probability in general, on the slides and in the documents."""

    def __init__(self, entries: Iterable[WordEntry], profile: Profile) -> None:
        self.prefixes = profile.prefixes
        ordered = sorted(entries, key=lambda entry: entry.word)
        self.words = [entry.word for entry in ordered]
        self.rows = {word: row for row, word in enumerate(self.words)}
        self.lengths = np.array([len(word) for word in self.words])
        self.general = np.array([max(entry.general, entry.background, unlisted(len(entry.word))) for entry in ordered])
        counts = np.array([entry.slides for entry in ordered])
        self.slides = counts / max(counts.sum(), _LEAST_SLIDE_WORDS)
        self.documents = np.array([entry.topical for entry in ordered])
        # A lesser form of a slide word gains no more than that word, however rare it is in general: "archaeologies".
        for row in np.flatnonzero(counts):
            for other in map(self.rows.get, profile.inflect(self.words[row])):
                if other is not None and 0 < counts[other] < counts[row]:
                    self.general[other] = max(self.general[other], self.general[row] * counts[other] / counts[row])

    def uncommon_rows(self, words: Iterable[str]) -> Ints:
        """Of those of these spoken words that are in the vocabulary and uncommon in general, once for each time."""
        rows = np.array([row for word in words if (row := self.rows.get(word)) is not None], int)
        return np.asarray(rows[self.general[rows] < UNCOMMON])

    def spread(self, values: Mapping[str, float]) -> Floats:
        """A value for every word, 0 where none is given."""
        spread = np.zeros(len(self.words))
        for word, value in values.items():
            if word in self.rows:
                spread[self.rows[word]] = value
        return spread


def starting(words: list[str], letters: str) -> slice:
    """Those of the sorted words that start with these letters."""
    return slice(bisect_left(words, letters), bisect_left(words, letters + _LAST))
