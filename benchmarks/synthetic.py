"""Synthetic talks: two passages of each lecture's transcript, spoken by Flite in a simulated hall with noise.

They exist so that recognition can be tuned on something other than the few recorded talks.
"""

import re
import subprocess
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np
from wordfreq import zipf_frequency

from adaptation.support.arrays import Floats
from benchmarks.rooms import heard_at, read_samples, with_noise, write_wav

_VOICES = ("rms", "awb", "slt", "kal16")
_WORDS = 450
_TERM_ZIPF = 3.6


def passages(transcript: str) -> Iterator[list[str]]:
    """Runs of sentences that do not overlap, the one with the most different rare words first."""
    text = re.sub(r"\[[^\]]*\]|\b[A-Z][A-Z .]{4,}:", "", " ".join(transcript.split())).replace("--", ",")
    sentences = re.split(r"(?<=[.?!])\s+", text)
    ends = np.cumsum([len(sentence.split()) for sentence in sentences])
    rare = [
        {word for word in re.findall(r"[a-z]{3,}", sentence.lower()) if zipf_frequency(word, "en") < _TERM_ZIPF}
        for sentence in sentences
    ]
    runs = [slice(start + 1, int(np.searchsorted(ends, end + _WORDS)) + 1) for start, end in enumerate(ends)]
    while runs:
        best = max(runs, key=lambda run: len(set().union(*rare[run])))
        yield sentences[best]
        runs = [run for run in runs if run.stop <= best.start or run.start >= best.stop]


def _spoken(sentences: list[str], number: int, folder: Path) -> Floats:
    """`number` picks the voice, the distance and the noise."""
    text, dry = folder / "passage.txt", folder / "dry.wav"
    text.write_text("\n".join(sentences))
    subprocess.run(["flite", "-voice", _VOICES[number % len(_VOICES)], "-f", text, "-o", dry], check=True)
    rng = np.random.default_rng(number)
    microphone = (2 + rng.uniform(0.5, 1.5), 4.0, 1.3)
    heard = heard_at([microphone], [((2.0, 3.8, 1.7), read_samples(dry))], rng.uniform(0.3, 0.6))
    text.unlink()
    dry.unlink()
    return with_noise(heard[0], rng.uniform(12, 22), number)


def make_talk(lecture: Path, number: int, folder: Path) -> Path:
    """A folder like a recorded talk's. Each passage has a voice and a hall of its own."""
    audio = folder / "audio.wav"
    if not audio.exists():
        folder.mkdir(parents=True, exist_ok=True)
        chosen = list(islice(passages((lecture / "transcript.txt").read_text("utf-8")), 2))
        (folder / "reference.txt").write_text("\n".join(chain.from_iterable(chosen)))
        sounds = [_spoken(sentences, number + 101 * place, folder) for place, sentences in enumerate(chosen)]
        write_wav(audio, np.concatenate(sounds))
    return folder
