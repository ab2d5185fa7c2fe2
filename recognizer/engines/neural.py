"""What the encoder-decoder engines share: one beam search, with the lecture model fused inside it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np

from adaptation.support.arrays import Floats
from recognizer.audio.segments import Segment
from recognizer.biasing.bias import Bias
from recognizer.biasing.lecture import Lecture
from recognizer.biasing.ngrams import FullNgrams
from recognizer.biasing.rewards import Rewards, Weights
from recognizer.engines.base import Hardware
from recognizer.engines.stepping import Memory, StepDecoder, Steps, width_of
from recognizer.lattice.confidence import NEURAL
from recognizer.lattice.expansion import rescored
from recognizer.lattice.graph import Lattice, Link, Scales
from recognizer.search.beam import Search, beam_search
from recognizer.search.forced import forced_scores
from recognizer.search.fusion import Fusion, Spellings
from recognizer.search.pieces import Pieces
from recognizer.search.steps import run_together
from recognizer.search.word_graph import word_lattice
from recognizer.transcript import Seconds

# Rewards favour readings with more words, and spread the probability over more of them. These offset both.
_BIASED = Scales(penalty=-0.4, sharpness=1.5)
_NGRAM_WEIGHT, _NGRAM_PENALTY = 0.1, 0.5  # in rescoring; the second offsets what the first takes from every word
_MATERIAL = 0.4  # log odds
_MOST_SEGMENTS, _MOST_MEMORY = 10, 400 << 20  # in one batch; the second in bytes of their keys and values
_LONGEST: Seconds = 30


@dataclass(frozen=True, eq=False)
class Tuned:
    """The engine's network, adapted to one speaker."""

    identity: str
    encode: Callable[[Floats], Floats]
    decoder: StepDecoder


class NeuralEngine(ABC):
    calibration = NEURAL
    frame: Seconds  # between the encoder's outputs
    most_tokens_a_second: float
    most_tokens = 10_000
    options = Search()
    weights = Weights()

    def __init__(self, converted: Path, pieces: Pieces, hardware: Hardware) -> None:
        self.parallel, threads = hardware.divided(width_of(converted))
        self._decoder = decoder = StepDecoder(converted, threads)
        self.pieces = pieces
        fitting = _MOST_MEMORY // (2 * decoder.layers * decoder.width * round(_LONGEST / self.frame))
        self.batch = max(1, min(_MOST_SEGMENTS, fitting))
        self.identity = repr((converted.name, self.options, self.weights))
        self._usual = self.weights.usual_boost
        self._fusions: WeakKeyDictionary[Lecture, Fusion] = WeakKeyDictionary()  # under the usual boost

    @abstractmethod
    def _encode(self, samples: Floats) -> Floats:
        """Frames by width."""

    def _prompted(self, language: str | None) -> Pieces:
        return self.pieces

    def bias(self, lecture: Lecture | None, language: str | None) -> Bias:
        bias = Bias(lecture, language, self._usual)
        self._fusion(bias)  # now, or the first words would wait for it
        return bias

    def _fusion(self, bias: Bias) -> Fusion | None:
        if not (lecture := bias.lecture):
            return None
        if lecture not in self._fusions:
            rewards = Rewards(lecture.unigrams, self._usual, self.weights)
            self._fusions[lecture] = Fusion(
                Spellings(self.pieces, lecture.unigrams), rewards, lecture.lookup, self.weights
            )
        usual = self._fusions[lecture]
        if bias.boost == self._usual:
            return usual
        return Fusion(
            usual.spellings, Rewards(lecture.unigrams, bias.boost, self.weights), lecture.lookup, self.weights
        )

    def decode(self, segment: Segment, bias: Bias) -> Lattice:
        return self.search([(segment, bias)])[0]

    def search(self, tasks: Sequence[tuple[Segment, Bias]], width: int | None = None) -> list[Lattice]:
        found: dict[int, Lattice] = {}
        for voice in dict.fromkeys(bias.voice for _, bias in tasks):
            assert voice is None or isinstance(voice, Tuned)
            places = [place for place, (_, bias) in enumerate(tasks) if bias.voice is voice]
            found.update(zip(places, self._search([tasks[place] for place in places], width, voice), strict=True))
        return [found[place] for place in range(len(tasks))]

    def _search(self, tasks: Sequence[tuple[Segment, Bias]], width: int | None, voice: Tuned | None) -> list[Lattice]:
        options = replace(self.options, width=min(width or self.options.width, self.options.width))
        memories, searches = [self._listen(segment, voice) for segment, _ in tasks], []
        for (segment, bias), memory in zip(tasks, memories, strict=True):
            most_tokens = min(8 + int(self.most_tokens_a_second * segment.duration), self.most_tokens)
            spoken = self._spoken(segment, memory.heard)
            searches.append(
                beam_search(self._prompted(bias.language), self._fusion(bias), options, most_tokens, spoken)
            )
        found = run_together(searches, Steps(voice.decoder if voice else self._decoder, memories))
        return [
            word_lattice(ended, self.pieces, segment, self.frame, _BIASED if bias.lecture else Scales())
            for ended, (segment, bias) in zip(found, tasks, strict=True)
        ]

    def score(self, tasks: Sequence[tuple[Segment, Sequence[str]]], language: str | None) -> list[list[float]]:
        prompt, end = self._prompted(language).prompt, self.pieces.end
        searches = [
            forced_scores(prompt, [self.pieces.encode(f" {text}")[: self.most_tokens] or [end] for text in texts])
            for _, texts in tasks
        ]
        return run_together(searches, Steps(self._decoder, [self._listen(segment) for segment, _ in tasks]))

    def _listen(self, segment: Segment, voice: Tuned | None = None) -> Memory:
        encode, decoder = (voice.encode, voice.decoder) if voice else (self._encode, self._decoder)
        return decoder.listen(encode(segment.samples), 1 + int(segment.duration / self.frame))

    def _spoken(self, segment: Segment, frames: int) -> Floats:
        """The seconds of speech before each frame."""
        times = self.frame * np.arange(frames)
        return sum((np.clip(times, start, end) - start for start, end in segment.voiced), np.zeros(frames))

    def expected(self, word: str, link: Link, bias: Bias) -> float:
        assert bias.lecture
        unigrams = bias.lecture.unigrams
        return float(unigrams.general[unigrams.rows[word]])

    def gains(self, before: Bias, after: Bias) -> dict[str, float]:
        assert after.lecture
        unigrams = after.lecture.unigrams
        old, new = (Rewards(unigrams, bias.boost, self.weights).values for bias in (before, after))
        rows = np.flatnonzero(np.abs(new - old) > _MATERIAL).tolist()
        return {unigrams.words[row]: float(new[row] - old[row]) for row in rows}

    def rescore(self, lattice: Lattice, bias: Bias) -> Lattice:
        assert bias.lecture
        language = FullNgrams(bias.lecture, bias.boost, beside=_NGRAM_WEIGHT)
        return rescored(lattice, language, lattice.scales._replace(penalty=_NGRAM_PENALTY))
