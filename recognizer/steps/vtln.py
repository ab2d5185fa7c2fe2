"""Vocal tract length normalization: fit the frequency axis to each speaker."""

from recognizer.decoding import Decoding
from recognizer.engines.base import VoiceAdapter
from recognizer.steps.voices import with_voices


def apply(decoding: Decoding) -> Decoding:
    return with_voices(decoding, decoding.engine.fit_warp) if isinstance(decoding.engine, VoiceAdapter) else decoding
