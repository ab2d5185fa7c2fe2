"""The benchmark's parts. PyTorch is imported only by those that need it."""

import json
import shutil
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.bench import Bench, Figures
from benchmarks.runs import Runs, audio_of, warm_up
from benchmarks.scores import against, pooled
from benchmarks.voices.splits import CONTROL, LABELS, Split, accented, another_talk, halves, readers, transcript_of
from recognizer.audio.media import Recording
from recognizer.runtime import usable_cores

_CHOSEN = "low_rank_encoder"
_NEIGHBOURS: Figures = {
    "rate": (3e-4, 1.5e-3),
    "epochs": (4, 24),
    "dropout": (0, 0.3),
    "distilled": (0, 1),
    "half": (1, 900),
}


def _scored(bench: Bench, splits: Sequence[Split], labels: str, method: str, checked: bool = False) -> Figures:
    """`checked` leaves out a voice that made no fewer errors in the held-back speech, as `voice train` does."""
    outputs = {split.test: transcript_of(bench, split, labels, method) for split in splits}
    for split in splits if checked else ():
        before, after = json.loads(outputs[split.test].with_suffix(".json").read_text())
        if after >= before:
            outputs[split.test] = transcript_of(bench, split, labels, CONTROL)
    return pooled(bench, outputs)


def _compared(bench: Bench, splits: Sequence[Split], labels: str, method: str, checked: bool = False) -> Figures:
    own, control = _scored(bench, splits, labels, method, checked), _scored(bench, splits, labels, CONTROL)
    speakers = {}
    for speaker in dict.fromkeys(split.speaker for split in splits):
        rows = [[each["each"][one.test.name] for one in splits if one.speaker == speaker] for each in (control, own)]
        speakers[speaker] = [100 * sum(r["errors"] for r in side) / sum(r["words"] for r in side) for side in rows]
    counts = {name: [control[name], own[name]] for name in ("errors", "wer", "missed_terms", "false_terms")}
    return counts | {"words": own["words"], "change": against(own, control), "speakers": speakers}


def voice_methods(bench: Bench) -> Figures:
    """Four ways to learn a voice, each from corrected and from confident words, against the lecture model alone."""
    from benchmarks.voices.methods import METHODS
    from benchmarks.voices.trials import try_methods

    figures: Figures = {}
    for name, splits in (("accented", accented(bench)), ("readers", readers(bench))):
        for labels in LABELS:
            for split in splits:
                try_methods(bench, split, labels, METHODS, usable_cores())
            figures |= {f"{name}, {labels}, {method}": _compared(bench, splits, labels, method) for method in METHODS}
    return figures


def voice_gain(bench: Bench) -> Figures:
    """Prelect's own method on the accented speakers, with five and with ten minutes of speech."""
    from benchmarks.voices.methods import METHODS
    from benchmarks.voices.trials import try_methods

    another, *untuned = accented(bench)
    longer = halves(bench, another.speaker)
    sets = {"accented": [another, *untuned], "not tuned on": untuned, "halves": [*longer, *untuned]}
    for split in [another, *untuned, *longer]:
        try_methods(bench, split, "corrected", {_CHOSEN: METHODS[_CHOSEN]}, usable_cores())
    return {
        name + ", checked" * checked: _compared(bench, splits, "corrected", _CHOSEN, checked)
        for name, splits in sets.items()
        for checked in (False, True)
    }


def voice_weights(bench: Bench) -> Figures:
    """The recipe of a voice, with each number changed in turn, on the tuning speaker."""
    from benchmarks.voices.methods import low_rank_encoder
    from benchmarks.voices.trials import try_methods
    from recognizer.voices.fitting import Recipe

    split, changes = another_talk(bench), [{name: value} for name, values in _NEIGHBOURS.items() for value in values]
    methods = {
        "_".join([_CHOSEN, *(f"{name}_{value:g}".replace(".", "p") for name, value in change.items())]): partial(
            low_rank_encoder, recipe=replace(Recipe(), **change)
        )
        for change in [{}, *changes]
    }
    try_methods(bench, split, "corrected", methods, usable_cores())
    return {name: _compared(bench, [split], "corrected", name)["errors"] for name in methods}


def voice_costs(bench: Bench) -> Figures:
    """`voice train` over its recording's length; `transcribe` with that voice over without it; and other speakers."""
    warm_up(bench)
    split, voice = halves(bench, "indus-caa")[0], bench.work / "voices/voice"
    shutil.rmtree(voice, ignore_errors=True)
    pair = audio_of(split.training), split.training / "reference.txt"
    cost = bench.prelect("voice", "train", "--pair", *pair, "--out", voice)
    figures: Figures = {
        "training": cost.seconds / Recording(pair[0]).declared,
        "gigabytes": cost.gigabytes,
        "held back": json.loads((voice / "manifest.json").read_text())["training"],
        "megabytes": sum(path.stat().st_size for path in voice.iterdir()) / 1e6,
    }

    def model(_: Path) -> Path:
        return bench.model(bench.data / "talks/indus-caa")

    others = [*(talk for talk in bench.talks if talk.name != split.speaker), *bench.speech]
    for name, talks, modelled in (("own", [split.test], model), ("others", others, None)):
        runs = Runs(bench, f"voice-{name}", talks, modelled)
        plain, voiced = runs.run("plain"), runs.run("voiced", "--voice", voice)
        figures[name] = {"wer": [plain["wer"], voiced["wer"]], "time": voiced["time"] / plain["time"]}
    return figures
