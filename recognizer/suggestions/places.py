"""Searching a transcript for what sounds like a term."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from adaptation.text.normalizer import Normalizer
from recognizer.biasing.pronunciations import likeness, sound_by_letters
from recognizer.transcript import Word

_FURTHER_WORDS = 2  # that a term may have been heard as, beyond its own
_LEAST = 0.6  # likeness, with what a place gains for its doubt
_DOUBT = 0.15  # likeness that a place gains for having no confidence
_SECOND_HAND = 0.92  # of the likeness to what was misheard
_CUTS = 2  # ways to bound one place


class Span(NamedTuple):
    words: range
    like_term: float  # from 0 to 1
    like_misheard: float
    forms: tuple[str, ...]  # of the term, as they are written: the one that sounds most like it, and the typed one


Place = list[Span]  # overlapping ones, the most alike first


class Sought:
    """A term in all its forms."""

    def __init__(self, normalizer: Normalizer, term: str, misheard: str) -> None:
        self.term, self.misheard, self.profile = term, misheard, normalizer.profile
        self.spoken = cache(lambda text: tuple(normalizer.words(text)))
        self.sound = cache(lambda text: "".join(map(sound_by_letters, self.spoken(text))))
        *first, last = self.spoken(term) or ("",)
        self.longest = len(first) + 1 + _FURTHER_WORDS
        self.forms = {(*first, last): term}
        self.usual = [term]  # the forms that may be suggested
        for other in self.profile.forms(last) if term.lower().endswith(last) else ():
            shared = max(size for size in range(len(last) + 1) if other.startswith(last[:size]))
            self.forms[(*first, other)] = written = term[: len(term) - len(last) + shared] + other[shared:]
            if other in self.profile.inflect(last) or (other in self.profile.frequencies and "'" not in other):
                self.usual.append(written)


def find_places(words: Sequence[Word], sought: Sought) -> list[Place]:
    """The likeliest first. None overlaps another, or a place where the term stands already."""
    spoken, sounds = [sought.spoken(word.text) for word in words], [sought.sound(word.text) for word in words]
    spans = [
        range(first, last + 1)
        for first in range(len(words))
        for last in range(first, min(first + sought.longest, len(words)))
        if sounds[first] and sounds[last]
    ]
    if not spans or not sought.sound(sought.term):
        return []
    wanted = [sought.sound(text) for text in (sought.misheard, *sought.usual)]
    alike = likeness(["".join(sounds[span.start : span.stop]) for span in spans], wanted)
    scores = np.maximum(alike[:, 1:].max(axis=1), _SECOND_HAND * alike[:, 0])
    rows = np.flatnonzero(scores >= _LEAST - _DOUBT).tolist()
    right = {
        at for row in rows if sum(spoken[spans[row].start : spans[row].stop], ()) in sought.forms for at in spans[row]
    }
    ranks = {row: scores[row] + _DOUBT * (1 - min(words[at].confidence for at in spans[row])) for row in rows}
    places: list[Place] = []
    owners: dict[int, int] = {}  # of each word
    for row in sorted(rows, key=lambda row: -ranks[row]):
        touched = {owners[at] for at in spans[row] if at in owners}
        if len(touched) > 1 or not right.isdisjoint(spans[row]) or (not touched and ranks[row] < _LEAST):
            continue
        if not touched:
            touched.add(len(places))
            places.append([])
        if len(places[place := touched.pop()]) < _CUTS:
            forms = tuple(dict.fromkeys([sought.usual[int(alike[row, 1:].argmax())], sought.term]))
            places[place].append(Span(spans[row], float(alike[row, 1:].max()), float(alike[row, 0]), forms))
            owners |= dict.fromkeys(spans[row], place)
    return places
