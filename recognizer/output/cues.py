"""Grouping words into captions: at most two lines of 42 characters, 1 to 7 seconds, broken at clauses."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

from recognizer.output.sentences import sentence_ends
from recognizer.transcript import Seconds, Transcript, Word

LINE = 42
SHORTEST: Seconds = 1.0
LONGEST: Seconds = 7.0
_PAUSE: Seconds = 1.5  # no caption spans a longer one
_LINGER: Seconds = 0.3
_OVERLAP: Seconds = 0.01  # less is rounding
_READ_A_SECOND = 17  # characters; a caption stays that long where the next one leaves room
HURRIED_A_SECOND = 25
# Words that open a clause or phrase, and so belong with what follows them.
_OPENERS = frozenset(
    """
    and but or so because which that who when where while if although with for from to in on of as und aber oder
    weil dass wenn denn als mit für von zu auf et mais ou donc car qui que quand si avec pour dans
    pero porque cuando para con del
    """.split()
)
_ARTICLES = frozenset(
    """
    a an the this our der die das den dem ein eine einen le la les un une des du el los las una
    """.split()
)


@dataclass(frozen=True)
class Cue:
    start: Seconds
    end: Seconds
    lines: tuple[str, ...]
    words: tuple[Word, ...]

    @property
    def speaker(self) -> int | None:
        return self.words[0].speaker


class _Break(NamedTuple):
    """A word, and the cost of a break after it, which is 0 at a sentence's end."""

    word: Word
    cost: float


def make_cues(transcript: Transcript) -> list[Cue]:
    """In order, never overlapping, and each of one speaker. Where speech leaves too little room, captions lag."""
    if transcript.captions:
        return _settled_cues(transcript)
    groups = _groups(_breaks(_in_turn(transcript.words), transcript.language))
    cues: list[Cue] = []
    for group, following in zip(groups, [*groups[1:], None], strict=False):
        free = cues[-1].end if cues else 0
        words, lines = tuple(entry.word for entry in group), _lines(group)[0]
        limit = following[0].word.start if following else max(transcript.duration, words[-1].end)
        start = round(max(min(words[0].start, limit - SHORTEST), free), 3)
        wanted = max(words[-1].end + _LINGER, start + len(" ".join(lines)) / _READ_A_SECOND)
        end = min(max(min(wanted, limit), start + SHORTEST), start + LONGEST)
        cues.append(Cue(start, round(end, 3), lines, words))
    return cues


def _settled_cues(transcript: Transcript) -> list[Cue]:
    """One that two lines cannot hold gets more."""
    cues, bounds = [], accumulate((caption.words for caption in transcript.captions), initial=0)
    for caption, first in zip(transcript.captions, bounds, strict=False):
        if words := transcript.words[first : first + caption.words]:
            lines, cost = _lines(_breaks(words, transcript.language))
            if cost == math.inf or any(len(word.text) > LINE for word in words):
                text = " ".join(word.text for word in words)
                lines = tuple(textwrap.wrap(text, LINE, break_long_words=False, break_on_hyphens=False))
            cues.append(Cue(caption.start, caption.end, lines, words))
    return cues


def _in_turn(words: Sequence[Word]) -> list[Word]:
    """With words that are spoken over earlier ones moved behind those, as fast as they can be read."""
    moved: list[Word] = []
    for word in words:
        if moved and word.start < moved[-1].end - _OVERLAP:
            start = moved[-1].end
            word = replace(word, start=start, end=max(word.end, start + (len(word.text) + 1) / HURRIED_A_SECOND))
        moved.append(word)
    return moved


def broken_limits(text: str, seconds: Seconds) -> list[str]:
    """Of a caption that a person may have changed, in words for that person."""
    limits = {
        "over two lines": len(text) > LINE and len(textwrap.wrap(text, LINE, break_on_hyphens=False)) > 2,
        "under a second": seconds < SHORTEST - _OVERLAP,
        "over seven seconds": seconds > LONGEST + _OVERLAP,
        "too fast to read": len(text) > HURRIED_A_SECOND * max(seconds, SHORTEST),
    }
    return [limit for limit, broken in limits.items() if broken and text]


def cues_between(words: Sequence[Word], start: Seconds, end: Seconds) -> list[Cue]:
    """A caption whose text a person may have changed: one cue, or several if it has outgrown two lines."""
    parts = _breaks(words, None)
    groups = _groups(parts) if _lines(parts)[1] == math.inf else [parts] * bool(parts)
    times = [start + (end - start) * count / max(len(parts), 1) for count in accumulate(map(len, groups), initial=0)]
    return [
        Cue(times[place], times[place + 1], _lines(group)[0], tuple(entry.word for entry in group))
        for place, group in enumerate(groups)
    ]


def _fitting(word: Word) -> list[Word]:
    """A word longer than a line, such as an address, in parts that fit."""
    parts = [word.text[start : start + LINE] for start in range(0, len(word.text), LINE)]
    if len(parts) < 2:
        return [word] * len(parts)
    each = (word.end - word.start) / len(parts)
    return [
        replace(word, text=part, start=word.start + place * each, end=word.start + (place + 1) * each)
        for place, part in enumerate(parts)
    ]


def _breaks(words: Sequence[Word], language: str | None) -> list[_Break]:
    parts = [part for word in words for part in _fitting(word)]
    ends = sentence_ends([part.text for part in parts], language)
    return [
        _Break(part, 0 if ends[place] or part is parts[-1] else _break_cost(part, parts[place + 1]))
        for place, part in enumerate(parts)
    ]


def _break_cost(before: Word, after: Word) -> float:
    """Inside a sentence, where a full stop is that of a title or an initial, which belongs with the name."""
    ending = before.text.rstrip("\"'”»)")[-1:]
    if ending == "." and not before.text.endswith("..") and after.text[:1].isupper():
        return 10
    cost = 1.5 if ending in ",;:.…" else 3 if after.text.lower() in _OPENERS else 5
    cost += 3 * (before.text.lower() in _ARTICLES or before.text.lower() in _OPENERS)
    return cost / (1 + 3 * max(0, after.start - before.end))


def _lines(words: Sequence[_Break]) -> tuple[tuple[str, ...], float]:
    """The best layout and its cost, which is infinite if two lines cannot hold the words."""
    text = " ".join(entry.word.text for entry in words)
    if len(text) <= LINE:
        return (text,), 0
    best: tuple[tuple[str, ...], float] = (text,), math.inf
    length = -1
    for before in words[:-1]:
        length += len(before.word.text) + 1
        rest = len(text) - length - 1
        if max(length, rest) <= LINE and (cost := before.cost / 3 + abs(length - rest) / LINE) < best[1]:
            best = (text[:length], text[length + 1 :]), cost
    return best


def _groups(breaks: Sequence[_Break]) -> list[Sequence[_Break]]:
    """The cheapest division, by dynamic programming."""
    words = [entry.word for entry in breaks]
    best: list[tuple[float, int]] = [(0, 0)]  # for each number of words: the cost, and where the last caption starts
    for end in range(1, len(words) + 1):
        closing = breaks[end - 1].cost
        room = words[end].start if end < len(words) else math.inf
        options, inner = [], 0.0
        for start in reversed(range(end)):
            layout = _lines(breaks[start:end])[1]
            if start < end - 1:
                too_long = words[end - 1].end - words[start].start > LONGEST
                parted = (
                    words[start + 1].start - words[start].end > _PAUSE or words[start].speaker != words[end - 1].speaker
                )
                if too_long or parted or layout == math.inf:
                    break
                inner += 3 * (breaks[start].cost == 0)  # a sentence ends inside
            hurried = 50 * (room - words[start].start < SHORTEST)
            options.append((best[start][0] + 2 + closing + layout + inner + hurried, start))
        best.append(min(options))
    groups, end = [], len(words)
    while end:
        groups.append(breaks[best[end][1] : end])
        end = best[end][1]
    return groups[::-1]
