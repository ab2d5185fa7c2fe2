"""What every engine offers, and what only some do. An engine keeps no lecture, language or speaker between calls."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from adaptation.support.arrays import Floats
from recognizer.audio.segments import Segment, Segmentation
from recognizer.biasing.bias import Bias, Voice
from recognizer.biasing.lecture import Lecture
from recognizer.lattice.confidence import Calibration
from recognizer.lattice.graph import Lattice, Link
from recognizer.lattice.network import Network
from recognizer.transcript import Word

if TYPE_CHECKING:
    from recognizer.engines.updates import Updates

_WIDE = 768  # a narrower model's products are too small to share among threads

Example = tuple[Segment, Sequence[Word]]


@dataclass(frozen=True)
class Hardware:
    threads: int = 1
    device: str = "cpu"
    segments: int = 1 << 30  # about how many there are to decode

    def divided(self, width: int) -> tuple[int, int]:
        """How many segments go at once, and with how many threads each, for a model of this width.

        Threads work best on segments of their own. They share one only if there are too few, and the model is large.
        """
        lanes = max(1, min(self.threads, self.segments))
        return (lanes, self.threads // lanes) if width >= _WIDE else (self.threads, 1)


class Engine(Protocol):
    """Its class is called with what follows the colon of its SPEC, and a `Hardware`."""

    @property
    def identity(self) -> str:
        """Changes with anything but the bias that changes what `decode` gives."""

    @property
    def calibration(self) -> Calibration: ...

    @property
    def parallel(self) -> int:
        """How many threads may call `decode` at once."""

    def segmentation(self, language: str | None) -> Segmentation: ...

    def bias(self, lecture: Lecture | None, language: str | None) -> Bias:
        """That of the first pass."""

    def decode(self, segment: Segment, bias: Bias) -> Lattice:
        """With times in the recording."""


@runtime_checkable
class LanguageDetector(Protocol):
    def detect_language(self, samples: Floats) -> dict[str, float]:
        """The probability of each language; nothing if the model knows only one."""


@runtime_checkable
class Rescorer(Protocol):
    """Its lattices can be scored again under another bias."""

    def expected(self, word: str, link: Link, bias: Bias) -> float:
        """The probability of a spoken word in a first-pass link, under the model that a boost is added to."""

    def gains(self, before: Bias, after: Bias) -> dict[str, float]:
        """The log odds that words gain or lose, where that is enough to matter."""

    def rescore(self, lattice: Lattice, bias: Bias) -> Lattice:
        """With the lecture's full n-gram model."""


@runtime_checkable
class BeamDecoder(Engine, Protocol):
    """A neural decoder. It has a language model of its own, and the bias is fused into its beam search."""

    @property
    def batch(self) -> int:
        """How many segments it best takes at once. Their results do not depend on each other."""

    def search(self, tasks: Sequence[tuple[Segment, Bias]], width: int | None = None) -> list[Lattice]:
        """`decode` for several segments, with a beam of at most this width."""

    def score(self, tasks: Sequence[tuple[Segment, Sequence[str]]], language: str | None) -> list[list[float]]:
        """For each segment, the decoder's log probability that it starts with each of these texts."""


@runtime_checkable
class VoiceAdapter(Protocol):
    def fit_warp(self, examples: Sequence[Example], bias: Bias) -> Voice:
        """By vocal tract length normalization."""

    def fit_means(self, examples: Sequence[Example], bias: Bias) -> Voice:
        """By maximum likelihood linear regression, under the warp of the bias's voice."""


@runtime_checkable
class Tunable(Engine, Protocol):
    """Its weights take the updates of a trained voice."""

    def tuned(self, updates: "Updates", identity: str) -> Voice: ...


@runtime_checkable
class Punctuator(Protocol):
    """Its lattices have neither case nor punctuation."""

    def written(self, network: Network, bias: Bias) -> Network: ...
