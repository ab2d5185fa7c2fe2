"""Putting separate recordings of one event on one clock, by the rise and fall of their loudness."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from adaptation.support.arrays import Floats
from recognizer.audio.track import HOP, Track

_WINDOW, _MOST_WINDOWS = 2000, 16  # hundredths of a second; windows are spread over the recording
_LEAST_CORRELATION = 0.35
_ALONE = 0.55  # the correlation at which one window is proof enough
_AGREEMENT = 5  # hundredths of a second
_MOST_DRIFT = 1e-3  # cheap recorders' clocks differ by about a tenth of this
_TREND = 51


@dataclass(frozen=True)
class Clock:
    """Where a moment of the first recording lies in another, in samples."""

    offset: float = 0.0
    drift: float = 0.0

    def at(self, sample: int) -> int:
        return round(sample * (1 + self.drift) + self.offset)


def clock_of(other: Track, first: Track) -> Clock | None:
    """None if the two have too little in common."""
    ours, theirs = _shape(first), _shape(other)
    length = min(_WINDOW, len(ours), len(theirs))
    if length < _TREND:
        return None
    starts = np.linspace(0, len(theirs) - length, min(_MOST_WINDOWS, -(-len(theirs) // length))).astype(int).tolist()
    matches = [(*_locate(theirs[start : start + length], ours), start) for start in starts]
    points = [(place + length / 2, start - place) for fit, place, start in matches if fit > _LEAST_CORRELATION]
    lines = [(float(offset), 0.0) for _, offset in points]
    for (time, offset), (later, other_offset) in combinations(points, 2):
        if abs(later - time) > 3 * _WINDOW and abs(drift := (other_offset - offset) / (later - time)) < _MOST_DRIFT:
            lines.append((offset - drift * time, drift))

    def agreeing(line: tuple[float, float]) -> list[tuple[float, int]]:
        return [(time, offset) for time, offset in points if abs(line[0] + line[1] * time - offset) < _AGREEMENT]

    if len(agreed := max(map(agreeing, lines), key=len, default=[])) > 1:
        times, offsets = np.array(agreed).T
        slope = float(np.polyfit(times, offsets, 1)[0]) if np.ptp(times) > 3 * _WINDOW else 0.0
        return Clock(float(np.mean(offsets - slope * times)) * HOP, slope)
    fit, place, start = max(matches)
    return Clock((start - place) * HOP) if fit > _ALONE else None


def _shape(track: Track) -> Floats:
    """Log loudness without its trend, which is much the same at any distance and gain."""
    level: Floats = np.log(track.power + 2 * track.noise(), dtype=np.float64)
    if len(level) < _TREND:
        return level
    return np.asarray(level - np.convolve(np.pad(level, _TREND // 2, "edge"), np.full(_TREND, 1 / _TREND), "valid"))


def _locate(window: Floats, whole: Floats) -> tuple[float, int]:
    """The highest correlation, and where the window starts then; half of it may lie outside."""
    margin = len(window) // 2
    padded = np.pad(whole, margin)
    size = 1 << len(padded).bit_length()
    products = np.fft.irfft(np.fft.rfft(padded, size) * np.fft.rfft(window, size).conj(), size)
    energy = np.cumsum(np.pad(padded**2, (1, 0)))
    energy = np.maximum(energy[len(window) :] - energy[: -len(window)], 0)
    correlation = products[: len(energy)] / np.sqrt(energy * (window @ window) + 1e-3)
    return float(correlation.max()), int(correlation.argmax()) - margin
