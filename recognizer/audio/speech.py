"""Listening to the recordings once, and keeping their segments at hand for every pass."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from adaptation.progress import Progress, Reporter
from adaptation.support.arrays import Floats
from recognizer.audio.array import best_first, combined
from recognizer.audio.headsets import own_speech
from recognizer.audio.media import SAMPLE_RATE, Recording
from recognizer.audio.microphones import Microphone, open_microphones
from recognizer.audio.segments import Segment, Segmentation, speech_segments
from recognizer.audio.track import Track
from recognizer.transcript import Seconds


@dataclass(frozen=True)
class Utterance:
    """A segment whose samples stay on disk."""

    outline: Segment  # without samples
    length: int
    source: Microphone
    wearer: int | None = None  # of the headset that it comes from, counted from 1

    @property
    def duration(self) -> Seconds:
        return self.length / SAMPLE_RATE

    @property
    def end(self) -> Seconds:
        return self.outline.clock(self.duration)

    def load(self, source: Microphone | None = None) -> Segment:
        cuts = [0, *(round(place * SAMPLE_RATE) for place, _ in self.outline.skips), self.length]
        parts = [
            (source or self.source).read(
                round(self.outline.clock((start + 0.25) / SAMPLE_RATE) * SAMPLE_RATE), end - start
            )
            for start, end in pairwise(cuts)
        ]
        return replace(self.outline, samples=np.concatenate(parts))


@dataclass(frozen=True)
class Speech:
    utterances: list[Utterance]  # in the order in which they start
    microphones: list[Microphone]  # those that were combined, if there were several
    duration: Seconds
    warnings: list[str]

    @classmethod
    def listen(
        cls, recordings: Sequence[Recording], kind: str, segmentation: Segmentation, stack: ExitStack, report: Reporter
    ) -> Self:
        """The sound is kept until the stack is closed."""
        declared = round(sum(recording.declared for recording in recordings))
        microphones, warnings = open_microphones(
            recordings, kind, stack, lambda done: report(Progress("listening", round(done), declared))
        )

        def kept(blocks: Iterable[Floats]) -> Microphone:
            track = stack.enter_context(closing(Track()))
            for block in blocks:
                track.append(block)
            return Microphone(track)

        sources: dict[int | None, Microphone]
        if len(microphones) == 1:
            sources = {None: microphones.pop()}
        elif kind == "headsets":
            sources = {number: kept(own_speech(own, microphones)) for number, own in enumerate(microphones, 1)}
            microphones = []
        else:
            sources = {None: kept(combined(microphones))}
        duration, utterances = recordings[0].decoded, []
        for wearer, source in sources.items():
            for segment in speech_segments(source.track.blocks(), segmentation):
                outline = replace(segment, samples=np.zeros(0, np.float32))
                utterances.append(Utterance(outline, len(segment.samples), source, wearer))
                report(Progress("finding speech", round(segment.end), round(duration)))
        return cls(sorted(utterances, key=lambda each: each.outline.start), microphones, duration, warnings)

    def segment_at(self, time: Seconds, speaker: int | None = None) -> int:
        """The last one that starts by then; with headsets, of that speaker."""
        last = max(0, bisect_right(self.utterances, time + 1e-6, key=lambda utterance: utterance.outline.start) - 1)
        return next(
            (number for number in range(last, -1, -1) if self.utterances[number].wearer in (None, speaker)), last
        )

    def load(self, number: int, rank: int | None = None) -> Segment:
        """With a rank, from the microphone that hears it best (0), second best (1), and so on."""
        utterance = self.utterances[number]
        if rank is None:
            return utterance.load()
        start = round(utterance.outline.start * SAMPLE_RATE)
        return utterance.load(best_first(self.microphones, start, utterance.length)[rank])
