"""Short-time features of a voice, a hundred a second."""

from functools import cache

import numpy as np

from adaptation.support.arrays import Floats, Ints
from recognizer.audio.media import SAMPLE_RATE
from recognizer.audio.track import HOP

_LENGTH, _TRANSFORM = 400, 512


@cache
def _filters(count: int) -> Floats:
    def mel(hertz: Floats) -> Floats:
        return np.log1p(hertz / 700)

    edges = np.interp(np.arange(count + 2), [0, count + 1], mel(np.array([20, SAMPLE_RATE / 2])))
    bins = mel(np.fft.rfftfreq(_TRANSFORM, 1 / SAMPLE_RATE))[:, None]
    return np.asarray(np.maximum(1 - np.abs(bins - edges[1:-1]) / (edges[1] - edges[0]), 0), np.float32)


def _frames(samples: Floats, chosen: Ints | None) -> Floats:
    """One for each hop, centred on it and without its mean."""
    padded = np.pad(samples, ((_LENGTH - HOP) // 2, _LENGTH))
    frames = np.lib.stride_tricks.sliding_window_view(padded, _LENGTH)[::HOP][: len(samples) // HOP]
    frames = frames if chosen is None else frames[chosen]
    return np.asarray(frames - frames.mean(axis=1, keepdims=True))


def filterbank(samples: Floats, count: int, povey: bool = False, chosen: Ints | None = None) -> Floats:
    """Frames by log mel energies, as Kaldi computes them from 16-bit samples, with a Hamming window or its own."""
    frames = _frames(samples, chosen) * np.float32(32768)
    frames[:, 1:] -= 0.97 * frames[:, :-1]
    frames[:, 0] *= 0.03
    window = np.hanning(_LENGTH) ** 0.85 if povey else np.hamming(_LENGTH)
    spectrum = np.fft.rfft(frames * window.astype(np.float32), _TRANSFORM)
    return np.asarray(np.log(np.maximum((spectrum.real**2 + spectrum.imag**2) @ _filters(count), 1.2e-7)))


def cepstra(energies: Floats, count: int) -> Floats:
    """Without the first, which is only loudness."""
    bands = energies.shape[1]
    return np.asarray(energies @ np.cos(np.pi / bands * np.outer(np.arange(bands) + 0.5, np.arange(1, count + 1))))
