"""Simulated rooms, by the image method of pyroomacoustics, for tests and benchmarks."""

import wave
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyroomacoustics
from scipy.signal import fftconvolve, lfilter

from adaptation.support.arrays import Floats
from recognizer.audio.media import SAMPLE_RATE, Recording, pcm16

Point = tuple[float, float, float]
HALL: Point = (10.0, 8.0, 3.5)  # metres


def read_samples(path: Path) -> Floats:
    return np.concatenate(list(Recording(path).blocks()))


def write_wav(path: Path, samples: Floats) -> Path:
    """`samples` is one channel, or channels by samples."""
    channels = np.atleast_2d(samples)
    with wave.open(str(path), "wb") as file:
        file.setparams((len(channels), 2, SAMPLE_RATE, 0, "NONE", ""))
        file.writeframes(pcm16(channels.T).tobytes())
    return path


def heard_at(microphones: Sequence[Point], voices: Sequence[tuple[Point, Floats]], reverberation: float) -> Floats:
    """Microphones by samples. `reverberation` is the time in which sound dies away by 60 dB."""
    absorption, order = pyroomacoustics.inverse_sabine(reverberation, HALL)
    room = pyroomacoustics.ShoeBox(
        HALL, SAMPLE_RATE, materials=pyroomacoustics.Material(absorption), max_order=min(order, 20)
    )
    for place, _ in voices:
        room.add_source(place)
    room.add_microphone_array(np.array(microphones).T)
    room.compute_rir()
    length = max(len(samples) for _, samples in voices)
    heard = np.zeros((len(microphones), length))
    for channel, responses in zip(heard, room.rir, strict=True):
        for response, (_, samples) in zip(responses, voices, strict=True):
            sound = fftconvolve(samples, response)[:length]
            channel[: len(sound)] += sound
    scaled: Floats = (0.5 * heard / np.abs(heard).max()).astype(np.float32)
    return scaled


def with_noise(samples: Floats, decibels: float | Sequence[float], seed: int) -> Floats:
    """With a fan's kind of noise, of its own in each channel, this far below that channel's sound."""
    noise = lfilter([1], [1, -0.8], np.random.default_rng(seed).normal(size=samples.shape))
    level = samples.std(axis=-1) / noise.std(axis=-1) * 10 ** (-np.asarray(decibels) / 20)
    noisy: Floats = (samples + noise * np.asarray(level)[..., None]).astype(np.float32)
    return noisy
