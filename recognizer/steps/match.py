"""Noticing that a recording is not of the lecture that the model was made for."""

from collections.abc import Iterable

import numpy as np

from recognizer.biasing.lecture import Lecture
from recognizer.lattice.graph import bare
from recognizer.transcript import Word

_UNCOMMON = 1e-4
_LIFT = 20  # how much commoner than in general the documents have a word that belongs to the topic
_LEAST_WORDS = 20  # uncommon ones, to judge by
_LEAST_SHARE = 0.07  # of them belong to the topic; in a lecture's own recording it is mostly over 0.3


def is_another_lecture(lecture: Lecture, words: Iterable[Word]) -> bool:
    unigrams = lecture.unigrams
    rows = np.array([row for word in words if (row := unigrams.rows.get(bare(word.text))) is not None], int)
    rows = rows[unigrams.general[rows] < _UNCOMMON]
    topical = (unigrams.slides[rows] > 0) | (unigrams.documents[rows] > _LIFT * unigrams.general[rows])
    return len(rows) >= _LEAST_WORDS and not lecture.added and bool(topical.mean() < _LEAST_SHARE)
