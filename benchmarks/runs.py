"""Transcribing a set of recordings in many ways, without repeating what has been decoded."""

import json
import shutil
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from benchmarks.bench import ROOT, Bench, Cost, Figures, timed
from benchmarks.calibration import are_right
from benchmarks.rooms import read_samples, write_wav
from benchmarks.scores import pooled
from benchmarks.whisper_peer import whisper_base
from recognizer.audio.media import SAMPLE_RATE, Recording

_EXCERPT = 135  # seconds at most


def audio_of(talk: Path) -> Path:
    return next(talk.glob("audio.*"))


def threads_only(count: int) -> dict[str, str]:
    return dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), str(count))


def excerpts(bench: Bench) -> list[Path]:
    """The opening of each recorded talk, for the many runs that Sphinx is too slow for."""
    folders = [bench.work / "excerpts" / talk.name for talk in bench.long_talks]
    for talk, folder in zip(bench.long_talks, folders, strict=True):
        rows = [line.split("\t") for line in (talk / "segments.tsv").read_text().splitlines()]
        rows = [row for row in rows if float(row[1]) < _EXCERPT]
        if not folder.exists():
            folder.mkdir(parents=True)
            (folder / "reference.txt").write_text(" ".join(row[2] for row in rows))
            write_wav(folder / "audio.wav", read_samples(audio_of(talk))[: round(float(rows[-1][1]) * SAMPLE_RATE)])
    return folders


def peer(bench: Bench, talk: Path, out: Path, threads: int = 1, hotwords: str = "", batch: int = 0) -> Cost:
    arguments = whisper_base(bench.work), audio_of(talk), out, threads, hotwords, batch
    return timed(sys.executable, "-m", "benchmarks.whisper_peer", *arguments, variables=threads_only(threads))


def warm_up(bench: Bench, *options: object) -> None:
    """So that no timing pays for converting a model."""
    bench.prelect(
        "transcribe", ROOT / "examples/recording.opus", "--passes", 1, *options, "--out", bench.work / "warm-up.txt"
    )


class Runs:
    """`figures` has each run by its name. Its time is one thread's processor time over audio time, start-up included.

    A run that goes on from an earlier one starts from a copy of its journal. Its time is that one's, and what it took
    longer than a mere repetition of that one.
    """

    def __init__(self, bench: Bench, name: str, talks: Sequence[Path], model: Callable[[Path], Path] | None) -> None:
        self._bench, self._talks, self._model = bench, talks, model
        self._folder = bench.work / "runs" / name
        shutil.rmtree(self._folder, ignore_errors=True)
        self._seconds = sum(Recording(audio_of(talk)).declared for talk in talks)
        self._options: dict[str, Sequence[object]] = {}
        self._repetitions: dict[str, float] = {}
        self.figures: dict[str, Figures] = {}

    def run(self, name: str, *options: object, after: str | None = None) -> Figures:
        self._options[name] = options
        (self._folder / name).mkdir(parents=True)
        time = 0.0
        if after:
            if after not in self._repetitions:
                self._repetitions[after] = self._transcribe(after)
            time = self.figures[after]["time"] - self._repetitions[after]
            shutil.copytree(self._folder / after, self._folder / name, dirs_exist_ok=True)
        time += self._transcribe(name)
        outputs = {talk: self._folder / name / f"{talk.name}.txt" for talk in self._talks}
        words = {talk: json.loads(out.with_suffix(".json").read_text())["words"] for talk, out in outputs.items()}
        for talk, out in outputs.items():
            out.write_text(" ".join(word["text"] for word in words[talk]))
        self.figures[name] = pooled(self._bench, outputs) | {"time": time} | _confidence(words)
        print(
            name,
            {key: round(self.figures[name][key], 3) for key in ("wer", "missed_terms", "false_terms", "time")},
            file=sys.stderr,
        )
        return self.figures[name]

    def _transcribe(self, name: str) -> float:
        seconds = 0.0
        for talk in self._talks:
            out, model = (
                self._folder / name / f"{talk.name}.json",
                ["--model", self._model(talk)] if self._model else [],
            )
            options = *model, *self._options[name], "--threads", 1, "--journal", out.with_suffix(".journal")
            seconds += self._bench.prelect(
                "transcribe", audio_of(talk), "--out", out, *options, variables=threads_only(1)
            ).cpu_seconds
        return seconds / self._seconds


def _confidence(transcripts: dict[Path, list[Figures]]) -> Figures:
    """The share of wrong words in the least confident tenth, and the mean gap between confidence and truth."""
    confidences = np.array([word["confidence"] for words in transcripts.values() for word in words])
    right = np.concatenate(
        [are_right([word["text"] for word in words], talk / "reference.txt") for talk, words in transcripts.items()]
    )
    tenths = np.array_split(np.argsort(confidences), 10)
    return {
        "wrong_in_lowest_tenth": 100 * float(1 - right[tenths[0]].mean()),
        "calibration_error": 100
        * float(np.mean([abs(right[rows].mean() - confidences[rows].mean()) for rows in tenths])),
    }
