"""What every engine offers."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from typing import ClassVar

from adaptation.support.arrays import Floats
from recognizer.audio.segments import Segment, Segmentation
from recognizer.biasing.lecture import Boost, Lecture
from recognizer.lattice.confidence import Calibration
from recognizer.lattice.graph import Lattice, Link
from recognizer.lattice.network import Network
from recognizer.plan import STEPS
from recognizer.transcript import Word

Example = tuple[Segment, Sequence[Word]]


class Engine(ABC):
    name: ClassVar[str]
    segmentation: Segmentation  # the segments that suit it
    concurrent: ClassVar[bool]  # whether several threads may call `decode` at once
    steps: ClassVar[frozenset[str]]  # those that it takes by default
    possible: ClassVar[frozenset[str]] = frozenset(STEPS)  # and those that it can
    calibration: ClassVar[Calibration]
    trust: ClassVar[float] = 1.0  # its weight in a combination
    fits_voices: ClassVar[bool] = False

    lecture: Lecture | None
    identity: str  # changes with anything but the boost that changes what `decode` gives
    boost: Boost  # that of the first pass
    language: str | None = "en"  # None until it is settled

    most_doubt: float | None = None  # of one that knows only English: the mean doubt of its words in English speech

    def hear_language(self, samples: Floats) -> dict[str, float]:
        """The probability of each language; nothing if the engine cannot tell."""
        return {}

    def set_language(self, language: str) -> None:
        self.language = language

    def use(self, lecture: Lecture) -> None:
        """The same model with more words, from now on."""
        self.lecture = lecture

    def fit_voice(self, examples: Sequence[Example], steps: Collection[str]) -> None:  # noqa: B027
        """Adapt to the speaker of these segments, until this is called again."""

    @abstractmethod
    def decode(self, segment: Segment, boost: Boost) -> Lattice:
        """With times in the recording."""

    def expected(self, word: str, link: Link) -> float:
        """The probability of a spoken word in a first-pass link, under the model that a boost is added to."""
        raise NotImplementedError

    def gains(self, boost: Boost) -> dict[str, float]:
        """The log odds that words gain or lose under this boost, where that is enough to matter."""
        raise NotImplementedError

    def rescore(self, lattice: Lattice, boost: Boost) -> Lattice:
        """With the lecture's full n-gram model."""
        raise NotImplementedError

    def written(self, network: Network) -> Network:
        """With case and punctuation, for an engine that gives none."""
        return network
