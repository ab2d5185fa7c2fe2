"""Telling a decoder's loop from words that the speaker really repeats."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from adaptation.support.arrays import Floats
from recognizer.search.hypothesis import Hypothesis
from recognizer.search.pieces import Pieces
from recognizer.search.timing import align
from recognizer.transcript import Seconds

_LONGEST = 12  # tokens in a round
_MOST_ROUNDS = 8
_SHORTEST_WORD: Seconds = 0.2


class Loop(NamedTuple):
    token: int  # that would carry it on
    complete: bool = False  # whether the rounds so far are real, and fill the segment


def find_loop(hypothesis: Hypothesis, pieces: Pieces, spoken: Floats | None) -> Loop | None:
    """A fourth or later round of the same words is a loop, unless the audio has room for it.

    `spoken` has the seconds of speech before each frame.
    """
    latest = [earlier.token for earlier in islice(hypothesis.lineage(), 3 * _LONGEST)]
    for period in range(1, len(latest) // 3 + 1):
        if latest[0] == latest[period] and latest[: 2 * period] == latest[period : 3 * period]:
            words = sum(b" " in pieces.texts[token] for token in latest[:period])
            if not words:
                return None
            rounds, room = (0, None) if spoken is None else _rounds(hypothesis, period, words, spoken)
            if room and rounds < _MOST_ROUNDS:
                return None
            return Loop(latest[period - 1], complete=room is False)
    return None


def _rounds(hypothesis: Hypothesis, period: int, words: int, spoken: Floats) -> tuple[int, bool | None]:
    """How many there are, and whether at their pace the segment holds more. None if one is too short for speech."""
    path = list(hypothesis.lineage())[::-1]
    first = len(path) - 3 * period
    while first and path[first - 1].token == path[first - 1 + period].token:
        first -= 1
    rounds = (len(path) - first) // period
    bounds = align(np.array([earlier.attention for earlier in path]))
    starts = spoken[np.minimum(bounds[first::period][:rounds], len(spoken) - 1)]
    lengths = np.diff(starts)
    if lengths.min() < _SHORTEST_WORD * words:
        return rounds, None
    return rounds, bool(starts[0] + (rounds + 0.6) * np.median(lengths) <= spoken[-1])
