"""A few short stretches of a long recording, without decoding the rest."""

from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress

import av
import numpy as np

from adaptation.support.arrays import Floats
from recognizer.audio.media import SAMPLE_RATE, Recording
from recognizer.transcript import Seconds

_LEAD: Seconds = 0.5  # a decoder needs the packets before the first that is wanted


def read_excerpts(recording: Recording, spans: Sequence[tuple[Seconds, Seconds]]) -> list[Floats]:
    """The mean of the channels. All packets are passed through, since many files cannot seek exactly."""
    runs: list[list[float]] = []  # spans that are close are decoded as one
    for start, end in sorted(spans):
        if runs and start - _LEAD <= runs[-1][1]:
            runs[-1][1] = max(runs[-1][1], end)
        else:
            runs.append([start - _LEAD, end])
    starts = [start for start, _ in runs]
    decoded = _decoded(recording, runs)
    excerpts = []
    for start, end in spans:
        first, samples = decoded.get(bisect_right(starts, start) - 1, (start, np.zeros(0, np.float32)))
        offset, count = round((start - first) * SAMPLE_RATE), round((end - start) * SAMPLE_RATE)
        part = np.pad(samples, (max(0, -offset), 0))[max(0, offset) :][:count]
        excerpts.append(np.pad(part, (0, count - len(part))))
    return excerpts


def _decoded(recording: Recording, runs: Sequence[list[float]]) -> dict[int, tuple[Seconds, Floats]]:
    """For each run that has sound: when it starts, and its samples."""
    frames: dict[int, list[av.AudioFrame]] = {}
    with recording.opened() as container, suppress(av.FFmpegError, OSError):
        origin, stream = (container.start_time or 0) / av.time_base, container.streams.audio[recording.track - 1]
        unit, run = float(stream.time_base or 0), 0
        for packet in container.demux(stream):
            time = (packet.pts or 0) * unit - origin
            while run < len(runs) and time > runs[run][1]:
                run += 1
            if run == len(runs):
                break
            if time + (packet.duration or 0) * unit >= runs[run][0]:
                with suppress(av.FFmpegError):
                    frames.setdefault(run, []).extend(stream.decode(packet))
    return {run: ((own[0].time or 0) - origin, _mono(own)) for run, own in frames.items() if own}


def _mono(frames: list[av.AudioFrame]) -> Floats:
    resampler, parts = av.AudioResampler("fltp", rate=SAMPLE_RATE), [np.zeros(0, np.float32)]
    with suppress(ValueError):  # the stream changes its format here
        for frame in [*frames, None]:
            for part in resampler.resample(frame):
                planes = [np.frombuffer(bytes(plane), np.float32, part.samples) for plane in part.planes]
                parts.append(np.mean(planes, axis=0))
    return np.nan_to_num(np.concatenate(parts), posinf=0, neginf=0)
