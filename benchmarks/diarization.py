"""Who speaks when, scored by NIST's md-eval."""

import re
import subprocess
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from adaptation.progress import silent
from benchmarks.bench import Bench, Figures
from benchmarks.rooms import read_samples, write_wav
from recognizer import Transcript, Turn, write_transcript
from recognizer.audio.media import SAMPLE_RATE, Recording
from recognizer.audio.segments import Segmentation
from recognizer.audio.speech import Speech
from recognizer.speakers import find_turns, open_diarizer

_SCRIPT = (0, 20), (1, 6), (0, 15), (2, 10), (0, 15), (1, 5)  # who speaks, and for how many seconds


def error_seconds(reference: Path, found: Path, *options: str) -> tuple[float, float]:
    """Wrong and scored speaker time, with a collar of a quarter of a second."""
    command = ["sctk", "md-eval", "-c", "0.25", *options, "-r", str(reference), "-s", str(found)]
    report = subprocess.run(command, check=True, capture_output=True, text=True, errors="replace").stdout
    seconds = {name: float(value) for name, value in re.findall(r"([A-Z ]+?) TIME = *([\d.]+)", report)}
    seconds = {name.strip(): value for name, value in seconds.items()}
    return sum(seconds[name] for name in ("MISSED SPEAKER", "FALARM SPEAKER", "SPEAKER ERROR")), seconds[
        "SCORED SPEAKER"
    ]


def _turns(audio: Path, method: str = "cam++") -> list[Turn]:
    with ExitStack() as stack:
        speech = Speech.listen([Recording(audio)], "array", Segmentation(), stack, silent)
        return find_turns(speech, open_diarizer(method), None, silent)


def _rates(bench: Bench, pairs: list[tuple[Path, Path]]) -> Figures:
    rows: dict[str, list[tuple[float, float]]] = {}
    for audio, reference in pairs:
        turns, name = _turns(audio), reference.read_text().split()[1]
        alone = [replace(turn, speaker=1) for turn in turns]
        for system, listed in (("cam++", turns), ("cepstra", _turns(audio, "cepstra")), ("one speaker", alone)):
            write_transcript(Transcript((), 0, turns=tuple(listed), name=name), found := bench.work / "found.rttm")
            rows.setdefault(system, []).append(error_seconds(reference, found))
            rows.setdefault(f"{system}, without overlaps", []).append(error_seconds(reference, found, "-1"))
    return {system: 100 * sum(wrong for wrong, _ in row) / sum(all_ for _, all_ in row) for system, row in rows.items()}


def _spliced(bench: Bench) -> list[tuple[Path, Path]]:
    """Each LibriSpeech reader as a lecturer, with two others who interrupt."""
    readers = [read_samples(path) for path in sorted(bench.data.glob("speech/librispeech*/audio.opus"))]
    pairs = []
    for number in range(len(readers)):
        voices = [readers[(number + step) % len(readers)] for step in (0, 1, 3)]
        parts, turns, time = [], [], 0.0
        for who, seconds in _SCRIPT:
            part, voices[who] = np.split(voices[who], [seconds * SAMPLE_RATE])
            parts.append(part)
            turns.append(Turn(who + 1, time, time := time + len(part) / SAMPLE_RATE))
        write_transcript(Transcript((), time, turns=tuple(turns)), truth := bench.work / f"spliced-{number}.rttm")
        pairs.append((write_wav(truth.with_suffix(".wav"), np.concatenate(parts)), truth))
    return pairs


def diarization(bench: Bench) -> Figures:
    """The diarization error rate beside a one-speaker baseline, and the speakers found in the talks and the speech."""
    meetings = [
        (folder / "audio.opus", folder / "reference.rttm") for folder in sorted(bench.data.glob("diarization/*"))
    ]
    alone = [*bench.talks, *bench.speech]
    counts = {folder.name: len({turn.speaker for turn in _turns(folder / "audio.opus")}) for folder in alone}
    return {"meetings": _rates(bench, meetings), "spliced": _rates(bench, _spliced(bench)), "speakers": counts}
