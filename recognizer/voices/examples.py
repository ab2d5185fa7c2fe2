"""Segments of a recording, each with what was said in it."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass

from adaptation.progress import Reporter
from adaptation.text.normalizer import Normalizer
from recognizer.audio.media import Recording
from recognizer.audio.segments import Segment, Segmentation
from recognizer.audio.speech import Speech, Utterance
from recognizer.biasing.lecture import Lecture
from recognizer.decoding import Decoding, RunContext
from recognizer.engines import DEFAULT, kind_of
from recognizer.engines.base import Engine
from recognizer.journal import Journal
from recognizer.lattice.confidence import rejoined
from recognizer.transcript import Seconds, Word
from recognizer.voices.labels import Label, label_segments

_SEGMENTS = Segmentation(longest=18, shortest=5)  # shorter than usual, so that a mismatch costs less speech


@dataclass(frozen=True)
class Example:
    utterance: Utterance
    labels: Sequence[Label]

    @property
    def seconds(self) -> Seconds:
        return self.utterance.duration

    @property
    def reference(self) -> str:
        """The transcript's words. The stock engine's own guesses are left out, or they would count as right."""
        return " ".join(label.text if label.trusted else label.written for label in self.labels)

    def load(self) -> Segment:
        return self.utterance.load()


def first_pass(
    recording: Recording, engine: Engine, stack: ExitStack, report: Reporter, lecture: Lecture | None = None
) -> list[tuple[Utterance, list[Word]]]:
    """Their sound is kept on disk until the stack is closed."""
    speech = Speech.listen([recording], "array", _SEGMENTS, stack, report)
    with closing(Journal(None)) as journal:
        context = RunContext(speech, [0] * len(speech.utterances), journal, report)
        decoding = Decoding(context, kind_of(DEFAULT), engine, engine.bias(lecture, "en"))
        decoding = decoding.decoded(decoding.numbers, "aligning")
    return [(speech.utterances[number], rejoined(decoding.words(number))) for number in decoding.numbers]


def matched(
    heard: Sequence[tuple[Utterance, Sequence[Word]]], written: Sequence[str], normalizer: Normalizer
) -> list[Example]:
    """The segments that a transcript's words match."""
    labels = label_segments([[word.text for word in words] for _, words in heard], written, normalizer)
    return [Example(utterance, own) for (utterance, _), own in zip(heard, labels, strict=True) if own]
