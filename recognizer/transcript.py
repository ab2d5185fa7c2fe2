"""What recognition gives."""

from dataclasses import dataclass
from itertools import groupby
from typing import Literal

Seconds = float


@dataclass(frozen=True)
class Alternative:
    """What else may have been said in a word's place. An empty text means nothing at all."""

    text: str
    probability: float


@dataclass(frozen=True)
class Change:
    """How a run of words differs from the draft. All its words have the same one."""

    kind: Literal["term", "filled"]  # a lecture term took the place of some words, or skipped speech was filled in
    draft: str  # what the draft had there
    start: Seconds


@dataclass(frozen=True)
class Word:
    """A word as it is written, with its case and the punctuation that touches it."""

    text: str
    start: Seconds
    end: Seconds
    confidence: float = 1.0  # the probability that it is right
    speaker: int | None = None  # counted from 1
    alternatives: tuple[Alternative, ...] = ()  # likeliest first
    change: Change | None = None


@dataclass(frozen=True)
class Turn:
    """A stretch of one speaker's speech."""

    speaker: int
    start: Seconds
    end: Seconds


@dataclass(frozen=True)
class Caption:
    """One whose times are settled, as those of a caption file are."""

    start: Seconds
    end: Seconds
    words: int  # how many of the transcript's it holds, after those of the captions before it


@dataclass(frozen=True)
class Transcript:
    words: tuple[Word, ...]
    duration: Seconds
    warnings: tuple[str, ...] = ()
    turns: tuple[Turn, ...] = ()
    language: str | None = None
    name: str = "recording"  # the file's, without its suffix
    captions: tuple[Caption, ...] = ()  # without them, the words are grouped into captions when they are written
    speaker_names: tuple[str, ...] = ()  # of speakers 1, 2 and so on, where a draft names them

    @property
    def changes(self) -> list[tuple[Change, list[Word]]]:
        """Each change to a draft, with its words."""
        return [(change, list(words)) for change, words in groupby(self.words, lambda word: word.change) if change]

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)
