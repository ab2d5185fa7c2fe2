"""Synthetic talks: a passage of each lecture's transcript, spoken by Flite in a simulated hall with noise.

They exist so that recognition can be tuned on something other than the few recorded talks.
"""

import re
import subprocess
from pathlib import Path

import numpy as np
from wordfreq import zipf_frequency

from benchmarks.rooms import heard_at, read_samples, with_noise, write_wav

_VOICES = ("rms", "awb", "slt", "kal16")
_WORDS = 450
_TERM_ZIPF = 3.6


def passage(transcript: str) -> list[str]:
    """The run of sentences that has the most different rare words."""
    text = re.sub(r"\[[^\]]*\]|\b[A-Z][A-Z .]{4,}:", "", " ".join(transcript.split())).replace("--", ",")
    sentences = re.split(r"(?<=[.?!])\s+", text)
    ends = np.cumsum([len(sentence.split()) for sentence in sentences])
    rare = [
        {word for word in re.findall(r"[a-z]{3,}", sentence.lower()) if zipf_frequency(word, "en") < _TERM_ZIPF}
        for sentence in sentences
    ]
    runs = [slice(start + 1, int(np.searchsorted(ends, end + _WORDS)) + 1) for start, end in enumerate(ends)]
    return sentences[max(runs, key=lambda run: len(set().union(*rare[run])))]


def make_talk(lecture: Path, number: int, folder: Path) -> Path:
    """A folder like a recorded talk's. `number` picks the voice, the distance and the noise."""
    audio = folder / "audio.wav"
    if not audio.exists():
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "reference.txt").write_text("\n".join(passage((lecture / "transcript.txt").read_text("utf-8"))))
        dry = folder / "dry.wav"
        voice = _VOICES[number % len(_VOICES)]
        subprocess.run(["flite", "-voice", voice, "-f", folder / "reference.txt", "-o", dry], check=True)
        rng = np.random.default_rng(number)
        microphone = (2 + rng.uniform(0.5, 1.5), 4.0, 1.3)
        heard = heard_at([microphone], [((2.0, 3.8, 1.7), read_samples(dry))], rng.uniform(0.3, 0.6))
        write_wav(audio, with_noise(heard[0], rng.uniform(12, 22), number))
        dry.unlink()
    return folder
