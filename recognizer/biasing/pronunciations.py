"""How words sound, roughly enough that a misheard term is found from what was heard instead."""

import re
from collections.abc import Sequence

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from adaptation.support.arrays import Floats
from adaptation.text.files import read_lines
from recognizer.biasing.lecture import Lecture

# A letter for each phone of the English lexicon. Other lexicons' words, and unknown ones, go by their letters.
_PHONES = dict(
    pair.split(":")
    for pair in """
    AA:a AE:a AH:e AO:o AW:au AY:ai EH:e ER:er EY:ei IH:i IY:i OW:o OY:oi UH:u UW:u B:b CH:tx D:d DH:d F:f G:g HH:h
    JH:dx K:k L:l M:m N:n NG:n P:p R:r S:s SH:x T:t TH:t V:v W:u Y:i Z:s ZH:x
    """.split()
)
_SPELLING = [
    (re.compile(pattern), sound)
    for pattern, sound in (
        ("x", "ks"),
        ("s?ch|sh|ti(?=on)", "x"),
        ("ph", "f"),
        ("c(?=[eiy])|z", "s"),
        ("c|q", "k"),
        ("y|ee|ea", "i"),
        ("w|oo", "u"),
        (r"(?<=[^\Waeiou])h|(?<=\w\w[^\Waeiou])e$|\W", ""),
        (r"(.)\1", r"\1"),
    )
]
_ROUGHLY = str.maketrans("aeioubdgvmx", "aaaaaptkfns")  # sounds that are easily taken for each other


class Pronunciations:
    def __init__(self, lecture: Lecture) -> None:
        lines = read_lines(lecture.model.lexicon) if lecture.model and lecture.language == "en" else ()
        self._phones = dict(line.partition(" ")[::2] for line in lines)
        self._known: dict[str, str] = {}

    def of(self, word: str) -> str:
        if word not in self._known:
            sound = "".join(_PHONES.get(phone, "") for phone in self._phones.get(word, "").split())
            self._known[word] = sound or sound_by_letters(word)
        return self._known[word]


def sound_by_letters(word: str) -> str:
    for pattern, replacement in _SPELLING:
        word = pattern.sub(replacement, word)
    return word


def likeness(heard: Sequence[str], wanted: Sequence[str]) -> Floats:
    """From 0 to 1, for each pair of sounds. A near sound costs half of what a different one does."""
    exact = process.cdist(heard, wanted, scorer=Levenshtein.normalized_similarity)
    rough = ([sound.translate(_ROUGHLY) for sound in sounds] for sounds in (heard, wanted))
    return np.asarray((exact + process.cdist(*rough, scorer=Levenshtein.normalized_similarity)) / 2)
