"""Decoding any audio or video file to samples, a block at a time."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import av
import numpy as np
import numpy.typing as npt

from adaptation.errors import PrelectError, require_file
from adaptation.support.arrays import Floats
from recognizer.audio import limits
from recognizer.transcript import Seconds

SAMPLE_RATE = 16_000
_BLOCK = 10 * SAMPLE_RATE
# Playlists and the like make FFmpeg open other files and addresses; an upload must not be able to.
_OPTIONS = {"protocol_whitelist": "none"}
_SHORTEST_GAP: Seconds = 0.25  # a smaller jump in the timestamps is rounding
_LONGEST_GAP: Seconds = limits.MOST_GAPS  # and a larger one is damage
_JOINED: Seconds = 0.5
_SUSPECT_GAPS: Seconds = 60  # with this much, the rest of the file is surveyed before more silence is made


class NoSound(PrelectError):
    """A video without a sound track."""


class Recording:
    """One sound track of a file, counted from 1. Opening it checks that there is one, and that it is not too long."""

    def __init__(self, path: Path, track: int = 1) -> None:
        require_file(path)
        self.path, self.track = path, track
        self.warnings: list[str] = []
        self.decoded: Seconds = 0.0
        with self.opened() as container:
            self.tracks = len(container.streams.audio)
            if not self.tracks:
                raise NoSound(f"{path} has no sound track; give the lecture's audio or video recording")
            if not 1 <= track <= self.tracks:
                raise PrelectError(f"{path} has no sound track {track}; choose one from 1 to {self.tracks}")
            self.declared: Seconds = (container.duration or 0) / av.time_base
            self.channels: int = getattr(container.streams.audio[track - 1].codec_context, "channels", 0) or 1
        self._surveyed = False
        if self.declared > limits.LONGEST or self.declared * self.channels > limits.MOST_SOUND:
            self._survey()  # since a damaged header may declare anything

    def _survey(self) -> None:
        """Check the limits by the packets' times, which takes no decoding."""
        self._surveyed = True
        length = gaps = 0.0
        with self.opened() as container, suppress(av.FFmpegError, OSError):
            origin = (container.start_time or 0) / av.time_base
            stream = container.streams.audio[self.track - 1]
            unit = float(stream.time_base or 0)
            for packet in container.demux(stream):
                gap = (packet.pts or 0) * unit - origin - length
                if packet.duration and _SHORTEST_GAP < gap < _LONGEST_GAP:
                    gaps += gap
                if 0 < gap < _LONGEST_GAP:
                    length += gap
                length += (packet.duration or 0) * unit
                limits.check_length(self.path, length, self.channels, gaps)

    @contextmanager
    def opened(self) -> Iterator[av.container.InputContainer]:
        with self.path.open("rb") as file:
            try:
                container = av.open(file, "r", options=_OPTIONS, metadata_errors="replace")
            except (av.FFmpegError, OSError):
                raise self._unreadable() from None
            with container:
                yield container

    def _unreadable(self) -> PrelectError:
        return PrelectError(f"{self.path} is damaged or is not audio or video; give a file such as MP3, WAV or MP4")

    def blocks(self) -> Iterator[Floats]:
        """The mean of the channels."""
        return (block.mean(axis=0) for block in self.channel_blocks())

    def channel_blocks(self) -> Iterator[Floats]:
        """Channels by 16 kHz samples. Lost stretches become silence, so that later times stay right."""
        pending: list[Floats] = []
        size = 0
        for samples in self._samples():
            pending.append(samples)
            size += samples.shape[1]
            if size >= _BLOCK:
                yield np.nan_to_num(np.hstack(pending), posinf=0, neginf=0)
                pending, size = [], 0
        if pending:
            yield np.nan_to_num(np.hstack(pending), posinf=0, neginf=0)

    def _samples(self) -> Iterator[Floats]:
        count, gaps = 0, 0.0
        shape, resampler = None, av.AudioResampler("fltp", rate=SAMPLE_RATE)
        for time, frame in _joined(self._frames()):
            gap = round(time * SAMPLE_RATE) - count
            parts = []
            if _SHORTEST_GAP < gap / SAMPLE_RATE < _LONGEST_GAP:
                gaps += gap / SAMPLE_RATE
                if gaps > _SUSPECT_GAPS and not self._surveyed:
                    self._survey()
                lengths = (min(_BLOCK, gap - done) for done in range(0, gap, _BLOCK))
                parts = [np.broadcast_to(np.float32(0), (self.channels, length)) for length in lengths]
            coming = sum(part.shape[1] for part in parts) / SAMPLE_RATE + frame.samples / (frame.sample_rate or 1)
            limits.check_length(self.path, count / SAMPLE_RATE + coming, self.channels, gaps)
            if shape != (shape := (frame.format.name, frame.layout.name, frame.sample_rate)):
                parts += map(self._planes, resampler.resample(None))
                resampler = av.AudioResampler("fltp", rate=SAMPLE_RATE)
            frame.pts = None
            for part in [*parts, *map(self._planes, resampler.resample(frame))]:
                count += part.shape[1]
                self.decoded = count / SAMPLE_RATE
                yield part
        for part in map(self._planes, resampler.resample(None)):
            self.decoded += part.shape[1] / SAMPLE_RATE
            yield part

    def _planes(self, frame: av.AudioFrame) -> Floats:
        """Where a stream changes its number of channels, each of the first ones gets the mean."""
        planes = np.array([np.frombuffer(bytes(plane), np.float32, frame.samples) for plane in frame.planes])
        return planes if len(planes) == self.channels else np.tile(planes.mean(axis=0), (self.channels, 1))

    def _frames(self) -> Iterator[tuple[Seconds, av.AudioFrame]]:
        damaged = found = False
        with self.opened() as container:
            origin = (container.start_time or 0) / av.time_base
            stream = container.streams.audio[self.track - 1]
            expected = float(stream.duration * stream.time_base) if stream.duration and stream.time_base else 0.0
            try:
                for packet in container.demux(stream):
                    try:
                        frames = stream.decode(packet)
                    except av.FFmpegError:
                        damaged = True
                        continue
                    for frame in frames:
                        found = True
                        yield (frame.time or 0.0) - origin, frame
            except (av.FFmpegError, OSError):
                damaged = True
        if not found and (damaged or expected > 0):
            raise self._unreadable()
        if damaged or self.decoded < 0.9 * expected - 1:
            self.warnings.append(f"{self.path} is damaged or cut short; its readable {self.decoded:.0f} s were used")


def _joined(frames: Iterator[tuple[Seconds, av.AudioFrame]]) -> Iterator[tuple[Seconds, av.AudioFrame]]:
    """Frames of one kind that follow each other as one, since converting a frame costs more than decoding it."""
    queue, start, shape = av.AudioFifo(), 0.0, None
    for time, frame in frames:
        held = queue.samples / (frame.sample_rate or 1)
        changed = shape != (shape := (frame.format.name, frame.layout.name, frame.sample_rate))
        if changed or held >= _JOINED or time - start - held > _SHORTEST_GAP:
            if whole := queue.read():
                yield start, whole
            queue, start = av.AudioFifo() if changed else queue, time
        frame.pts = None
        queue.write(frame)
    if whole := queue.read():
        yield start, whole


def pcm16(samples: Floats) -> npt.NDArray[np.int16]:
    """As 16-bit little-endian integers, clipped."""
    return (np.clip(samples, -1, 1) * 32767).astype("<i2")
