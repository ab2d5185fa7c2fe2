"""Fitting the weights that turn posteriors into confidences, on synthetic talks and on read speech."""

from collections.abc import Sequence
from pathlib import Path

import jiwer
import numpy as np
from sklearn.linear_model import LogisticRegression

from adaptation.text.languages.english import ENGLISH
from adaptation.text.normalizer import Normalizer
from benchmarks.bench import Bench, Figures
from benchmarks.whisper_peer import whisper_base
from recognizer.lattice import confidence
from recognizer.lattice.graph import JOINER
from recognizer.lattice.network import Network, confusion_network
from recognizer.lattice.slf import read_slf
from recognizer.plan import COMBINATIONS
from recognizer.voting import Ballot, combination

Sample = tuple[list[Network], Path]  # a recording's networks, and its reference


def are_right(words: Sequence[str], reference: Path) -> list[bool]:
    """For each written word. Both texts are compared in spoken form."""
    normalizer = Normalizer(ENGLISH)
    spoken = [normalizer.words(word.replace(JOINER, "")) for word in words]
    said, heard = " ".join(normalizer.words(reference.read_text())), [part for parts in spoken for part in parts]
    right = np.zeros(len(heard), bool)
    for run in jiwer.process_words(said, " ".join(heard)).alignments[0]:
        right[run.hyp_start_idx : run.hyp_end_idx] = run.type == "equal"
    return [bool(parts.all()) for parts in np.split(right, np.cumsum(list(map(len, spoken)))[:-1])]


def fitted(samples: Sequence[Sample], values: int | None = None) -> list[float]:
    rows = [row[:values] for networks, _ in samples for network in networks for row in confidence.evidence(network)]
    labels = [
        right
        for networks, reference in samples
        for right in are_right([slot[0].text for network in networks for slot in network if slot[0].text], reference)
    ]
    return list(
        LogisticRegression(fit_intercept=False, solver="newton-cholesky").fit(rows, labels).coef_[0].round(2).tolist()
    )


def _samples(bench: Bench, engines: Sequence[str], every: int) -> list[list[Sample]]:
    """For each engine. Only every so many recordings are used."""
    found: list[list[Sample]] = [[] for _ in engines]
    for talk in [*bench.synthetic[::every], *bench.speech[::every]]:
        folder = bench.work / f"lattices-{len(engines)}-{talk.name}"
        options = [f"--engine={engine}" for engine in engines] + [f"--model={bench.model(talk)}"] * (
            talk in bench.synthetic
        )
        bench.prelect(
            "transcribe", *talk.glob("audio.*"), *options, "--lattices", folder, "--out", folder / "words.txt"
        )
        for samples, own in zip(found, sorted(folder.glob("?-*")), strict=True):
            networks = [confusion_network(read_slf(path.read_text())) for path in sorted(own.iterdir())]
            samples.append((networks, talk / "reference.txt"))
    return found


def combined(first: Sample, second: Sample, method: str) -> Sample:
    ballots = (
        [Ballot(network, confidence.words_of(network, confidence.NEURAL), 1) for network in pair]
        for pair in zip(first[0], second[0], strict=True)
    )
    return [combination(segment, method) for segment in ballots], first[1]


def calibration(bench: Bench) -> Figures:
    """The weights in recognizer/lattice/confidence.py, fitted without the recorded talks."""
    moonshine, whisper = _samples(bench, ["moonshine", f"whisper:{whisper_base(bench.work)}"], every=2)
    return {
        "NEURAL": fitted(moonshine + whisper),
        "COMBINED": {
            method: fitted([combined(*pair, method) for pair in zip(moonshine, whisper, strict=True)])
            for method in COMBINATIONS
        },
        "SPHINX": fitted(_samples(bench, ["sphinx"], every=5)[0], values=6),
    }
