"""Recordings and their transcripts in, a voice out, if it earns its place on speech that was held back."""

import math
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from adaptation.errors import PrelectError
from adaptation.progress import Progress, Reporter, silent
from adaptation.support.arrays import Floats
from adaptation.support.files import atomic_folder
from adaptation.text.languages import language_name, profile_for
from adaptation.text.normalizer import Normalizer
from recognizer.audio.media import Recording
from recognizer.audio.tracks import open_recording
from recognizer.biasing.bias import Bias, Voice
from recognizer.drafts.draft import Draft
from recognizer.drafts.files import read_draft
from recognizer.engines.base import Hardware
from recognizer.engines.moonshine import MoonshineEngine
from recognizer.engines.moonshine.files import BASE_MODEL, base_model
from recognizer.engines.updates import Updates
from recognizer.lattice.confidence import rejoined, words_of
from recognizer.lattice.network import confusion_network
from recognizer.parallel import in_batches, in_parallel
from recognizer.runtime import usable_cores
from recognizer.speakers.neural import CamPlusPlus
from recognizer.transcript import Seconds
from recognizer.voices import Training, can_train
from recognizer.voices.examples import Example, first_pass, matched
from recognizer.voices.folder import KIND, write_voice
from recognizer.voices.loading import require_weights
from recognizer.voices.owner import embed_segment, main_speaker, spread

LEAST_SPEECH: Seconds = 60
MOST_SPEECH: Seconds = 2 * 3600  # of more, an even sample is taken
_HELD_BACK = 6  # every sixth segment
_LEAST_MATCHED = 0.1  # of a transcript's words; with fewer, it is of another recording


class TooLittleSpeech(PrelectError):
    pass


class _NoGain(Exception):
    pass


def train_voice(
    pairs: Sequence[tuple[Path | str, Path | str]],
    out: Path | str,
    *,
    epochs: int | None = None,
    threads: int | None = None,
    track: int | None = None,
    report: Reporter = silent,
) -> Training:
    """Learn the voice of whoever speaks most. Each pair is a recording and its transcript, script or captions.

    The folder `out` is written only if the result `helps`. This needs the `train` extra.
    """
    for name, number in (("epochs", epochs), ("threads", threads)):
        if number is not None and number < 1:
            raise PrelectError(f"{name} is {number}; give a number above 0")
    if not pairs:
        raise PrelectError("no recording is named; give at least one, with its transcript")
    unique = dict.fromkeys((Path(media), Path(text)) for media, text in pairs)
    if len({media.resolve() for media, _ in unique}) < len(unique):
        raise PrelectError("a recording is named twice, so its speech could not be held back; give each once")
    opened = [(open_recording(media, track), _read(text)) for media, text in unique]
    return train_on(opened, Path(out), epochs, threads or usable_cores(), report)


def _read(path: Path) -> Draft:
    draft = read_draft(path, "transcript")
    if draft.language not in (None, "en"):
        raise PrelectError(f"{path} is in {language_name(str(draft.language))}; voices are for English lectures only")
    return draft


def train_on(
    pairs: Sequence[tuple[Recording, Draft]], out: Path, epochs: int | None, threads: int, report: Reporter
) -> Training:
    if not can_train():
        raise PrelectError("training a voice needs PyTorch; install Prelect with `pip install '.[train]'`")
    require_weights()
    # The folder is opened first, so that a bad path does not cost a whole training.
    with suppress(_NoGain), atomic_folder(out, KIND) as folder:
        result, updates, embedding = _trained(pairs, epochs, threads, report)
        if not result.helps:
            raise _NoGain
        write_voice(folder, BASE_MODEL, updates, embedding, {"language": "en", "training": result.figures})
    return result


def _trained(
    pairs: Sequence[tuple[Recording, Draft]], epochs: int | None, threads: int, report: Reporter
) -> tuple[Training, Updates, Floats]:
    engine, embedder = MoonshineEngine("", Hardware(threads)), CamPlusPlus()
    with ExitStack() as stack:
        examples, heard, warnings = _gathered(pairs, engine, stack, report)
        found = _require_enough(examples)
        examples = spread(examples, math.ceil(len(examples) * MOST_SPEECH / found))
        embedding, own = of_main_speaker(examples, embedder, threads)
        dropped = heard - found * _require_enough(own) / _seconds(examples)
        trained, held = divided(own)
        trial = engine.tuned(_fitted(trained, engine, epochs, threads, report, "trial training"), "")
        report(Progress("checking"))
        (words, before), (_, after) = (count_errors(engine, held, voice) for voice in (None, trial))
        lengths = round(_seconds(trained)), round(_seconds(held)), round(dropped)
        result = Training(*lengths, words, before, after, tuple(warnings))
        # Speech is scarce, so the voice that is kept learns from the held-back part too.
        return result, _fitted(own, engine, epochs, threads, report, "training") if result.helps else {}, embedding


def _gathered(
    pairs: Sequence[tuple[Recording, Draft]], engine: MoonshineEngine, stack: ExitStack, report: Reporter
) -> tuple[list[Example], Seconds, list[str]]:
    """Also the length of all the speech, and warnings."""
    normalizer, examples, seconds, warnings = Normalizer(profile_for("en")), list[Example](), 0.0, list[str]()
    for recording, draft in pairs:
        heard = first_pass(recording, engine, stack, report)
        written = [word.text for word in draft.words if word.spoken]
        own = matched(heard, written, normalizer)
        shorter = min(len(written), sum(len(words) for _, words in heard))
        if sum(len(example.labels) for example in own) <= _LEAST_MATCHED * shorter:
            warnings.append(f"{draft.file} does not match the speech in {recording.path}, so that pair is not used")
            own = []
        examples += own
        seconds += sum(utterance.duration for utterance, _ in heard)
        warnings += recording.warnings
    if not examples:
        raise TooLittleSpeech(
            "no transcript matches the speech in its recording; check that each pair belongs together"
        )
    return examples, seconds, warnings


def _seconds(examples: Sequence[Example]) -> Seconds:
    return sum(example.seconds for example in examples)


def _require_enough(examples: Sequence[Example]) -> Seconds:
    if (seconds := _seconds(examples)) < LEAST_SPEECH:
        raise TooLittleSpeech(
            f"only {int(seconds)} seconds of one person's speech match the transcripts, and a voice needs "
            f"{LEAST_SPEECH}; add recordings, ideally a quarter of an hour"
        )
    return seconds


def of_main_speaker(examples: Sequence[Example], embedder: CamPlusPlus, threads: int) -> tuple[Floats, list[Example]]:
    """That speaker's embedding, and the examples in which nobody else is heard."""
    segments = (example.load() for example in examples)
    embedding, own = main_speaker(list(in_parallel(lambda each: embed_segment(embedder, each), segments, threads)))
    return embedding, [example for example, kept in zip(examples, own, strict=True) if kept]


def divided(examples: Sequence[Example]) -> tuple[list[Example], list[Example]]:
    """Those to train on, and those that are held back."""
    held = range(_HELD_BACK // 2, len(examples), _HELD_BACK)
    return [each for place, each in enumerate(examples) if place not in held], [examples[place] for place in held]


def _fitted(
    examples: Sequence[Example], engine: MoonshineEngine, epochs: int | None, threads: int, report: Reporter, stage: str
) -> Updates:
    import torch

    from recognizer.engines.moonshine.tuning import read_weights
    from recognizer.voices.fitting import Recipe, fit
    from recognizer.voices.network import Network, fastest_precision

    before = torch.get_num_threads()
    torch.set_num_threads(threads)
    try:
        network = Network(*read_weights(base_model()), fastest_precision())
        with torch.random.fork_rng(devices=[]):
            recipe = Recipe(epochs=epochs or Recipe.epochs)
            return fit(network, examples, engine.pieces, recipe, lambda step: report(replace(step, stage=stage)))
    finally:
        torch.set_num_threads(before)


def count_errors(engine: MoonshineEngine, examples: Sequence[Example], voice: Voice | None) -> tuple[int, int]:
    """The words of these examples, and the errors in recognizing them, both in spoken form."""
    normalizer, bias = Normalizer(profile_for("en")), Bias(language="en", voice=voice)
    batches = in_batches(examples, engine.batch, engine.parallel)
    tasks = ([(example.load(), bias) for example in batch] for batch in batches)
    lattices = (lattice for found in in_parallel(engine.search, tasks, engine.parallel) for lattice in found)
    words = errors = 0
    for example, lattice in zip(examples, lattices, strict=True):
        heard = rejoined(words_of(confusion_network(lattice, consensus=True), engine.calibration))
        said = normalizer.words(example.reference)
        words += len(said)
        errors += Levenshtein.distance(said, normalizer.words(" ".join(word.text for word in heard)))
    return words, errors
