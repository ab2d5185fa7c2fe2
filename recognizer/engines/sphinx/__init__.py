"""The HMM-GMM engine: pocketsphinx with the lecture's lexicon and language model."""

import math
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

import pocketsphinx

from adaptation.errors import PrelectError
from adaptation.model.folder import LectureModel
from adaptation.support.arrays import Floats
from adaptation.text.languages.english import ENGLISH
from adaptation.text.normalizer import Normalizer
from recognizer.audio.segments import Segment, Segmentation
from recognizer.biasing.bias import Bias
from recognizer.biasing.lecture import Lecture
from recognizer.biasing.ngrams import Boosted, FullNgrams
from recognizer.engines.base import Example, Hardware
from recognizer.engines.sphinx.acoustics import Acoustics, stock_acoustics
from recognizer.engines.sphinx.alignment import Aligner, Alignment, Said
from recognizer.engines.sphinx.front_end import FrontEnd, search, streams
from recognizer.engines.sphinx.lattices import SCALES, lattice_of, trimmed
from recognizer.engines.sphinx.voice import Statistics, best_warp, regressed
from recognizer.engines.sphinx.writing import punctuated, written_forms
from recognizer.journal import digest
from recognizer.lattice.confidence import SPHINX
from recognizer.lattice.expansion import rescored
from recognizer.lattice.graph import Lattice, Link
from recognizer.lattice.network import Network

_MOST_STATES = 5000  # active in one frame; the default of 30,000 is slower and no better
_WARP_EXAMPLES = 4
_ROUNDS = 3  # of regression, on one alignment
_MATERIAL = 0.4  # log odds


@dataclass(frozen=True, eq=False)
class _Voice:
    acoustics: Acoustics
    warp: float = 1.0

    @cached_property
    def identity(self) -> str:
        return digest(self.acoustics.means.round(2).tobytes(), self.warp)


class SphinxEngine:
    identity = "sphinx"
    calibration = SPHINX
    parallel = 1

    def __init__(self, argument: str, hardware: Hardware) -> None:
        self._front_end, self._stock = FrontEnd(), _Voice(stock_acoustics())
        self._decoder, self._forms = lru_cache(1)(_open_decoder), lru_cache(1)(written_forms)

    def segmentation(self, language: str | None) -> Segmentation:
        return Segmentation()

    def bias(self, lecture: Lecture | None, language: str | None) -> Bias:
        """It cannot learn words from terms alone."""
        return Bias(lecture if lecture and lecture.model else None, "en")

    def _voice(self, bias: Bias) -> _Voice:
        return bias.voice if isinstance(bias.voice, _Voice) else self._stock

    def decode(self, segment: Segment, bias: Bias) -> Lattice:
        voice = self._voice(bias)
        decoder = self._decoder(_model(bias), voice)
        search(decoder, self._front_end.cepstra(segment.samples, voice.warp))
        return lattice_of(decoder, segment, Boosted(bias.lecture, bias.boost))

    def fit_warp(self, examples: Sequence[Example], bias: Bias) -> _Voice:
        surest = sorted(self._aligned(examples, bias), key=lambda example: -example[1].weights.sum())
        return _Voice(self._stock.acoustics, best_warp(self._stock.acoustics, self._front_end, surest[:_WARP_EXAMPLES]))

    def fit_means(self, examples: Sequence[Example], bias: Bias) -> _Voice:
        acoustics, warp = self._stock.acoustics, self._voice(bias).warp
        aligned = self._aligned(examples, bias)
        features = [(streams(self._front_end.cepstra(samples, warp)), alignment) for samples, alignment in aligned]
        for _ in range(_ROUNDS):
            seen = Statistics(acoustics)
            for example in features:
                seen.add(*example)
            acoustics = regressed(self._stock.acoustics, seen)
        return _Voice(acoustics, warp)

    def _aligned(self, examples: Sequence[Example], bias: Bias) -> list[tuple[Floats, Alignment]]:
        model, normalizer = _model(bias), Normalizer(ENGLISH)
        with _loading():
            aligner = Aligner({"dict": str(model.lexicon)} if model else {})
        return [
            (segment.samples, aligner.align(self._front_end.cepstra(segment.samples), said))
            for segment, words in examples
            if (said := [Said(part, word.confidence) for word in words for part in normalizer.words(word.text)])
        ]

    def expected(self, word: str, link: Link, bias: Bias) -> float:
        return math.exp(link.language)

    def gains(self, before: Bias, after: Bias) -> dict[str, float]:
        assert after.lecture
        boosted, ngrams = Boosted(after.lecture, after.boost), after.lecture.ngrams
        plain = {word: ngrams.score(word, bos=False, eos=False) * math.log(10) for word in after.boost.words}
        gained = {word: boosted(word, logprob) - logprob for word, logprob in plain.items()}
        return {word: gain for word, gain in gained.items() if gain > _MATERIAL}

    def rescore(self, lattice: Lattice, bias: Bias) -> Lattice:
        assert bias.lecture
        return trimmed(rescored(lattice, FullNgrams(bias.lecture, bias.boost), SCALES))

    def written(self, network: Network, bias: Bias) -> Network:
        return punctuated(network, self._forms(_model(bias)))


def _model(bias: Bias) -> LectureModel | None:
    return bias.lecture.model if bias.lecture else None


def _open_decoder(model: LectureModel | None, voice: _Voice) -> pocketsphinx.Decoder:
    files = {"dict": str(model.lexicon), "lm": str(model.arpa)} if model else {}
    with _loading(), tempfile.TemporaryDirectory(prefix="prelect-") as folder:
        files |= voice.acoustics.save(Path(folder))
        return pocketsphinx.Decoder(loglevel="FATAL", maxhmmpf=_MOST_STATES, **files)


@contextmanager
def _loading() -> Iterator[None]:
    try:
        yield
    except RuntimeError:
        raise PrelectError("Sphinx cannot load the lecture model; run `prelect adapt` again") from None
