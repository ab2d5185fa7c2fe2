"""Where the spaces are in a line of glyphs. Gaps are shares of the font size."""

import statistics
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise

from adaptation.readers.cleaning import could_be_a_word, known_share

_SPACE = 0.14
_TIGHT_SPACE = 0.06  # in a line that was squeezed to fit
_OVERLAP = -0.2  # more than any kerning: the font's widths include room that the file takes back after each letter
_SPREAD = 0.08  # a usual gap above this means that the letters may be spaced out


def spaces_before(letters: Sequence[str], gaps: Sequence[float], drawn: Sequence[bool]) -> list[bool]:
    """For each glyph, from the gap before it and from whether the file draws a space there.

    In a letter-spaced line, gaps count from its usual one, provided that this gives words.
    """

    def spaces(least: float, gaps: Sequence[float] = gaps) -> list[bool]:
        return [space or gap > least for gap, space in zip(gaps, drawn, strict=True)]

    def text(spaced: Sequence[bool]) -> str:
        return "".join(" " * space + letter for letter, space in zip(letters, spaced, strict=True))

    usual = _parted(letters, spaces(_SPACE), spaces(_SPACE, _without_overlap(gaps, drawn)), _reads_as_well)
    inner = [
        gap
        for before, letter, gap, space in zip(letters, letters[1:], gaps[1:], drawn[1:], strict=False)
        if before.isalpha() and letter.isalpha() and not space
    ]
    if len(inner) < 3:
        return usual
    tracking = statistics.median(inner)
    if tracking <= _SPREAD:
        return _parted(letters, usual, spaces(_TIGHT_SPACE), _becomes_words)
    other = spaces(tracking + _SPACE)
    longest = max(("".join(run) for alpha, run in groupby(text(other), str.isalpha) if alpha), key=len)
    gain = known_share(text(other)) - known_share(text(usual))
    return other if gain > 0.1 or (gain >= 0 and len(longest) > 3 and could_be_a_word(longest)) else usual


def _parted(
    letters: Sequence[str], sure: list[bool], doubtful: list[bool], better: Callable[[str, str], bool]
) -> list[bool]:
    """The sure spaces, and between each two of them the doubtful ones if the text is better with those."""
    chosen = list(sure)
    for start, end in pairwise([0, *(place for place in range(1, len(sure)) if sure[place]), len(sure)]):
        if any(doubtful[start + 1 : end]):
            parted = "".join(" " * doubtful[place] + letters[place] for place in range(start, end))
            if better("".join(letters[start:end]), parted):
                chosen[start + 1 : end] = doubtful[start + 1 : end]
    return chosen


def _reads_as_well(whole: str, parted: str) -> bool:
    return known_share(parted) >= max(known_share(whole), 0.3)


def _becomes_words(whole: str, parted: str) -> bool:
    return sum(map(str.isalpha, whole)) > 4 and known_share(whole) < 0.5 and known_share(parted) > 0.75


def _without_overlap(gaps: Sequence[float], drawn: Sequence[bool]) -> list[float]:
    """The last of a run of overlapping letters also ends sooner than its box says."""
    real = list(gaps)
    for place in range(2, len(gaps)):
        before, earlier = gaps[place - 1], gaps[place - 2]
        steady = abs(before - earlier) < 0.1 or before < 1.5 * _OVERLAP
        if before < _OVERLAP and steady and not drawn[place - 1]:
            real[place] -= before
    return real
