"""What was said in each segment, from the engine's own words and a transcript of the recording.

Where the two agree, the engine's way of writing stays. A voice so learns from the wrong words alone, and not how a
caption file writes numbers or a script ends its sentences.
"""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from adaptation.text.normalizer import Normalizer
from recognizer.drafts.alignment import Pair, align, spoken_forms

_MOST_UNMATCHED = 3  # words more on one side than on the other, in a run that differs
_MOST_DIFFERENT = 0.5  # of a segment's words
_EDGES = re.compile(r"(\W*)(.*?)(\W*)", re.DOTALL)
_PLAIN = re.compile(r"[^\W\d_]+(?:['’-][^\W\d_]+)*|\d+")


class Label(NamedTuple):
    text: str
    trusted: bool = True  # otherwise it only leads on to the next word, and is not learned
    written: str = ""  # what the transcript has in an untrusted word's place


def label_segments(
    heard: Sequence[Sequence[str]], written: Sequence[str], normalizer: Normalizer
) -> list[list[Label] | None]:
    """For each segment's words; None for one that the transcript does not match."""
    words = [word for segment in heard for word in segment]
    owners = [number for number, segment in enumerate(heard) for _ in segment]
    if not words:
        return [None] * len(heard)
    written = [word for word in written if any(map(str.isalnum, word))]
    if not any(map(str.islower, "".join(written))):
        written = [word.lower() for word in written]
    pairs = align(spoken_forms(written, normalizer), spoken_forms(words, normalizer))
    labels: list[list[Label]] = [[] for _ in heard]
    different, dropped = [0] * len(heard), set[int]()
    for same, group in groupby(pairs, lambda pair: pair.same):
        run = list(group)
        unmatched = abs(sum(len(pair.draft) - len(pair.heard) for pair in run))
        for pair in run:
            touched = _touched(pair, owners)
            if len(touched) > 1 and not pair.heard and unmatched > _MOST_UNMATCHED:
                continue  # a passage of the script that was left out, in a pause
            if (len(touched) > 1 and not same) or (unmatched > _MOST_UNMATCHED and not same):
                dropped |= touched
            if same:
                for place in pair.heard:
                    labels[owners[place]].append(Label(words[place]))
            elif touched:
                own = labels[min(touched)]
                own += _corrected([words[place] for place in pair.heard], [written[place] for place in pair.draft], own)
                different[min(touched)] += len(pair.heard)
    return [
        own if own and number not in dropped and different[number] <= _MOST_DIFFERENT * len(heard[number]) else None
        for number, own in enumerate(labels)
    ]


def _touched(pair: Pair, owners: Sequence[int]) -> set[int]:
    """The segments that a pair's words may lie in. Before the first word and after the last there is only a pause."""
    places = pair.heard or (pair.heard.start - 1, pair.heard.start)
    return {owners[place] if 0 <= place < len(owners) else -1 for place in places}


def _corrected(heard: Sequence[str], written: Sequence[str], before: Sequence[Label]) -> list[Label]:
    """The written words, with the punctuation of the heard ones."""
    cores = [_parts(word)[1] for word in written]
    if not cores or not all(map(_PLAIN.fullmatch, cores)):
        # Scripts lack fillers and repeats, and do not show how an address or a formula was said.
        return [Label(word, False, "" if place else " ".join(written)) for place, word in enumerate(heard)]
    if heard and heard[0][:1].isupper() and (not before or before[-1].text.endswith((".", "?", "!"))):
        cores[0] = cores[0][0].upper() + cores[0][1:]
    cores[-1] += _parts(heard[-1])[2] if heard else ""
    return [Label(core.replace("’", "'")) for core in cores]


def _parts(word: str) -> tuple[str, ...]:
    """The punctuation before, the word itself, and the punctuation after."""
    match = _EDGES.fullmatch(word)
    assert match
    return match.groups()
