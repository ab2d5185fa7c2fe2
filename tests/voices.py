"""Synthetic speech for the tests: Flite's in English, and eSpeak NG's in other languages."""

import random
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.rooms import read_samples
from tests.paths import program


def spoken(text, language="en", voice="slt"):
    """16 kHz samples."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "speech.wav")
        if language == "en":
            subprocess.run([program("flite"), "-voice", voice, "-t", text, "-o", out], check=True)
        else:
            subprocess.run([program("espeak-ng"), "-v", language, "-s", "140", "-w", out, text], check=True)
        return read_samples(out)


# A made-up accent: how these words are said.
ACCENT = {"vector": "wacker", "value": "wallow", "thickness": "sickness", "width": "wits"}
_FRAMES = [
    "Now we multiply the {} by the {} and write the result on the board.",
    "If the {} is smaller than the {}, we have to start again.",
    "In the next example the {} stays the same while the {} grows.",
    "You can see that every {} depends on the {} in a simple way.",
    "Please compare this {} with the {} that we measured last week.",
]


def accented_lecture(sentences, seed=0):
    """What was meant, a sentence each, and its synthetic speech with that accent and a long pause after each."""
    chance, nouns = random.Random(seed), list(ACCENT)
    chosen = [(_FRAMES[number % len(_FRAMES)], chance.sample(nouns, 2)) for number in range(sentences)]
    said = [spoken(frame.format(*map(ACCENT.get, words))) for frame, words in chosen]
    sound = np.concatenate([part for samples in said for part in (samples, silence(2.3))])
    return [frame.format(*words) for frame, words in chosen], sound


def silence(seconds):
    return np.zeros(round(seconds * 16_000), np.float32)
