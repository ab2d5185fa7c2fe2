"""The benchmark's parts. PyTorch is imported only by those that need it."""

import json
import shutil
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from benchmarks.bench import Bench, Figures
from benchmarks.runs import Runs, audio_of, warm_up
from benchmarks.scores import against, pooled
from benchmarks.voices.splits import (
    CONTROL,
    LABELS,
    Split,
    accented,
    another_talk,
    halves,
    readers,
    transcript_of,
    with_another_talk,
)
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


def _scored(bench: Bench, splits: Sequence[Split], labels: str, method: str) -> Figures:
    return pooled(bench, {split.test: transcript_of(bench, split, labels, method) for split in splits})


def _compared(bench: Bench, splits: Sequence[Split], labels: str, method: str) -> Figures:
    """Each pair of numbers is without and with the voice."""
    own, control = _scored(bench, splits, labels, method), _scored(bench, splits, labels, CONTROL)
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
    """Prelect's own method, trained on all the speech that there is of each accented speaker."""
    from benchmarks.voices.methods import METHODS
    from benchmarks.voices.trials import try_methods

    splits = [*with_another_talk(bench), *accented(bench)[1:]]
    for split in splits:
        try_methods(bench, split, "corrected", {"all_speech": METHODS[_CHOSEN]}, usable_cores(), hold_back=False)
    return _compared(bench, splits, "corrected", "all_speech")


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

    others = [*(talk for talk in bench.long_talks if talk.name != split.speaker), *bench.speech]
    for name, talks, modelled in (
        ("own", [split.test], lambda _: bench.model(bench.data / "talks" / split.speaker)),
        ("others", others, None),
    ):
        runs = Runs(bench, f"voice-{name}", talks, modelled)
        plain, voiced = runs.run("plain"), runs.run("voiced", "--voice", voice)
        figures[name] = {"wer": [plain["wer"], voiced["wer"]], "time": voiced["time"] / plain["time"]}
    return figures
