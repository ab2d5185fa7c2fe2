"""Knowing whether a voice's own speaker is the one who speaks, by CAM++'s embeddings."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from adaptation.support.arrays import Floats, Ints, Mask
from recognizer.audio.segments import Segment
from recognizer.audio.speech import Speech
from recognizer.speakers import cells_of
from recognizer.speakers.neural import CamPlusPlus
from recognizer.transcript import Turn

Item = TypeVar("Item")
_SAME_WINDOW = 0.35  # the least cosine between the owner's embedding and that of a window of their speech
_SAME_SPEAKER = 0.55  # and that of the mean of several windows
_TELLING = 100  # hundredths of a second
_OF_A_SEGMENT, _OF_A_SPEAKER = 2, 8  # windows


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At even distances, from the first to the last."""
    return [items[place] for place in np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)]


def embed_segment(embedder: CamPlusPlus, segment: Segment) -> Floats:
    """Its first and last window that is long enough to judge by, or else its longest."""
    windows = [cell.window for cell in cells_of(segment, segment.duration)]
    least = min(_TELLING, max(map(len, windows), default=0))
    windows = spread([window for window in windows if len(window) >= least], _OF_A_SEGMENT)
    return embedder.embed(segment.samples, windows) if windows else np.zeros((0, 0), np.float32)


def main_speaker(embedded: Sequence[Floats]) -> tuple[Floats, Mask]:
    """The embedding of the one who speaks most in these segments, and which of them have nobody else."""
    windows = np.concatenate([each for each in embedded if len(each)])
    centre = windows[((windows @ windows.T) > _SAME_WINDOW).sum(axis=1).argmax()]
    for _ in range(3):
        centre = _direction(windows[windows @ centre > _SAME_WINDOW])
    return centre, np.array([_all_alike(each, centre) for each in embedded])


def _direction(vectors: Floats) -> Floats:
    mean = vectors.mean(axis=0)
    return np.asarray(mean / (np.linalg.norm(mean) + 1e-9), np.float32)


def _all_alike(windows: Floats, centre: Floats) -> bool:
    return len(windows) > 0 and bool((windows @ centre).min() > _SAME_WINDOW)


@dataclass(frozen=True)
class Owner:
    embedder: CamPlusPlus
    embedding: Floats

    def speaks(self, segment: Segment) -> bool:
        return _all_alike(embed_segment(self.embedder, segment), self.embedding)

    def segments(self, speech: Speech, turns: Sequence[Turn]) -> list[int]:
        """Those in which nobody else speaks. With turns, a few windows of each speaker settle it."""
        if not turns:
            return [number for number in range(len(speech.utterances)) if self.speaks(speech.load(number))]
        starts, windows = [turn.start for turn in turns], defaultdict[int, list[tuple[int, Ints]]](list)
        for number, utterance in enumerate(speech.utterances):
            for cell in cells_of(utterance.outline, utterance.duration):
                turn = turns[bisect_right(starts, (cell.start + cell.end) / 2) - 1]
                windows[utterance.wearer or turn.speaker].append((number, cell.window))
        own, others = set[int](), set[int]()
        for found in windows.values():
            chosen = spread(found, _OF_A_SPEAKER)
            vectors = [self.embedder.embed(speech.load(number).samples, [window]) for number, window in chosen]
            alike = _direction(np.concatenate(vectors)) @ self.embedding > _SAME_SPEAKER
            (own if alike else others).update(number for number, _ in found)
        return sorted(own - others)
