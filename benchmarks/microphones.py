"""Several microphones, in simulated rooms, with recorded read speech."""

import shutil
from pathlib import Path

import numpy as np

from benchmarks.bench import Bench, Figures
from benchmarks.rooms import heard_at, read_samples, with_noise, write_wav
from benchmarks.runs import Runs, audio_of

_PLACES = [(3.5, 3.6, 1.0), (3.5, 4.2, 1.0), (4.0, 5.0, 1.0), (4.5, 3.0, 1.0), (8.0, 6.0, 2.5), (9.0, 2.0, 2.5)]
_DECIBELS = (12, 12, 10, 10, 3, 0)


def _hall(bench: Bench, talk: Path, channels: int) -> Path:
    folder = bench.work / f"hall-{channels}" / talk.name
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(talk / "reference.txt", folder / "reference.txt")
    heard = with_noise(heard_at(_PLACES, [((2, 4, 1.7), read_samples(audio_of(talk)))], 0.4), _DECIBELS, 0)
    write_wav(folder / "audio.wav", np.asarray(heard[:channels]))
    return folder


def microphones(bench: Bench) -> Figures:
    """Six distant microphones, averaged and combined, beside the nearest alone."""
    one, six = (
        Runs(bench, f"hall-{count}", [_hall(bench, talk, count) for talk in bench.speech[:5]], None) for count in (1, 6)
    )
    six.run("averaged", "--microphones=mix")
    six.run("combined")
    six.run("with channels", "--with=channels", after="combined")
    return {"nearest": one.run("nearest")} | six.figures
