"""Rejecting cross-talk: each headset keeps only what its wearer says.

The wearer's microphone hears a voice far louder than any other does. Gains differ, so each is measured against its own
noise.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from adaptation.support.arrays import Floats
from recognizer.audio.microphones import Microphone
from recognizer.audio.track import HOP

_BLOCK, _CONTEXT = 1000, 100  # hundredths of a second
_FAINTER = 4.0  # sound that is this many times fainter than in another headset belongs to that one
_SOUNDING = 4.0  # times the noise
_SMOOTHING, _HOLD, _FADE = 25, 31, 5


def own_speech(wearer: Microphone, microphones: Sequence[Microphone]) -> Iterator[Floats]:
    """As long as the first microphone's track. Two people who speak at once are both kept."""
    length, count = microphones[0].track.length, _BLOCK + 2 * _CONTEXT
    for start in range(0, length, _BLOCK * HOP):
        levels = [_smoothed(each.ratios(start // HOP - _CONTEXT, count), _SMOOTHING) for each in microphones]
        own, loudest = levels[microphones.index(wearer)], np.max(levels, axis=0)
        speaking = _smoothed((own * _FAINTER > loudest) & (own > _SOUNDING), _SMOOTHING) > 0.5
        gate = _smoothed(_smoothed(speaking, _HOLD) > 1e-3, _FADE)[_CONTEXT:-_CONTEXT]
        samples = wearer.read(start, min(_BLOCK * HOP, length - start))
        yield samples * np.repeat(gate, HOP)[: len(samples)].astype(np.float32)


def _smoothed(values: np.ndarray, width: int) -> Floats:
    return np.convolve(values, np.full(width, 1 / width), "same")
