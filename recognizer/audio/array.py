"""Several distant microphones made into one, as in ISL's blind channel combination.

Every two seconds, those with the best signal-to-noise ratio are delayed to match, weighted and summed.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adaptation.support.arrays import Floats
from recognizer.audio.media import SAMPLE_RATE
from recognizer.audio.microphones import Microphone
from recognizer.audio.track import HOP

_STEP, _FADE = 2 * SAMPLE_RATE, 800
_REACH = 1600  # samples of delay: 34 m of air, or what synchronizing the files left over
_WINDOW = 1 << 16  # samples around a step from which delays are estimated
_WORSE = 10.0  # a microphone whose ratio is this many times below the best one's is left out
_SOUNDING = 1.0  # the ratio below which nobody is speaking, and all stays as it was
_OWN_SOUND = 10.0  # the ratio from which one that hears something else is kept regardless
_COHERENT = 8.0  # the peak of the cross-correlation, in standard deviations
_BAND = slice(100 * _WINDOW // SAMPLE_RATE, 6000 * _WINDOW // SAMPLE_RATE)


class _Tap(NamedTuple):
    microphone: Microphone
    delay: int
    weight: float


def best_first(microphones: Sequence[Microphone], start: int, count: int) -> list[Microphone]:
    """By their signal-to-noise ratio in these samples."""
    return sorted(microphones, key=lambda microphone: -microphone.ratios(start // HOP, count // HOP + 1).mean())


def combined(microphones: Sequence[Microphone]) -> Iterator[Floats]:
    """As long as the first one's track."""
    length = microphones[0].track.length
    ranked = best_first(microphones, 0, length)
    taps = [_Tap(ranked[0], 0, 1.0)]
    for start in range(0, length, _STEP):
        count, before = min(_STEP, length - start), taps
        taps = _steer(ranked, start) or taps
        samples = _summed(taps, start, count)
        fade = np.linspace(1, 0, min(_FADE, count), dtype=np.float32)
        samples[: len(fade)] += fade * (_summed(before, start, len(fade)) - samples[: len(fade)])
        yield samples


def _summed(taps: Sequence[_Tap], start: int, count: int) -> Floats:
    return np.asarray(sum(tap.weight * tap.microphone.read(start + tap.delay, count) for tap in taps), np.float32)


def _steer(ranked: Sequence[Microphone], start: int) -> list[_Tap]:
    ratios = [max(float(microphone.ratios(start // HOP, _STEP // HOP).mean()) - 1, 0) for microphone in ranked]
    if max(ratios) < _SOUNDING:
        return []
    good = [ratio * _WORSE > max(ratios) for ratio in ratios]
    leader = good.index(True)  # the same for as long as possible, since a change of leader shifts the time a little
    around = start - (_WINDOW - _STEP) // 2
    lead = ranked[leader].read(around, _WINDOW)
    spectrum, loudness = None, (ratios[leader] * ranked[leader].noise) ** 0.5
    taps, total = [], 0.0
    for number, (microphone, ratio) in enumerate(zip(ranked, ratios, strict=True)):
        delay, sign, coherent = 0, 1, True
        if number != leader and (good[number] or ratio > _OWN_SOUND):
            samples = microphone.read(around, _WINDOW)
            if samples @ lead < 0.99 * np.linalg.norm(samples) * np.linalg.norm(lead):  # most stereo is mono twice
                spectrum = np.fft.rfft(lead) if spectrum is None else spectrum
                delay, sign, coherent = _delay(np.fft.rfft(samples) * spectrum.conj())
        if good[number] or not coherent:
            # Weights that maximize the sum's ratio; the sum is as loud as the leader.
            weight = (max(ratio, max(ratios) * (not coherent)) / microphone.noise) ** 0.5
            taps.append(_Tap(microphone, delay, sign * weight))
            total += weight * (ratio * microphone.noise) ** 0.5
    return [tap._replace(weight=tap.weight * loudness / total) for tap in taps]


def _delay(cross: NDArray[np.complex128]) -> tuple[int, int, bool]:
    """By the phase transform (GCC-PHAT): the delay, the polarity, and whether the two hear the same at all."""
    phases = np.zeros_like(cross)
    phases[_BAND] = cross[_BAND] / (np.abs(cross[_BAND]) + 1e-12)
    correlation = np.fft.irfft(phases)
    near = np.concatenate([correlation[-_REACH:], correlation[: _REACH + 1]])
    peak = int(np.abs(near).argmax())
    if abs(near[peak]) <= _COHERENT * correlation.std():
        return 0, 1, False
    return peak - _REACH, int(np.sign(near[peak])), True
