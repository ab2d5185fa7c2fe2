"""Everything that an engine is told about a segment besides its sound."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from recognizer.biasing.lecture import Lecture
from recognizer.journal import digest


@dataclass(frozen=True)
class Boost:
    """How much the lecture's words count, relative to the engine's own language model."""

    slides: float = 0.0
    documents: float = 0.0
    words: Mapping[str, float] = field(default_factory=dict)  # further probability for some words


class Voice(Protocol):
    """An acoustic model that an engine has adapted to one speaker."""

    @property
    def identity(self) -> str: ...


@dataclass(frozen=True)
class Bias:
    lecture: Lecture | None = None
    language: str | None = None
    boost: Boost = Boost()
    voice: Voice | None = None

    @property
    def identity(self) -> str:
        lecture = self.lecture.identity if self.lecture else None
        return digest(lecture, self.language, self.boost, self.voice.identity if self.voice else None)
