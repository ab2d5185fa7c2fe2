"""Cutting a stream of samples into stretches of speech, at its most confident pauses."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from adaptation.support.arrays import Floats, Ints, Mask
from recognizer.audio.media import SAMPLE_RATE
from recognizer.audio.voice import FRAME, VoiceDetector
from recognizer.transcript import Seconds

SPEECH, SILENCE = 0.5, 0.3  # speech starts above the first probability and ends below the second
FRAME_SECONDS = FRAME / SAMPLE_RATE


@dataclass(frozen=True)
class Segment:
    start: Seconds
    samples: Floats
    skips: tuple[tuple[Seconds, Seconds], ...] = ()  # where in the samples a pause was shortened, and by how much
    voiced: tuple[tuple[Seconds, Seconds], ...] = ()  # from and to where in the samples there is speech

    @property
    def duration(self) -> Seconds:
        return len(self.samples) / SAMPLE_RATE

    @property
    def end(self) -> Seconds:
        return self.clock(self.duration)

    def clock(self, offset: Seconds) -> Seconds:
        """The time in the recording of a place in the samples."""
        return self.start + offset + sum(length for place, length in self.skips if place <= offset)


@dataclass(frozen=True)
class Segmentation:
    longest: Seconds = 24.0
    shortest: Seconds = 9.0  # unless a long pause ends the segment sooner
    long_pause: Seconds = 2.0
    kept_pause: Seconds = 2.0  # a pause inside a segment is shortened to this
    margin: Seconds = 0.25  # kept on either side of speech
    least_speech: Seconds = 0.15  # less is a click or a cough


# Whisper's encoder costs the same for any segment up to 30 seconds, so these are filled.
FILLED = Segmentation(longest=29.5, shortest=20, long_pause=12, kept_pause=0.8)


def frames_in(seconds: Seconds) -> int:
    return round(seconds / FRAME_SECONDS)


def speech_segments(blocks: Iterable[Floats], segmentation: Segmentation) -> Iterator[Segment]:
    """Holds one segment and one block at a time, however long the stream is."""
    detector = VoiceDetector()
    samples: Floats = np.zeros((0, FRAME), np.float32)  # a row for each frame, as in the next two
    speech: Floats = np.zeros(0, np.float32)
    numbers: Ints = np.zeros(0, np.int64)
    count = 0
    for block, finished in _whole_frames(blocks):
        samples, speech = np.concatenate([samples, block]), np.concatenate([speech, detector.feed(block.ravel())])
        numbers, count = np.concatenate([numbers, count + np.arange(len(block))]), count + len(block)
        kept = _shortened(speech, segmentation)
        samples, speech, numbers = samples[kept], speech[kept], numbers[kept]
        while len(speech) > (0 if finished else frames_in(segmentation.longest + segmentation.long_pause)):
            end, used = _next_cut(speech, segmentation)
            if np.count_nonzero(speech[:end] > SPEECH) >= frames_in(segmentation.least_speech):
                yield segment_of(samples[:end], speech[:end], numbers[:end])
            samples, speech, numbers = samples[used:], speech[used:], numbers[used:]


def _whole_frames(blocks: Iterable[Floats]) -> Iterator[tuple[Floats, bool]]:
    """Frames by samples, and whether they are the last. Silence completes the last frame."""
    rest: Floats = np.zeros(0, np.float32)
    for block in blocks:
        joined = np.concatenate([rest, block])
        whole, rest = np.split(joined, [len(joined) // FRAME * FRAME])
        yield whole.reshape(-1, FRAME), False
    yield np.pad(rest, (0, -len(rest) % FRAME)).reshape(-1, FRAME), True


def segment_of(samples: Floats, speech: Floats, numbers: Ints) -> Segment:
    """From frames' samples, their probabilities of speech, and their numbers in the recording."""
    missing = np.diff(numbers) - 1
    skips = (
        ((place + 1) * FRAME_SECONDS, int(missing[place]) * FRAME_SECONDS) for place in missing.nonzero()[0].tolist()
    )
    voiced = ((start * FRAME_SECONDS, end * FRAME_SECONDS) for start, end in runs_of(speech >= SILENCE))
    return Segment(int(numbers[0]) * FRAME_SECONDS, samples.ravel(), tuple(skips), tuple(voiced))


def runs_of(marked: Mask) -> list[tuple[int, int]]:
    """Where each run of marked places starts and ends."""
    edges = np.diff(marked, prepend=False, append=False).nonzero()[0].tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _shortened(speech: Floats, segmentation: Segmentation) -> Mask:
    """The frames that stay when the middles of pauses go. A pause that is long or still open is left for cutting."""
    kept, half = np.ones(len(speech), bool), frames_in(segmentation.kept_pause / 2)
    for start, end in runs_of(speech < SILENCE):
        if 2 * half < end - start < frames_in(segmentation.long_pause) and start > 0 and end < len(speech):
            kept[start + half : end - half] = False
    return kept


def _next_cut(speech: Floats, segmentation: Segmentation) -> tuple[int, int]:
    """Where the segment that starts at frame 0 ends (0 if there is none), and how many frames are done with."""
    margin, longest = frames_in(segmentation.margin), frames_in(segmentation.longest)
    voiced = np.flatnonzero(speech > SPEECH)
    if not len(voiced):
        return 0, len(speech) - margin if len(speech) > margin else len(speech)
    if voiced[0] > margin:
        return 0, int(voiced[0]) - margin

    pauses = [(start, end) for start, end in runs_of(speech < SILENCE) if voiced[0] < start < longest]
    final = [
        (start, end) for start, end in pauses if end - start >= frames_in(segmentation.long_pause) or end == len(speech)
    ]
    if not final and len(speech) <= longest:
        return len(speech), len(speech)
    late = [(start, end) for start, end in pauses if start >= frames_in(segmentation.shortest)]
    if final or late:
        start, end = final[0] if final else max(late, key=lambda pause: (1 - speech[pause[0] : pause[1]]).sum())
        cut = min(start + margin, end if end == len(speech) else (start + end + 1) // 2)
    else:
        cut = longest // 2 + int(speech[longest // 2 : longest].argmin())
    return cut, cut
