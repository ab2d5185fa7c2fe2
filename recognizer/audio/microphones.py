"""The channels of one event, from one file or several, on the first file's clock."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from adaptation.errors import PrelectError
from adaptation.support.arrays import Floats
from recognizer.audio import limits
from recognizer.audio.media import SAMPLE_RATE, Recording
from recognizer.audio.synchrony import Clock, clock_of
from recognizer.audio.track import HOP, Track
from recognizer.transcript import Seconds

_MOST = 64
_OVERHANG: Seconds = 10  # more of another file than this, outside the first, is worth a warning


@dataclass(frozen=True)
class Microphone:
    track: Track
    clock: Clock = Clock()  # noqa: RUF009

    @cached_property
    def noise(self) -> float:
        return self.track.noise()

    def read(self, start: int, count: int) -> Floats:
        return self.track.read(self.clock.at(start), count)

    def ratios(self, first: int, count: int) -> Floats:
        """The power of these hundredths of a second over that of the noise; 0 where nothing was recorded."""
        power = self.track.power
        places = np.rint((first + np.arange(count)) * (1 + self.clock.drift) + self.clock.offset / HOP).astype(int)
        inside = (places >= 0) & (places < len(power))
        ratios = np.zeros(count)
        ratios[inside] = power[places[inside]] / self.noise
        return ratios


def open_microphones(
    recordings: Sequence[Recording], kind: str, stack: ExitStack, progress: Callable[[Seconds], None]
) -> tuple[list[Microphone], list[str]]:
    """With warnings. Beside other files, a headset's file is one person however many channels it has."""
    mixed = kind == "mix" or (kind == "headsets" and len(recordings) > 1)
    if (count := sum(1 if mixed else recording.channels for recording in recordings)) > _MOST:
        raise PrelectError(
            f"there are {count} channels, and the limit is {_MOST}; give fewer, or use --microphones mix"
        )
    declared = (min(each.declared, limits.LONGEST) * (1 if mixed else each.channels) for each in recordings)
    limits.check_sum("the event", sum(declared))
    microphones: list[Microphone] = []
    warnings: list[str] = []
    for recording in recordings:
        tracks = [stack.enter_context(closing(Track())) for _ in range(1 if mixed else recording.channels)]
        for block in recording.channel_blocks():
            for track, samples in zip(tracks, [block.mean(axis=0)] if mixed else block, strict=True):
                track.append(samples)
            limits.check_sum("the event", sum(each.decoded * (1 if mixed else each.channels) for each in recordings))
            progress(sum(each.decoded for each in recordings))
        warnings += recording.warnings
        clock = _synchronized(tracks, microphones, recording, kind, warnings) if microphones else Clock()
        microphones += [Microphone(track, clock) for track in tracks]
    return microphones, warnings


def _synchronized(
    tracks: Sequence[Track], earlier: Sequence[Microphone], recording: Recording, kind: str, warnings: list[str]
) -> Clock:
    loudest = max(tracks, key=lambda track: track.power.sum())
    for known in earlier:
        if found := clock_of(loudest, known.track):
            clock = Clock(found.offset + known.clock.offset * (1 + found.drift), found.drift + known.clock.drift)
            outside = max(clock.at(0), 0) + max(loudest.length - clock.at(earlier[0].track.length), 0)
            if outside > _OVERHANG * SAMPLE_RATE:
                warnings.append(
                    f"{outside / SAMPLE_RATE:.0f} s of {recording.path} lie outside the first file and were not used; "
                    "name the longest file first"
                )
            return clock
    if kind != "headsets" and loudest.power.any():
        raise PrelectError(
            f"{recording.path} does not sound like the same event as the first file; transcribe each on its own, "
            "or use --microphones headsets if each holds one person"
        )
    warnings.append(f"{recording.path} shares no sound with the other files, so it was taken to start with the first")
    return Clock()
