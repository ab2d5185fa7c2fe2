"""One engine's result on one channel, which each step takes and gives anew."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Self

from adaptation.progress import Progress, Reporter
from recognizer.audio.speech import Speech
from recognizer.biasing.bias import Bias, Voice
from recognizer.biasing.boosts import Boosts
from recognizer.engines import Kind
from recognizer.engines.base import Engine, Punctuator
from recognizer.journal import Journal, digest
from recognizer.lattice.confidence import words_of
from recognizer.lattice.graph import Lattice
from recognizer.lattice.network import Network, confusion_network
from recognizer.transcript import Word


@dataclass(frozen=True)
class RunContext:
    """What all decodings of one run share."""

    speech: Speech
    speakers: Sequence[int]  # each segment's main one
    journal: Journal
    report: Reporter


@dataclass(frozen=True)
class Decoding:
    """Lattices stay in the journal, so that a long recording does not fill the memory."""

    context: RunContext
    kind: Kind
    engine: Engine
    bias: Bias  # of the first pass
    rank: int | None = None  # picks a single microphone, as in `Speech.load`
    reference: Sequence[Sequence[Word]] | None = None  # other engines' words, to adapt to
    boosts: Boosts | None = None  # for each segment, where steps have changed the bias's own
    voices: Mapping[int, Voice] = field(default_factory=dict)  # by speaker
    keys: Mapping[int, str] = field(default_factory=dict)  # of each segment's lattice
    networks: Mapping[int, Network] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @property
    def numbers(self) -> range:
        return range(len(self.context.speech.utterances))

    def lattice(self, number: int) -> Lattice:
        return self.context.journal[self.keys[number]]

    def words(self, number: int) -> list[Word]:
        return words_of(self.networks[number], self.engine.calibration)

    def all_words(self) -> list[Word]:
        return [word for number in self.numbers for word in self.words(number)]

    def bias_of(self, number: int) -> Bias:
        boost = self.boosts.of(number) if self.boosts else self.bias.boost
        return replace(self.bias, boost=boost, voice=self.voices.get(self.context.speakers[number]))

    def decoded(self, numbers: Iterable[int], stage: str) -> Self:
        """With these segments decoded. Only a few are read ahead, so memory does not grow with the recording."""
        context, engine = self.context, self.engine
        keys, networks = dict(self.keys), dict(self.networks)
        pending: deque[tuple[int, Future[Lattice] | None]] = deque()

        def finish(number: int, search: Future[Lattice] | None) -> None:
            if search:
                context.journal[keys[number]] = search.result()
            networks[number] = self._network(context.journal[keys[number]])
            done = round(context.speech.utterances[number].end)
            context.report(Progress(stage, done, round(context.speech.duration)))

        pool = ThreadPoolExecutor(engine.parallel)
        try:
            for number in numbers:
                segment, bias = context.speech.load(number, self.rank), self.bias_of(number)
                sound = segment.start, segment.skips, segment.samples.tobytes()
                keys[number] = key = digest(engine.identity, bias.identity, *sound)
                pending.append((number, None if key in context.journal else pool.submit(engine.decode, segment, bias)))
                if len(pending) >= 2 * engine.parallel:
                    finish(*pending.popleft())
            while pending:
                finish(*pending.popleft())
        finally:
            pool.shutdown(cancel_futures=True)
        return replace(self, keys=keys, networks=networks)

    def rescored(self, how: str, change: Callable[[int, Lattice], Lattice], numbers: Iterable[int]) -> Self:
        """With these segments' lattices changed. `how` names the change in the journal."""
        keys, networks = dict(self.keys), dict(self.networks)
        for number in numbers:
            self.context.report(Progress("rescoring", number, len(keys)))
            keys[number] = digest(how, keys[number])
            self.context.journal[keys[number]] = lattice = change(number, self.lattice(number))
            networks[number] = self._network(lattice)
        return replace(self, keys=keys, networks=networks)

    def by_consensus(self) -> Self:
        return replace(self, networks={number: self._network(self.lattice(number), True) for number in self.numbers})

    def _network(self, lattice: Lattice, consensus: bool = False) -> Network:
        network = confusion_network(lattice, consensus)
        return self.engine.written(network, self.bias) if isinstance(self.engine, Punctuator) else network
