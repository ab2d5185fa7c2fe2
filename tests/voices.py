"""Synthetic speech for the tests: Flite's in English, and eSpeak NG's in other languages."""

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


def silence(seconds):
    return np.zeros(round(seconds * 16_000), np.float32)
