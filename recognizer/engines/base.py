"""What every engine offers, and what only some do. An engine keeps no lecture, language or speaker between calls."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from adaptation.support.arrays import Floats
from recognizer.audio.segments import Segment, Segmentation
from recognizer.biasing.bias import Bias, Voice
from recognizer.biasing.lecture import Lecture
from recognizer.lattice.confidence import Calibration
from recognizer.lattice.graph import Lattice, Link
from recognizer.lattice.network import Network
from recognizer.transcript import Word

Example = tuple[Segment, Sequence[Word]]


@dataclass(frozen=True)
class Hardware:
    threads: int = 1
    device: str = "cpu"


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

    def search(self, segment: Segment, bias: Bias, width: int | None) -> Lattice:
        """`decode` with a beam of at most this width."""


@runtime_checkable
class VoiceAdapter(Protocol):
    def fit_warp(self, examples: Sequence[Example], bias: Bias) -> Voice:
        """By vocal tract length normalization."""

    def fit_means(self, examples: Sequence[Example], bias: Bias) -> Voice:
        """By maximum likelihood linear regression, under the warp of the bias's voice."""


@runtime_checkable
class Punctuator(Protocol):
    """Its lattices have neither case nor punctuation."""

    def written(self, network: Network, bias: Bias) -> Network: ...
