"""The beam's tree of tokens."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from adaptation.support.arrays import Floats

_FOCUS = np.ones(5, np.float32)  # frames over which attention is summed to find its peak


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
    plain: float = 0.0  # the score without what the scorer paid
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
