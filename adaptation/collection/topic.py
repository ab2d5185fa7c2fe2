"""Whether a document has anything to do with the slides.

It is judged by itself, never against the other documents, so the best of a bad lot is dropped too. Only words outside
the topic-independent vocabulary count: over all words, any long text is close to any wordy deck.
"""

from collections.abc import Sequence

import numpy as np

from adaptation.ngram.sentences import MARKERS
from adaptation.support.arrays import Ints
from adaptation.text.languages.profile import Profile

LEAST_COSINE = 0.02
LEAST_COVERAGE = 0.3  # of the slides' weight; a deck of a few words has a low cosine with every document
_COMMONEST, _JARGON, _RAREST = 1e-3, 3e-6, 1e-7  # frequencies in general text


class Topic:
    def __init__(self, words: Sequence[str], profile: Profile, slides: Ints) -> None:
        """`slides` and every document are numbers of these words."""
        general = np.array([profile.frequencies.get(word, 0) for word in words])
        self._rarity = np.log(_COMMONEST / np.clip(general, _RAREST, _COMMONEST))
        self._rarity *= [len(word) > 2 and profile.unelided(word) not in profile.common_words for word in words]
        self._rarity[: len(MARKERS)] = 0
        weights = np.log1p(np.bincount(slides, minlength=len(words))) * self._rarity
        self._slides = weights / (np.linalg.norm(weights) or 1)
        self._judges = bool(weights.any())

    def includes(self, document: Ints) -> bool:
        present, counts = np.unique(document, return_counts=True)
        weights, slides = np.log1p(counts) * self._rarity[present], self._slides[present]
        if not self._judges or slides @ slides >= LEAST_COVERAGE:
            return True
        shares = slides * weights / (np.linalg.norm(weights) or 1)  # each word's part of the cosine
        # One shared word may have another sense there ("cycle"), unless it is a rare one.
        doubtful = shares.max() if self._rarity[present[shares.argmax()]] < np.log(_COMMONEST / _JARGON) else 0
        return bool(shares.sum() >= LEAST_COSINE and shares.sum() - doubtful >= LEAST_COSINE / 2)
