"""Beam search over a decoder that advances one token at a time.

Hypotheses that reach the same place in the audio with the same last words are recombined: only the best goes on. That
keeps the beam for real alternatives, and the others become the branches of the lattice.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple, Protocol

import numpy as np

from adaptation.arrays import Floats
from recognizer.search.pieces import Pieces

# Takes each hypothesis's latest token and the row of the previous step that it continues.
# Gives log probabilities (hypotheses, tokens) and attention over the audio (hypotheses, frames).
Step = Callable[[Sequence[int], Sequence[int]], tuple[Floats, Floats]]
_FOCUS = np.ones(5, np.float32)  # frames over which attention is summed to find its peak
_MEMORY = 10  # tokens by which one hypothesis may reach a meeting later than another
_LONGEST_LOOP = 12  # tokens
_UNSPOKEN = re.compile(rb"[^\w \x80-\xff]")


class Scorer(Protocol):
    """Adds outside knowledge to the decoder's scores. Its states are its own business, and never change."""

    def start(self) -> Any: ...

    def hints(self, state: Any) -> Floats:
        """A quick estimate of what each token would add, so that unlikely but promising ones are tried."""

    def advance(self, state: Any, token: int) -> tuple[Any, float]:
        """The state after the token, and everything added so far."""


@dataclass(frozen=True)
class Search:
    width: int = 5
    candidates: int = 8  # tokens tried after each hypothesis
    margin: float = 6.0  # hypotheses this many nats behind the best are dropped
    end_margin: float = 3.0  # a hypothesis may end only where the decoder nearly prefers that
    unpaid_after: int = 3  # tokens without new audio, after which the scorer adds nothing
    stall_after: int = 6  # and after which each further token costs more than the last
    stall_cost: float = 0.5
    loop_cost: float = 5.0  # of each token that carries on what has just been said three times
    history: int = 2  # hypotheses are recombined when they agree in this many words and the start of the next
    near: int = 25  # and are at most this many frames apart


class Place(NamedTuple):
    """How far a hypothesis has got in the audio. A decoder that repeats itself or invents words gets no further."""

    peaks: tuple[int, int] = (0, 0)  # of the attention, for the last two tokens
    reached: int = 0
    stalled: int = 0  # tokens since `reached` grew

    def after(self, attention: Floats) -> "Place":
        peak = int(np.convolve(attention, _FOCUS, "same").argmax())
        steady = sorted((*self.peaks, peak))[1]  # single tokens often glance elsewhere
        return Place((self.peaks[1], peak), max(steady, self.reached), 0 if steady > self.reached else self.stalled + 1)


@dataclass(eq=False, slots=True)
class Hypothesis:
    """A token, and through `parent` all those before it."""

    token: int
    parent: "Hypothesis | None"
    logprob: float  # the decoder's, for this token
    attention: Floats
    score: float
    place: Place
    state: Any  # the scorer's
    added: float = 0.0  # by the scorer, whether paid or not
    rivals: list["Hypothesis"] = field(default_factory=list)  # those that were recombined into it
    beaten: bool = False  # by one that came later

    def lineage(self) -> Iterator["Hypothesis"]:
        """From this token back to the first."""
        hypothesis = self
        while hypothesis.parent:
            yield hypothesis
            hypothesis = hypothesis.parent

    @property
    def tokens(self) -> tuple[int, ...]:
        return tuple(hypothesis.token for hypothesis in self.lineage())[::-1]


def beam_search(
    step: Step, pieces: Pieces, scorer: Scorer | None, search: Search, most_tokens: int
) -> list[Hypothesis]:
    """Hypotheses that end with the end token, best first."""
    for token in pieces.prompt[:-1]:
        step([token], [0])
    root = Hypothesis(pieces.prompt[-1], None, 0, np.zeros(0), 0, Place(), scorer.start() if scorer else None)
    live, length = [(0, root)], 0  # each with the row that it continues
    ended: list[Hypothesis] = []
    meetings = _Meetings(pieces, search)
    while live:
        logprobs, attention = step([hypothesis.token for _, hypothesis in live], [row for row, _ in live])
        logprobs = logprobs[:, : len(pieces.texts)]  # the output layer may be padded
        logprobs[:, pieces.unspeakable] = -np.inf
        options = [
            (row, longer)
            for row, (_, old) in enumerate(live)
            for longer in _extend(old, logprobs[row], attention[row], pieces, scorer, search, length >= most_tokens)
        ]
        options.sort(key=lambda option: -option[1].score)
        floor = max([options[0][1].score, *(hypothesis.score for hypothesis in ended)]) - search.margin
        live, length = [], length + 1
        for row, hypothesis in options:
            if hypothesis.score < floor:
                break
            if hypothesis.token == pieces.end:
                ended.append(hypothesis)
            elif meetings.admit(hypothesis, room=len(live) < search.width):
                live.append((row, hypothesis))
        live = meetings.survivors(live) or options[: not ended]
    return sorted(ended, key=lambda hypothesis: -hypothesis.score)


class _Meetings:
    """Where hypotheses start a word, by their last words. Some get there in fewer tokens than others."""

    def __init__(self, pieces: Pieces, search: Search) -> None:
        self._texts, self._search = pieces.texts, search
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
        if old and abs(old.place.reached - new.place.reached) <= self._search.near and _apart(old, new):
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
            if text.count(b" ") > self._search.history:
                break
        return tuple(_UNSPOKEN.sub(b"", text.lower().replace(b"-", b" ")).split())


def _apart(old: Hypothesis, new: Hypothesis) -> bool:
    """Whether the new one is no mere repetition of the old."""
    return all(earlier is not old for earlier in islice(new.lineage(), _MEMORY + 1))


def _looping(hypothesis: Hypothesis, pieces: Pieces) -> int | None:
    """The token that would start or go on with a fourth round of the same words."""
    latest = [earlier.token for earlier in islice(hypothesis.lineage(), 3 * _LONGEST_LOOP)]
    for period in range(1, len(latest) // 3 + 1):
        if latest[0] == latest[period] and latest[: 2 * period] == latest[period : 3 * period]:
            return latest[period - 1] if any(b" " in pieces.texts[token] for token in latest[:period]) else None
    return None


def _extend(
    old: Hypothesis,
    logprobs: Floats,
    attention: Floats,
    pieces: Pieces,
    scorer: Scorer | None,
    search: Search,
    must_end: bool,
) -> list[Hypothesis]:
    place = old.place.after(attention)
    stall = search.stall_cost * max(0, place.stalled - search.stall_after)
    promise = logprobs + scorer.hints(old.state) if scorer else logprobs.copy()
    if (looping := _looping(old, pieces)) is not None:
        promise[looping] -= search.loop_cost
    if logprobs[pieces.end] < logprobs.max() - search.end_margin - stall:
        promise[pieces.end] = -np.inf
    near = np.flatnonzero(promise > promise.max() - search.margin)
    longer = []
    tried = dict.fromkeys([*near[np.argsort(-promise[near])[: search.candidates]].tolist(), int(logprobs.argmax())])
    for token in [pieces.end] if must_end else tried:
        state, added = scorer.advance(old.state, token) if scorer else (None, 0.0)
        paid = added - old.added if place.stalled < search.unpaid_after else min(added - old.added, 0)
        logprob = float(logprobs[token])
        score = old.score + logprob + paid - stall * (token != pieces.end) - search.loop_cost * (token == looping)
        longer.append(Hypothesis(token, old, logprob, attention, score, place, state, added))
    return longer
