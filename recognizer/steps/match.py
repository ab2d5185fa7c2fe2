"""Withdraw the lecture model if the recording is of another lecture."""

from collections.abc import Iterable
from dataclasses import replace

from recognizer.biasing.lecture import Lecture
from recognizer.decoding import Decoding
from recognizer.engines.base import BeamDecoder
from recognizer.lattice.graph import bare
from recognizer.transcript import Word

_LIFT = 20  # how much commoner than in general the documents have a word that belongs to the topic
_LEAST_WORDS = 20  # uncommon ones, to judge by
_LEAST_SHARE = 0.07  # of them belong to the topic; in a lecture's own recording it is mostly over 0.3


MISMATCH = (
    "the recording has hardly any of the lecture's terms, so they were not favoured; check that it is this lecture"
)


def apply(decoding: Decoding) -> Decoding:
    """Only a neural decoder has a language model of its own to fall back on."""
    lecture = decoding.bias.lecture
    if not (lecture and isinstance(decoding.engine, BeamDecoder) and is_another_lecture(lecture, decoding.all_words())):
        return decoding
    plain = decoding.rescored("withdrawn", lambda _, lattice: lattice.without_language(), decoding.numbers)
    return replace(plain, bias=replace(plain.bias, lecture=None), warnings=(*plain.warnings, MISMATCH))


def is_another_lecture(lecture: Lecture, words: Iterable[Word]) -> bool:
    unigrams = lecture.unigrams
    rows = unigrams.uncommon_rows(bare(word.text) for word in words)
    topical = (unigrams.slides[rows] > 0) | (unigrams.documents[rows] > _LIFT * unigrams.general[rows])
    return len(rows) >= _LEAST_WORDS and not lecture.added and bool(topical.mean() < _LEAST_SHARE)
