"""Trying methods on one split. Transcripts stay in the work folder, so an interrupted run goes on."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from adaptation.model.folder import LectureModel
from adaptation.progress import silent
from adaptation.text.languages import profile_for
from adaptation.text.normalizer import Normalizer
from benchmarks.bench import Bench
from benchmarks.runs import audio_of
from benchmarks.voices.methods import Method
from benchmarks.voices.splits import CONTROL, Split, model_with_text, transcript_of
from recognizer.audio.tracks import open_recording
from recognizer.biasing.lecture import Lecture
from recognizer.engines import DEFAULT
from recognizer.engines.base import Hardware
from recognizer.engines.moonshine import MoonshineEngine
from recognizer.passes import carry_out
from recognizer.plan import Plan
from recognizer.request import Request
from recognizer.speakers.neural import CamPlusPlus
from recognizer.voices.examples import Example, first_pass, matched
from recognizer.voices.labels import Label
from recognizer.voices.loading import LoadedVoice
from recognizer.voices.owner import Owner
from recognizer.voices.training import divided, of_main_speaker

_CONFIDENT = 0.9


def try_methods(
    bench: Bench, split: Split, labels: str, methods: Mapping[str, Method], threads: int, hold_back: bool = True
) -> None:
    """Every method is tested on top of the lecture model that has the text, so that its gain is the voice's.

    `hold_back` leaves out the speech that `voice train` keeps from its trial voice. A reader has none to spare.
    """
    missing = [name for name in [CONTROL, *methods] if not transcript_of(bench, split, labels, name).exists()]
    if not missing:
        return
    transcript_of(bench, split, labels, CONTROL).parent.mkdir(parents=True, exist_ok=True)
    engine, embedder = MoonshineEngine("", Hardware(threads)), CamPlusPlus()
    with ExitStack() as stack:
        examples, text = (_corrected if labels == "corrected" else _confident)(bench, split, engine, stack)
        embedding, own = of_main_speaker(examples, embedder, threads)
        trained = divided(own)[0] if hold_back and split.talk else own
        model = model_with_text(bench, split, text)
        request = Request.open(audio_of(split.test), None, model, (), "en", DEFAULT, Plan(), threads, None, "cpu")
        for name in missing:
            out, loaded = transcript_of(bench, split, labels, name), None
            if name != CONTROL:
                voice = methods[name](engine, trained)
                loaded = LoadedVoice(request.engines[DEFAULT], voice, Owner(embedder, embedding))
            out.write_text(carry_out(replace(request, voice=loaded)).text)


def _corrected(bench: Bench, split: Split, engine: MoonshineEngine, stack: ExitStack) -> tuple[list[Example], Path]:
    heard = first_pass(open_recording(audio_of(split.training), None), engine, stack, silent)
    text = split.training / "reference.txt"
    return matched(heard, text.read_text().split(), Normalizer(profile_for("en"))), text


def _confident(bench: Bench, split: Split, engine: MoonshineEngine, stack: ExitStack) -> tuple[list[Example], Path]:
    """From a first pass with the slides' model. The text has a line for each run of confident words."""
    lecture = Lecture(LectureModel(bench.model(split.talk))) if split.talk else None
    heard = first_pass(open_recording(audio_of(split.training), None), engine, stack, silent, lecture)
    examples = [
        Example(utterance, [Label(word.text, word.confidence >= _CONFIDENT) for word in words])
        for utterance, words in heard
        if words
    ]
    runs = (run for each in examples for sure, run in groupby(each.labels, lambda label: label.trusted) if sure)
    text = transcript_of(bench, split, "", "").with_name("confident.txt")
    text.write_text("\n".join(" ".join(label.text for label in run) for run in runs))
    return examples, text
