"""Choosing among a file's sound tracks. Screen recorders often put the desktop's first, and the microphone second."""

from pathlib import Path

import numpy as np

from adaptation.errors import PrelectError
from recognizer.audio.media import Recording
from recognizer.audio.segments import SPEECH
from recognizer.audio.voice import VoiceDetector

_MOST_COMPARED = 8
_ENOUGH = 0.8  # of the most speech in any track; an earlier track with this much is preferred


def open_recording(path: Path, track: int | None = None) -> Recording:
    """The track with this number, or else the one with the speech."""
    recording = Recording(path, 1 if track is None else track)
    if track or recording.tracks == 1:
        return recording
    speech = [_speech_frames(path, number) for number in range(1, min(recording.tracks, _MOST_COMPARED) + 1)]
    chosen = next(number for number, frames in enumerate(speech, 1) if frames >= _ENOUGH * max(speech))
    recording = Recording(path, chosen)
    if sum(frames > 0 for frames in speech) > 1 or chosen > 1:
        recording.warnings.append(
            f"{path} has {recording.tracks} sound tracks, and track {chosen} was used for its speech; "
            "choose another with --track"
        )
    return recording


def _speech_frames(path: Path, track: int) -> int:
    detector = VoiceDetector()
    try:
        return sum(int(np.count_nonzero(detector.feed(block) > SPEECH)) for block in Recording(path, track).blocks())
    except PrelectError:  # if no other track is better, reading this one gives the error again
        return 0
