"""Adapting an engine to each speaker, for `vtln` and `mllr`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from adaptation.progress import Progress
from recognizer.biasing.bias import Bias, Voice
from recognizer.decoding import Decoding
from recognizer.engines.base import Example
from recognizer.transcript import Seconds

_LEAST_VOICE: Seconds = 10  # of a speaker's speech, to adapt to it
_MOST_VOICE: Seconds = 600


def with_voices(decoding: Decoding, fit: Callable[[Sequence[Example], Bias], Voice]) -> Decoding:
    """Voices are fitted to the decoding's reference, or else to its own words."""
    context, voices = decoding.context, {}
    for speaker in sorted(set(context.speakers)):
        own = [number for number in decoding.numbers if context.speakers[number] == speaker]
        seconds = sum(context.speech.utterances[number].duration for number in own)
        if seconds >= _LEAST_VOICE:
            context.report(Progress("adapting"))
            examples = [
                (
                    context.speech.load(number, decoding.rank),
                    decoding.reference[number] if decoding.reference else decoding.words(number),
                )
                for number in own[:: math.ceil(seconds / _MOST_VOICE)]
            ]
            voices[speaker] = fit(examples, replace(decoding.bias, voice=decoding.voices.get(speaker)))
    return replace(decoding, voices=voices)
