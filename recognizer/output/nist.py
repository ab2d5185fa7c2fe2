"""NIST's formats for words (CTM) and for speakers' turns (RTTM)."""

import re

from recognizer.transcript import Transcript


def _field(name: str) -> str:
    """NIST's formats part fields by spaces, and take a line that starts with semicolons for a comment."""
    return re.sub(r"[^\w.-]+", "_", name) or "recording"


def unpunctuated(word: str) -> str:
    return word.strip('.,;:!?"“”„«»()[]{}…–—')


def write_ctm(transcript: Transcript) -> str:
    """Words keep their case, and lose the punctuation around them."""
    return "".join(
        f"{_field(transcript.name)} 1 {word.start:.3f} {word.end - word.start:.3f} {text} {word.confidence:.4f}\n"
        for word in sorted(transcript.words, key=lambda word: word.start)
        if (text := "_".join(unpunctuated(word.text).split()))
    )


def write_rttm(transcript: Transcript) -> str:
    return "".join(
        f"SPEAKER {_field(transcript.name)} 1 {turn.start:.3f} {turn.end - turn.start:.3f} "
        f"<NA> <NA> speaker{turn.speaker} <NA> <NA>\n"
        for turn in transcript.turns
    )
