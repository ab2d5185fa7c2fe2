"""The HMM-GMM engine: pocketsphinx with the lecture's lexicon and language model."""

import math
import tempfile
from collections.abc import Collection, Sequence
from functools import cached_property
from pathlib import Path

import pocketsphinx

from adaptation.errors import PrelectError
from adaptation.text.languages.english import ENGLISH
from adaptation.text.normalizer import Normalizer
from recognizer.audio.segments import Segment, Segmentation
from recognizer.biasing.lecture import Boost, Lecture
from recognizer.biasing.ngrams import Boosted, FullNgrams
from recognizer.engines.base import Engine, Example
from recognizer.engines.sphinx.acoustics import Acoustics, stock_acoustics
from recognizer.engines.sphinx.alignment import Aligner, Said
from recognizer.engines.sphinx.front_end import FrontEnd, search, streams
from recognizer.engines.sphinx.lattices import SCALES, lattice_of, trimmed
from recognizer.engines.sphinx.voice import Statistics, best_warp, regressed
from recognizer.journal import digest
from recognizer.lattice.confidence import SPHINX
from recognizer.lattice.expansion import rescored
from recognizer.lattice.graph import Lattice, Link
from recognizer.lattice.network import Network, Option
from recognizer.transcript import Seconds

_SENTENCE_PAUSE: Seconds = 0.45
_MOST_STATES = 5000  # active in one frame; the default of 30,000 is slower and no better
_WARP_EXAMPLES = 4
_ROUNDS = 3  # of regression, on one alignment
_MATERIAL = 0.4  # log odds


class SphinxEngine(Engine):
    name = "sphinx"
    segmentation = Segmentation()
    concurrent = False
    steps = frozenset({"vtln", "mllr", "rescore", "consensus"})
    possible = Engine.possible - {"match"}  # it has no other model to fall back on
    calibration = SPHINX
    trust = 0.3
    fits_voices = True

    def __init__(self, lecture: Lecture | None) -> None:
        self.lecture, self.boost = lecture, Boost()
        self._model = model = lecture.model if lecture else None
        self._lexicon = {"dict": str(model.lexicon)} if model else {}
        forms = {entry.word: entry.written for entry in model.entries} if model else {}
        self._forms = {word: word.capitalize() for word in ENGLISH.capitalized} | forms
        self._front_end = FrontEnd()
        self._use(stock_acoustics(), 1.0)

    def _use(self, acoustics: Acoustics, warp: float) -> None:
        self._acoustics, self._warp = acoustics, warp
        self.identity = digest("sphinx", acoustics.means.round(2).tobytes(), warp)
        self.__dict__.pop("_decoder", None)

    @cached_property
    def _decoder(self) -> pocketsphinx.Decoder:
        files = self._lexicon | ({"lm": str(self._model.arpa)} if self._model else {})
        try:
            with tempfile.TemporaryDirectory(prefix="prelect-") as folder:
                files |= self._acoustics.save(Path(folder))
                return pocketsphinx.Decoder(loglevel="FATAL", maxhmmpf=_MOST_STATES, **files)
        except RuntimeError:
            raise PrelectError("Sphinx cannot load the lecture model; run `prelect adapt` again") from None

    def decode(self, segment: Segment, boost: Boost) -> Lattice:
        search(self._decoder, self._front_end.cepstra(segment.samples, self._warp))
        return lattice_of(self._decoder, segment, Boosted(self.lecture, boost))

    def fit_voice(self, examples: Sequence[Example], steps: Collection[str]) -> None:
        stock, normalizer, front_end = stock_acoustics(), Normalizer(ENGLISH), self._front_end
        try:
            aligner = Aligner(self._lexicon)
        except RuntimeError:
            raise PrelectError("Sphinx cannot load the lecture model; run `prelect adapt` again") from None
        aligned = [
            (segment.samples, aligner.align(front_end.cepstra(segment.samples), said))
            for segment, words in examples
            if (said := [Said(part, word.confidence) for word in words for part in normalizer.words(word.text)])
        ]
        surest = sorted(aligned, key=lambda example: -example[1].weights.sum())[:_WARP_EXAMPLES]
        acoustics, warp = stock, best_warp(stock, front_end, surest) if "vtln" in steps else 1.0
        if "mllr" in steps:
            features = [(streams(front_end.cepstra(samples, warp)), alignment) for samples, alignment in aligned]
            for _ in range(_ROUNDS):
                seen = Statistics(acoustics)
                for example in features:
                    seen.add(*example)
                acoustics = regressed(stock, seen)
        self._use(acoustics, warp)

    def expected(self, word: str, link: Link) -> float:
        return math.exp(link.language)

    def gains(self, boost: Boost) -> dict[str, float]:
        assert self.lecture
        boosted, ngrams = Boosted(self.lecture, boost), self.lecture.ngrams
        before = {word: ngrams.score(word, bos=False, eos=False) * math.log(10) for word in boost.words}
        gained = {word: boosted(word, logprob) - logprob for word, logprob in before.items()}
        return {word: gain for word, gain in gained.items() if gain > _MATERIAL}

    def rescore(self, lattice: Lattice, boost: Boost) -> Lattice:
        assert self.lecture
        return trimmed(rescored(lattice, FullNgrams(self.lecture, boost), SCALES))

    def written(self, network: Network) -> Network:
        """Words get their usual written form, and pauses end sentences."""
        spoken = [place for place, slot in enumerate(network) if slot[0].text]
        closing = {
            place
            for place, following in zip(spoken, [*spoken[1:], None], strict=False)
            if following is None or network[following][0].start - network[place][0].end > _SENTENCE_PAUSE
        }
        written, opens = [], True
        for place, slot in enumerate(network):
            written.append(tuple(self._write(option, opens, place in closing) for option in slot))
            opens = place in closing or (opens and not slot[0].text)
        return written

    def _write(self, option: Option, opens: bool, closes: bool) -> Option:
        spoken = option.text.replace(".", "")
        text = self._forms.get(spoken, spoken)
        if opens and text.islower():
            text = text[0].upper() + text[1:]
        return option._replace(text=text and text + "." * closes)
