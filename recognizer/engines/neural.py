"""What the encoder-decoder engines share: one beam search, with the lecture model fused inside it."""

from abc import abstractmethod
from dataclasses import replace
from pathlib import Path

import numpy as np

from adaptation.support.arrays import Floats
from recognizer.audio.segments import Segment, Segmentation
from recognizer.biasing.lecture import Boost, Lecture
from recognizer.biasing.ngrams import FullNgrams
from recognizer.biasing.rewards import Rewards, Weights
from recognizer.engines.base import Engine
from recognizer.engines.stepping import StepDecoder
from recognizer.lattice.confidence import NEURAL
from recognizer.lattice.expansion import rescored
from recognizer.lattice.graph import Lattice, Link, Scales
from recognizer.search.beam import Search, beam_search
from recognizer.search.fusion import Fusion, Spellings
from recognizer.search.pieces import Pieces
from recognizer.search.word_graph import word_lattice
from recognizer.transcript import Seconds

MOST_DOUBT = 0.38  # meetings far from the microphone stay below this, and other languages above
_SCALES = Scales(sharpness=1.0)
_NGRAM_WEIGHT, _NGRAM_PENALTY = 0.1, 0.5  # in rescoring; the second offsets what the first takes from every word
_MATERIAL = 0.4  # log odds


class NeuralEngine(Engine):
    segmentation = Segmentation()
    concurrent = True
    steps = frozenset({"match", "consensus", "mend"})
    calibration = NEURAL
    frame: Seconds  # between the encoder's outputs
    most_tokens_a_second: float
    most_tokens = 10_000
    search = Search()
    weights = Weights()

    def __init__(self, converted: Path, pieces: Pieces, lecture: Lecture | None) -> None:
        self._decoder, self._pieces, self.lecture = StepDecoder(converted), pieces, lecture
        self.identity = repr((converted.name, self.search, self.weights))
        self.boost = Boost(self.weights.slides, self.weights.documents)
        self._fusion: Fusion | None = None
        if lecture:
            self.use(lecture)

    def use(self, lecture: Lecture) -> None:
        self.lecture, self._spellings = lecture, Spellings(self._pieces, lecture.unigrams)
        self._rewards = Rewards(lecture.unigrams, self.boost, self.weights)
        self._fusion = Fusion(self._spellings, self._rewards, lecture.ngrams, self.weights)

    @abstractmethod
    def _encode(self, samples: Floats) -> Floats:
        """Frames by width."""

    def decode(self, segment: Segment, boost: Boost, width: int | None = None) -> Lattice:
        fusion, search = self._fusion, replace(self.search, width=min(width or self.search.width, self.search.width))
        if self.lecture and boost != self.boost:
            rewards = Rewards(self.lecture.unigrams, boost, self.weights)
            fusion = Fusion(self._spellings, rewards, self.lecture.ngrams, self.weights)
        frames = 1 + int(segment.duration / self.frame)
        step = self._decoder.listen(self._encode(segment.samples), frames)
        most_tokens = min(8 + int(self.most_tokens_a_second * segment.duration), self.most_tokens)
        ended = beam_search(step, self._pieces, fusion, search, most_tokens, self._spoken(segment, frames))
        return word_lattice(ended, self._pieces, segment, self.frame, _SCALES)

    def _spoken(self, segment: Segment, frames: int) -> Floats:
        """The seconds of speech before each frame."""
        times = self.frame * np.arange(frames)
        return sum((np.clip(times, start, end) - start for start, end in segment.voiced), np.zeros(frames))

    def expected(self, word: str, link: Link) -> float:
        assert self.lecture
        unigrams = self.lecture.unigrams
        return float(unigrams.general[unigrams.rows[word]])

    def gains(self, boost: Boost) -> dict[str, float]:
        assert self.lecture
        gained = Rewards(self.lecture.unigrams, boost, self.weights).values - self._rewards.values
        rows = np.flatnonzero(np.abs(gained) > _MATERIAL).tolist()
        return {self.lecture.unigrams.words[row]: float(gained[row]) for row in rows}

    def rescore(self, lattice: Lattice, boost: Boost) -> Lattice:
        assert self.lecture
        language = FullNgrams(self.lecture, boost, beside=_NGRAM_WEIGHT)
        return rescored(lattice, language, lattice.scales._replace(penalty=_NGRAM_PENALTY))
