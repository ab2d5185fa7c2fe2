"""One engine's way through the passes, on one channel."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain

from adaptation.progress import Progress, Reporter
from recognizer.audio.speech import Speech
from recognizer.biasing.lecture import Boost, Lecture
from recognizer.biasing.phonetic import PhoneticCorrector
from recognizer.engines.base import Engine
from recognizer.journal import Journal, digest
from recognizer.lattice.confidence import words_of
from recognizer.lattice.graph import Lattice, bare
from recognizer.lattice.network import Network, confusion_network
from recognizer.steps.match import is_another_lecture
from recognizer.steps.weights import Heard, new_words, refit
from recognizer.transcript import Seconds, Word

_LEAST_VOICE: Seconds = 10  # of a speaker's speech, to adapt to it
_MOST_VOICE: Seconds = 600
_WITHOUT_MODEL = frozenset({"consensus", "mend", "sounds"})  # the steps that need only terms
_SETTLED = 0.98  # a segment whose every word has this posterior is not decoded again


@dataclass(frozen=True)
class RunContext:
    """What all systems of one run share."""

    speech: Speech
    lecture: Lecture | None
    journal: Journal
    threads: int
    report: Reporter


class System:
    """Holds each segment's latest result. `rank` picks a single microphone, as in `Speech.load`."""

    def __init__(self, engine: Engine, steps: frozenset[str], shop: RunContext, rank: int | None = None) -> None:
        self.engine, self.steps, self.rank, self._shop = engine, steps & engine.possible, rank, shop
        self._lecture = shop.lecture if engine.lecture else None
        if self._lecture and not self._lecture.model:
            self.steps &= _WITHOUT_MODEL
        count = len(shop.speech.utterances)
        self._keys = [""] * count
        self._boost: Callable[[int], Boost] = lambda _: engine.boost  # for a segment's number
        self.withdrawn = False  # whether the lecture model turned out not to fit
        self.networks: list[Network] = [[] for _ in range(count)]

    def lattice(self, number: int) -> Lattice:
        return self._shop.journal[self._keys[number]]

    def words(self, number: int) -> list[Word]:
        return words_of(self.networks[number], self.engine.calibration)

    def first_pass(self) -> None:
        if self._lecture and self.engine.lecture is not self._lecture:  # it has learnt words from another channel
            self.engine.use(self._lecture)
        if self.engine.fits_voices:
            self.engine.fit_voice((), ())
        self._decode(range(len(self._keys)), "transcribing")

    def second_pass(self, speakers: Sequence[int], reference: Sequence[Sequence[Word]] | None) -> None:
        """`speakers` has each segment's main one. Voices are fitted to `reference`, or else to the first pass."""
        heard = chain.from_iterable(map(self.words, range(len(self._keys))))
        if self._lecture and "match" in self.steps and is_another_lecture(self._lecture, heard):
            self.withdrawn, self.steps = True, self.steps & {"consensus"}
            for number in range(len(self._keys)):
                self._replace(number, "withdrawn", self.lattice(number).without_language())
                self._read(number)
        pending = self._refocus()
        if not (self.engine.fits_voices and self.steps & {"vtln", "mllr"}):
            self._decode(sorted(pending), "second pass")
        else:
            self._decode_by_voice(speakers, reference, pending)

    def _decode_by_voice(
        self, speakers: Sequence[int], reference: Sequence[Sequence[Word]] | None, pending: set[int]
    ) -> None:
        utterances = self._shop.speech.utterances
        for speaker in sorted(set(speakers)):
            own = [number for number, other in enumerate(speakers) if other == speaker]
            seconds = sum(utterances[number].duration for number in own)
            sample = own[:: math.ceil(seconds / _MOST_VOICE)] * (seconds >= _LEAST_VOICE)
            self._shop.report(Progress("adapting"))
            examples = [
                (self._shop.speech.load(n, self.rank), reference[n] if reference else self.words(n)) for n in sample
            ]
            self.engine.fit_voice(examples, self.steps)
            unsure = {n for n in own if sample and any(slot[0].posterior < _SETTLED for slot in self.networks[n])}
            self._decode([number for number in own if number in unsure | pending], "second pass")

    def third_pass(self) -> None:
        steps = self.steps if self._lecture else self.steps & {"consensus"}
        doubts = PhoneticCorrector(self.engine.lecture) if self.engine.lecture and "mend" in steps else None
        for number in range(len(self._keys)):
            boost = self._boost(number)
            self._shop.report(Progress("rescoring", number, len(self._keys)))
            if "rescore" in steps:
                self._replace(number, "rescored", self.engine.rescore(self.lattice(number), boost))
            if steps & {"rescore", "consensus"}:
                self._read(number, "consensus" in steps)
            if doubts:
                self.networks[number] = doubts.mended(self.networks[number], boost)

    def _replace(self, number: int, how: str, lattice: Lattice) -> None:
        self._keys[number] = key = digest(how, self._keys[number])
        self._shop.journal[key] = lattice

    def _read(self, number: int, consensus: bool = False) -> None:
        self.networks[number] = self.engine.written(confusion_network(self.lattice(number), consensus))

    def _refocus(self) -> set[int]:
        """Give each segment its own boost, and name those to decode again. The others are only rescored."""
        lecture, engine = self._lecture, self.engine
        if not lecture or not self.steps & {"weights", "heard", "slides", "passages", "sounds"}:
            return set()
        words = list(map(self.words, range(len(self._keys))))
        if "heard" in self.steps and (new := new_words(lecture, chain.from_iterable(words))):
            engine.use(lecture := lecture.extended(heard=new))
        heard = [self._heard(lecture, own, self.lattice(number)) for number, own in enumerate(words)]
        doubts, pending = PhoneticCorrector(lecture), set()
        self._boost = refitted = refit(lecture, engine.boost, heard, self.steps)
        if "sounds" in self.steps:
            self._boost = lambda number: doubts.with_suspects(refitted(number), words[number])
        for number, own in enumerate(words):
            gains = engine.gains(self._boost(number))
            if doubts.could_change(own, gains):
                pending.add(number)
            else:
                before = self.lattice(number)
                self._replace(number, "boosted", after := before.favouring(gains))
                if [link[:3] for link in before.best_path] != [link[:3] for link in after.best_path]:
                    self._read(number)
        return pending

    def _heard(self, lecture: Lecture, words: Sequence[Word], lattice: Lattice) -> list[Heard]:
        links = (link for link in lattice.best_path if bare(link.word))
        return [
            Heard(part, word.confidence, self.engine.expected(part, link))
            for word, link in zip(words, links, strict=True)
            for part in lecture.normalizer.words(word.text)
            if part in lecture.unigrams.rows
        ]

    def _decode(self, numbers: Iterable[int], stage: str) -> None:
        """Only a few segments are read ahead, so memory does not grow with the recording."""
        shop, engine = self._shop, self.engine
        threads = shop.threads if engine.concurrent else 1
        pool = ThreadPoolExecutor(threads)
        pending: deque[tuple[int, Future[Lattice] | None]] = deque()
        try:
            for number in numbers:
                segment, boost = shop.speech.load(number, self.rank), self._boost(number)
                self._keys[number] = key = self._key(number, segment.samples.tobytes(), boost)
                pending.append((number, None if key in shop.journal else pool.submit(engine.decode, segment, boost)))
                if len(pending) > 2 * threads - 1:
                    self._finish(*pending.popleft(), stage)
            while pending:
                self._finish(*pending.popleft(), stage)
        finally:
            pool.shutdown(cancel_futures=True)

    def _key(self, number: int, samples: bytes, boost: Boost) -> str:
        engine, outline = self.engine, self._shop.speech.utterances[number].outline
        model = engine.lecture and engine.lecture.identity
        return digest(engine.identity, engine.language, model, outline.start, outline.skips, samples, boost)

    def _finish(self, number: int, decoding: Future[Lattice] | None, stage: str) -> None:
        shop = self._shop
        if decoding:
            shop.journal[self._keys[number]] = decoding.result()
        self._read(number)
        shop.report(Progress(stage, round(shop.speech.utterances[number].end), round(shop.speech.duration)))
