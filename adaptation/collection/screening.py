"""Deciding which fetched documents join the corpus: by their language, their topic and what they repeat."""

import hashlib
import zlib
from collections.abc import Sequence

import numpy as np

from adaptation.collection.topic import Topic
from adaptation.ngram.sentences import MARKERS
from adaptation.support.arrays import Ints
from adaptation.text.languages.profile import Profile

LEAST_COMMON_SHARE = 0.3  # Maergner et al., section 3.1
_LEAST_WORDS = 10
_SHINGLE = 5  # words
_SAMPLING = 8  # one shingle in this many stands for a document
_LEAST_SHINGLES = 6
_MOST_OVERLAP = 0.8


class Screen:
    """Judges documents in turn. Of two that repeat each other, the first stays."""

    def __init__(self, words: Sequence[str], profile: Profile, slides: Ints) -> None:
        self._profile, self._topic = profile, Topic(words, profile, slides)
        self._common = np.array([word in profile.common_words for word in words])
        self._hashes = np.array([zlib.crc32(word.encode()) for word in words], np.uint64)
        self._whole: set[bytes] = set()
        self._shingles: set[int] = set()

    def objection(self, tokens: Ints, language: str | None, named: bool = False) -> str:
        """Why the document is dropped, or an empty string.

        `language` is what its text was identified as. One that the user has `named` need not be like the slides.
        """
        words = tokens[tokens >= len(MARKERS)]
        if len(words) < _LEAST_WORDS:
            return "too little text"
        # Related languages share enough frequent words to pass the paper's test, so both tests apply.
        if language not in (None, self._profile.code):
            return f"other language ({language})"
        if self._common[words].mean() < LEAST_COMMON_SHARE:
            return "too few topic-independent words"
        if not named and not self._topic.includes(words):
            return "unrelated to the slides"
        return self._repetition(words)

    def _repetition(self, words: Ints) -> str:
        hashes = self._hashes[words]
        whole = hashlib.blake2b(hashes.tobytes(), digest_size=16).digest()
        if whole in self._whole:
            return "duplicate"
        mixed = np.zeros(len(words) - _SHINGLE + 1, np.uint64)
        for offset in range(_SHINGLE):
            mixed = (mixed + hashes[offset : offset + len(mixed)]) * np.uint64(0x9E3779B97F4A7C15)
        shingles = set(mixed[mixed < np.uint64(2**64 // _SAMPLING)].tolist())
        if len(shingles) >= _LEAST_SHINGLES and len(shingles & self._shingles) >= _MOST_OVERLAP * len(shingles):
            return "near-duplicate"
        self._whole.add(whole)
        self._shingles |= shingles
        return ""
