"""Lining a draft's words up with those that our engine heard, by their spoken forms."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from rapidfuzz.distance import Indel, Levenshtein

from adaptation.text.normalizer import Normalizer

_ANCHOR = 3  # agreeing words in a row, which are no coincidence
_MOST_CELLS = 40_000  # of a table of words between two anchors; a larger stretch stays in one piece
_OPEN, _GO_ON = 0.9, 0.35  # the cost of leaving a word out, and of each further one
_SHAPES = [(1, 1), (1, 2), (2, 1), (1, 3), (3, 1), (2, 2), (1, 4), (4, 1)]


class Pair(NamedTuple):
    """Places among the draft's words and among ours that cover the same speech. One of them may be empty."""

    draft: range
    heard: range
    same: bool = False  # whether they are spoken with the same letters


def spoken_forms(texts: Sequence[str], normalizer: Normalizer) -> list[str]:
    """Each word's letters as it is spoken, so that `25`, `k-means` and `Don't` match however they are written."""
    known = {
        text: re.sub(r"[\W_]", "", "".join(normalizer.words(text)) or text.lower()) for text in dict.fromkeys(texts)
    }
    return [known[text] for text in texts]


def align(draft: Sequence[str], heard: Sequence[str]) -> list[Pair]:
    """Pairs that cover both in order. Words without a spoken form are paired with nothing."""
    said = [place for place, form in enumerate(draft) if form]
    numbers: dict[str, int] = {}
    first, second = ([numbers.setdefault(form, len(numbers)) for form in side] for side in (filter(None, draft), heard))
    blocks = [block for block in Levenshtein.opcodes(first, second).as_matching_blocks() if block.size >= _ANCHOR]
    # An anchor's outer words are aligned again with what lies beside them: "the" may be either end of a skip.
    anchors = [(said[block.a + step], block.b + step) for block in blocks for step in range(1, block.size - 1)]
    pairs = []
    for (before, above), (after, below) in pairwise([(-1, -1), *anchors, (len(draft), len(heard))]):
        pairs += _between(draft, heard, range(before + 1, after), range(above + 1, below))
        if after < len(draft):
            pairs.append(Pair(range(after, after + 1), range(below, below + 1), True))
    return pairs


def agreement(pairs: Sequence[Pair]) -> float:
    """The share of words that agree, in runs that are no coincidence.

    Either text may cover only a part of the other, so the longer one counts only from the first such run to the last.
    """
    runs = [list(run) for same, run in groupby(pairs, lambda pair: pair.same) if same]
    agreeing = [pair for run in runs if len(run) >= _ANCHOR for pair in run]
    if not agreeing:
        return 0.0
    first, last = agreeing[0], agreeing[-1]
    shorter = min(pairs[-1].draft.stop, pairs[-1].heard.stop)
    spanned = max(last.draft.stop - first.draft.start, last.heard.stop - first.heard.start)
    return len(agreeing) / max(shorter, spanned)


def _between(draft: Sequence[str], heard: Sequence[str], left: range, right: range) -> list[Pair]:
    """The cheapest division into words that are alike, several of which may match one, and runs that are left out."""
    if not left or not right or len(left) * len(right) > _MOST_CELLS:
        return [Pair(left, right)] * bool(left or right)
    first, second = draft[left.start : left.stop], heard[right.start : right.stop]
    # By the words used of each side, and the side whose words were last left out: the cost, and the state before.
    best: dict[tuple[int, int, int], tuple[float, tuple[int, int, int]]] = {(0, 0, 0): (0.0, (0, 0, 0))}
    for row in range(len(first) + 1):
        for column in range(len(second) + 1):
            states = [state for side in range(3) if (state := (row, column, side)) in best]
            for following, cost, gap in _moves(first, second, row, column):
                total, state = min(
                    (best[state][0] + cost + gap * (state[2] != following[2]), state) for state in states
                )
                if following not in best or total < best[following][0]:
                    best[following] = total, state
    ends = [state for side in range(3) if (state := (len(first), len(second), side)) in best]
    path = [min(ends, key=best.__getitem__)]
    while path[-1] != (0, 0, 0):
        path.append(best[path[-1]][1])
    cuts = [state for state, after in zip(path[::-1], [*path[-2::-1], None], strict=True) if _ends_pair(state, after)]
    return [
        Pair(
            left[old[0] : new[0]],
            right[old[1] : new[1]],
            not new[2] and "".join(first[old[0] : new[0]]) == "".join(second[old[1] : new[1]]),
        )
        for old, new in pairwise(cuts)
    ]


def _ends_pair(state: tuple[int, int, int], after: tuple[int, int, int] | None) -> bool:
    return not state[2] or not after or after[2] != state[2]


def _moves(
    first: Sequence[str], second: Sequence[str], row: int, column: int
) -> Iterator[tuple[tuple[int, int, int], float, float]]:
    """Each with its cost, and what it costs more unless it carries on a run of the same kind."""
    if row < len(first):
        yield (row + 1, column, 1), _GO_ON * bool(first[row]), (_OPEN - _GO_ON) * bool(first[row])
    if column < len(second):
        yield (row, column + 1, 2), _GO_ON, _OPEN - _GO_ON
    for rows, columns in _SHAPES:
        ours, theirs = second[column : column + columns], first[row : row + rows]
        if len(theirs) == rows and len(ours) == columns and all(theirs):
            if rows + columns > 2 and (ours[0] == theirs[0] or ours[-1] == theirs[-1]):
                continue  # a word that agrees is a pair of its own
            distance = Indel.normalized_distance("".join(theirs), "".join(ours))
            yield (
                (row + rows, column + columns, 0),
                distance * (0.9 + 0.35 * (rows + columns - 1)) + 0.12 * (rows + columns - 2),
                0.0,
            )
