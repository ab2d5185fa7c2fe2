"""Of hypotheses that reach the same place in the audio with the same last words, only the best goes on.

That keeps the beam for real alternatives, and the others become the branches of the lattice.
"""

import re
from itertools import islice

from recognizer.search.hypothesis import Hypothesis
from recognizer.search.pieces import Pieces

_MEMORY = 10  # tokens by which one hypothesis may reach a meeting later than another
_UNSPOKEN = re.compile(rb"[^\w \x80-\xff]")


class Meetings:
    """Where hypotheses start a word, by their last words. Some get there in fewer tokens than others."""

    def __init__(self, pieces: Pieces, history: int, near: int) -> None:
        self._texts, self._history, self._near = pieces.texts, history, near
        self._within: set[tuple[bytes, ...]] = set()  # of this step
        self._first: dict[tuple[bytes, ...], Hypothesis] = {}

    def admit(self, new: Hypothesis, room: bool) -> bool:
        """Whether it goes on. If it meets a better one, it becomes that one's rival instead."""
        if not self._texts[new.token].startswith(b" "):
            # Within a word, one that differs from a better one only in case or earlier pieces adds nothing.
            key = (self._texts[new.token].lower(), *self._last_words(new))
            twin = key in self._within and bool(_UNSPOKEN.sub(b"", key[0]))
            self._within.add(key)
            return room and not twin
        key = self._last_words(new)
        old = self._first.get(key)
        if old and abs(old.place.reached - new.place.reached) <= self._near and _apart(old, new):
            if old.score >= new.score:
                old.rivals.append(new)
                return False
            if room:
                new.rivals, old.beaten = [old, *old.rivals], True
        if room:
            self._first[key] = new
        return room

    def survivors(self, live: list[tuple[int, Hypothesis]]) -> list[tuple[int, Hypothesis]]:
        """Without the descendants of those that were beaten. Meetings that lead nowhere any more are forgotten."""
        self._within.clear()
        recent = [(entry, list(islice(entry[1].lineage(), _MEMORY))) for entry in live]
        recent = [(entry, line) for entry, line in recent if not any(earlier.beaten for earlier in line)]
        alive = {earlier for _, line in recent for earlier in line}
        self._first = {key: old for key, old in self._first.items() if old in alive}
        return [entry for entry, _ in recent]

    def _last_words(self, hypothesis: Hypothesis) -> tuple[bytes, ...]:
        text = b""
        for earlier in hypothesis.lineage():
            text = self._texts[earlier.token] + text
            if text.count(b" ") > self._history:
                break
        return tuple(_UNSPOKEN.sub(b"", text.lower().replace(b"-", b" ")).split())


def _apart(old: Hypothesis, new: Hypothesis) -> bool:
    """Whether the new one is no mere repetition of the old."""
    return all(earlier is not old for earlier in islice(new.lineage(), _MEMORY + 1))
