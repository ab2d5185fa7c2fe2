"""Speech to learn a voice from, and other speech of the same speaker to test it on."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks.bench import Bench
from benchmarks.rooms import read_samples, write_wav
from benchmarks.runs import audio_of
from recognizer.audio.media import SAMPLE_RATE

LABELS = "corrected", "confident"
CONTROL = "text_alone"  # the lecture model has the same text, and there is no voice


@dataclass(frozen=True)
class Split:
    speaker: str
    training: Path  # a folder with the audio and its reference, as a talk's is
    test: Path
    talk: Path | None  # whose slides go with the test

    @property
    def name(self) -> str:
        return f"{self.training.name}-to-{self.test.name}"


def another_talk(bench: Bench) -> Split:
    talk = bench.data / "talks/indus-caa"
    return Split(talk.name, bench.data / "voices/indus-earlier", talk, talk)


def halves(bench: Bench, name: str) -> list[Split]:
    """Each half of a recording against the other."""
    recording = next(folder for folder in [*bench.talks, *bench.speech] if folder.name == name)
    first, second = (bench.work / "voices/halves" / f"{name}-{number}" for number in (1, 2))
    if not second.exists():
        rows = [line.split("\t") for line in (recording / "segments.tsv").read_text().splitlines()]
        middle = min(range(1, len(rows)), key=lambda row: abs(2 * float(rows[row][0]) - float(rows[-1][1])))
        samples, cut = read_samples(recording / "audio.opus"), round(float(rows[middle][0]) * SAMPLE_RATE)
        for folder, sound, own in ((first, samples[:cut], rows[:middle]), (second, samples[cut:], rows[middle:])):
            folder.mkdir(parents=True, exist_ok=True)
            write_wav(folder / "audio.wav", sound)
            (folder / "reference.txt").write_text("\n".join(row[2].replace(" | ", " ") for row in own))
    talk = recording if recording in bench.talks else None
    return [Split(name, first, second, talk), Split(name, second, first, talk)]


def with_another_talk(bench: Bench) -> list[Split]:
    """A quarter of an hour to learn from: the other talk and one half, against the other half."""
    earlier, splits = another_talk(bench), []
    for split in halves(bench, earlier.speaker):
        parts, folder = (earlier.training, split.training), split.training.with_name(f"{split.training.name}-more")
        if not folder.exists():
            folder.mkdir()
            write_wav(folder / "audio.wav", np.concatenate([read_samples(audio_of(part)) for part in parts]))
            (folder / "reference.txt").write_text("\n".join((part / "reference.txt").read_text() for part in parts))
        splits.append(replace(split, training=folder))
    return splits


def accented(bench: Bench) -> list[Split]:
    """Every word of the three talks with an accent, each tested once."""
    return [another_talk(bench), *halves(bench, "linux-commands"), *halves(bench, "regular-expressions")]


def readers(bench: Bench) -> list[Split]:
    """LibriSpeech's, with about 40 seconds to learn from."""
    return [split for folder in bench.speech if "librispeech" in folder.name for split in halves(bench, folder.name)]


def model_with_text(bench: Bench, split: Split, text: Path) -> Path:
    """The lecture model that is given this text beside the slides, as a lecturer's notes are."""
    model = bench.work / "voices/models" / f"{split.name}-{text.stem}"
    if not model.exists():
        model.parent.mkdir(parents=True, exist_ok=True)
        slides = split.talk.glob("slides.*") if split.talk else ()
        source = bench.library if split.talk else "none"
        bench.prelect("adapt", *slides, text, "--out", model, "--cache-days", 0, "--source", source, "--language=en")
    return model


def transcript_of(bench: Bench, split: Split, labels: str, method: str) -> Path:
    return bench.work / "voices/transcripts" / split.name / f"{labels}-{method}.txt"
