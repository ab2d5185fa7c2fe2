"""One engine's result on one channel, which each step takes and gives anew."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from adaptation.progress import Progress, Reporter
from recognizer.audio.segments import Segment
from recognizer.audio.speech import Speech
from recognizer.biasing.bias import Bias, Voice
from recognizer.biasing.boosts import Boosts
from recognizer.engines import Kind
from recognizer.engines.base import BeamDecoder, Engine, Punctuator
from recognizer.journal import Journal, digest
from recognizer.lattice.confidence import words_of
from recognizer.lattice.graph import Lattice
from recognizer.lattice.network import Network, confusion_network
from recognizer.parallel import in_batches, in_parallel
from recognizer.rescorer import CausalModel
from recognizer.transcript import Word


@dataclass(frozen=True)
class RunContext:
    """What all decodings of one run share."""

    speech: Speech
    speakers: Sequence[int]  # each segment's main one
    journal: Journal
    report: Reporter
    rescorer: CausalModel | None = None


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
    trained: Mapping[int, Voice] = field(default_factory=dict)  # by segment, where a trained voice's owner speaks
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
        voice = self.trained.get(number) or self.voices.get(self.context.speakers[number])
        return replace(self.bias, boost=boost, voice=voice)

    def decoded(self, numbers: Iterable[int], stage: str) -> Self:
        """With these segments decoded."""
        context, engine = self.context, self.engine
        keys, networks = dict(self.keys), dict(self.networks)

        def missing(batch: Sequence[int]) -> list[tuple[int, Segment, Bias]]:
            tasks = [(number, context.speech.load(number, self.rank), self.bias_of(number)) for number in batch]
            for number, segment, bias in tasks:
                sound = segment.start, segment.skips, segment.samples.tobytes()
                keys[number] = digest(engine.identity, bias.identity, *sound)
            return [task for task in tasks if keys[task[0]] not in context.journal]

        def decode(tasks: Sequence[tuple[int, Segment, Bias]]) -> dict[int, Lattice]:
            if not isinstance(engine, BeamDecoder):
                return {number: engine.decode(segment, bias) for number, segment, bias in tasks}
            found = engine.search([(segment, bias) for _, segment, bias in tasks])
            return {number: lattice for (number, *_), lattice in zip(tasks, found, strict=True)}

        batches = in_batches(list(numbers), engine.batch if isinstance(engine, BeamDecoder) else 1, engine.parallel)
        for batch, lattices in zip(batches, in_parallel(decode, map(missing, batches), engine.parallel), strict=True):
            for number in batch:
                if number in lattices:
                    context.journal[keys[number]] = lattices[number]
                networks[number] = self._network(context.journal[keys[number]])
            done = round(context.speech.utterances[batch[-1]].end)
            context.report(Progress(stage, done, round(context.speech.duration)))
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
