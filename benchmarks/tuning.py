"""Fitting the weights of the search, the mixture and the drafts. Each try is a whole run, so these take hours.

The variable TUNE, a regular expression, limits a part to the numbers whose names match it.
"""

import os
import re
import statistics
from collections.abc import Sequence
from pathlib import Path

from adaptation.model.folder import LectureModel
from adaptation.model.review import Review
from adaptation.pipeline import rebuild
from benchmarks.bench import Bench, Figures
from benchmarks.fitting import Numbers, fit, numbers_in
from benchmarks.runs import audio_of, peer
from benchmarks.scores import pooled
from recognizer import Plan, transcribe

_SEARCH = [
    *(f"recognizer.engines.neural:{name}" for name in ("NeuralEngine.weights", "NeuralEngine.options", "_BIASED")),
    "recognizer.engines.moonshine:_LEVEL",
]
_MIXTURE = [f"adaptation.language_model.mixture:{name}" for name in ("MIXTURES", "_SCALING", "_HISTORY_WEIGHTS")]
_DRAFTS = ["recognizer.drafts.correction:BURDEN"]
_TERM = 2  # errors that a missed term counts as, beside its own
_NOISE = 6  # errors


def _chosen(constants: Sequence[str]) -> Numbers:
    numbers = numbers_in(*constants).items()
    return {
        name: value for name, value in numbers if re.search(os.environ.get("TUNE", ""), name) and "/paper/" not in name
    }


def _errors(bench: Bench, talks: Sequence[Path], drafts: bool) -> float:
    (folder := bench.work / "tuning").mkdir(exist_ok=True)
    outputs = {talk: folder / f"{talk.name}.txt" for talk in talks}
    for talk, out in outputs.items():
        draft, journal = out.with_suffix(".peer.txt"), out.with_suffix(".journal")
        if drafts and not draft.exists():
            peer(bench, talk, draft, threads=2)
        given = {"draft": draft, "journal": journal} if drafts else {}
        out.write_text(transcribe(audio_of(talk), bench.model(talk), plan=Plan(off="speakers"), **given).text)  # type: ignore[arg-type]
    figures = pooled(bench, outputs)
    return float(figures["errors"] + _TERM * figures["missed_terms"])


def _on_talks(bench: Bench, constants: Sequence[str], drafts: bool) -> Figures:
    others = [talk for talk in bench.talks if talk not in bench.tuning_talks]
    return fit(
        _chosen(constants),
        lambda: _errors(bench, bench.tuning_talks, drafts),
        lambda: _errors(bench, others, drafts),
        _NOISE,
    )


def search_weights(bench: Bench) -> Figures:
    """Fits the rewards and the beam's costs to the errors and missed terms of the tuning talks."""
    return _on_talks(bench, _SEARCH, drafts=False)


def draft_weights(bench: Bench) -> Figures:
    """Fits what a term must show to enter faster-whisper's draft. Check the result with the part `talks`."""
    return _on_talks(bench, _DRAFTS, drafts=True)


def mixture_weights(bench: Bench) -> Figures:
    """Fits the mixture's weights to the perplexity of every third lecture, and checks them on another third."""

    def perplexity(lectures: Sequence[Path]) -> float:
        out, values = bench.work / "rebuilt", []
        for lecture in lectures:
            rebuild(LectureModel(bench.model(lecture)), out, Review())
            values.append(bench.score("model", out, lecture / "transcript.txt")["perplexity"])
        return statistics.geometric_mean(values)

    return fit(
        _chosen(_MIXTURE), lambda: perplexity(bench.lectures[::3]), lambda: perplexity(bench.lectures[1::3]), 0.1
    )
