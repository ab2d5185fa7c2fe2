"""Beam search over a decoder that advances one token at a time."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from adaptation.support.arrays import Floats
from recognizer.search.hypothesis import Hypothesis, Place
from recognizer.search.loops import find_loop
from recognizer.search.pieces import Pieces
from recognizer.search.recombination import Meetings
from recognizer.search.steps import Question, Searching


class Scorer(Protocol):
    """Adds outside knowledge to the decoder's scores. Its states are its own business, and never change."""

    def start(self) -> Any: ...

    def hints(self, state: Any) -> Floats:
        """A new array that estimates what each token would add, so that unlikely but promising ones are tried."""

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
    loop_cost: float = 5.0  # of each token that carries on a loop
    skip_after: float = 1.5  # seconds of speech that one token, or the end, may pass over
    skip_cost: float = 3.0  # of each further second
    history: int = 2  # hypotheses are recombined when they agree in this many words and the start of the next
    near: int = 25  # and are at most this many frames apart


def beam_search(
    pieces: Pieces, scorer: Scorer | None, search: Search, most_tokens: int, spoken: Floats | None = None
) -> Searching[list[Hypothesis]]:
    """Hypotheses that end with the end token, best first. `spoken` has the seconds of speech before each frame."""
    for token in pieces.prompt[:-1]:
        yield Question([token], [0])
    root = Hypothesis(pieces.prompt[-1], None, 0, np.zeros(0), 0, Place(), scorer.start() if scorer else None)
    live, length = [(0, root)], 0  # each with the row that it continues
    ended: list[Hypothesis] = []
    meetings = Meetings(pieces, search.history, search.near)
    while live:
        logprobs, attention = yield Question([hypothesis.token for _, hypothesis in live], [row for row, _ in live])
        logprobs = logprobs[:, : len(pieces.texts)]  # the output layer may be padded
        logprobs[:, pieces.unspeakable] = -np.inf
        options = [
            (row, longer)
            for row, (_, old) in enumerate(live)
            for longer in _extend(
                old, logprobs[row], attention[row], pieces, scorer, search, length >= most_tokens, spoken
            )
        ]
        options.sort(key=lambda option: -option[1].score)
        finished = max((hypothesis.score for hypothesis in ended), default=-np.inf) - search.margin
        floor = max(options[0][1].score - search.margin, finished)
        # The decoder's own favourite stays, or a run of rewarded words that nobody said could take over the beam.
        anchor = max((hypothesis for _, hypothesis in options), key=lambda hypothesis: hypothesis.plain)
        live, length = [], length + 1
        for row, hypothesis in options:
            # An end loses what was paid in advance, so it is not held against those that still have that.
            spared = hypothesis.plain >= anchor.plain - search.margin * (hypothesis.token == pieces.end)
            if hypothesis.score < (finished if spared else floor):
                continue
            if hypothesis.token == pieces.end:
                ended.append(hypothesis)
            elif meetings.admit(hypothesis, room=len(live) < search.width or hypothesis is anchor):
                live.append((row, hypothesis))
        live = meetings.survivors(live) or options[: not ended]
    return sorted(ended, key=lambda hypothesis: -hypothesis.score)


def _extend(
    old: Hypothesis,
    logprobs: Floats,
    attention: Floats,
    pieces: Pieces,
    scorer: Scorer | None,
    search: Search,
    must_end: bool,
    spoken: Floats | None,
) -> list[Hypothesis]:
    place = old.place.after(attention)
    stall = search.stall_cost * max(0, place.stalled - search.stall_after)
    promise = scorer.hints(old.state) if scorer else np.zeros_like(logprobs)
    promise += logprobs
    favourite = int(logprobs.argmax())
    loop = find_loop(old, pieces, spoken)
    looping, complete = loop or (None, False)
    if loop:
        promise[looping] -= search.loop_cost
    if not complete and logprobs[pieces.end] < logprobs[favourite] - search.end_margin - stall:
        promise[pieces.end] = -np.inf
    near = np.flatnonzero(promise > promise.max() - search.margin)
    longer = []
    tried = [*near[np.argsort(-promise[near])[: search.candidates]].tolist(), favourite]
    if promise[pieces.end] > -np.inf:
        tried.append(pieces.end)
    for token in [pieces.end] if must_end else dict.fromkeys(tried):
        state, added = scorer.advance(old.state, token) if scorer else (None, 0.0)
        paid = added - old.added if place.stalled < search.unpaid_after else min(added - old.added, 0)
        logprob = float(logprobs[token])
        own = logprob - stall * (token != pieces.end) - search.loop_cost * (token == looping)
        if complete and token == pieces.end:  # attention cannot tell one round from another, so nothing is skipped
            own = 0.0
        elif spoken is not None:
            passed = spoken[-1 if token == pieces.end else place.reached] - spoken[old.place.reached]
            own -= search.skip_cost * max(0.0, float(passed) - search.skip_after)
        score, plain = old.score + own + paid, old.plain + own
        longer.append(Hypothesis(token, old, logprob, attention, score, place, state, added, plain))
    return longer
