"""Transcribing a lecture that has no slides: a first pass finds documents, and a second pass uses their words."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from adaptation.collection.web.sites import Pacer
from adaptation.model.review import Review
from adaptation.pipeline import adapt_to_speech, check_adaptation
from adaptation.progress import Reporter
from adaptation.settings import Settings
from adaptation.text.languages import languages
from recognizer.plan import Plan
from recognizer.transcript import Transcript

_SURE = 0.5  # the confidence from which a word may go into a query
_LEAST_WORDS = 20
_QUERIES = 100  # unless a number is given; speech has many more phrases than slides, and fewer that tell its subject
_UNHELPED = "so the lecture had no model, and its own terms may be misheard"


def transcribe_and_mine(
    transcribe: Callable[..., Transcript],
    plan: Plan,
    settings: Settings,
    report: Reporter,
    pacer: Pacer | None = None,
    scratch: Path | None = None,
) -> Transcript:
    """`transcribe` takes a `model` and a `plan`. The model that is mined is not kept."""
    check_adaptation(settings)
    quick = replace(plan, on=(), off=["speakers"], passes=1, rescorer=None)
    first = transcribe(model=None, plan=quick, lattices=None, draft=None)
    sure = [word.text if word.confidence >= _SURE else "\n\n" for word in first.words]
    if sum(map(bool, map(str.strip, sure))) < _LEAST_WORDS or first.language not in languages():
        return _unhelped(transcribe, plan, [f"too little was understood to search for documents, {_UNHELPED}"])
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        queries = _QUERIES if settings.max_queries == Settings.max_queries else settings.max_queries
        settings = replace(settings, language=first.language, max_queries=queries)
        model = adapt_to_speech(" ".join(sure), Path(folder, "model"), settings, Review(), pacer, report)
        if not model.manifest["counts"]["documents_kept"]:
            causes = [warning for warning in model.warnings if "slides alone" not in warning]
            return _unhelped(
                transcribe, plan, [*causes, f"no document on the recording's subject was found, {_UNHELPED}"]
            )
        # The documents are all that is known, so each segment leans on the passages that are closest to it.
        second = transcribe(model=model, plan=replace(plan, on={"passages", *plan.on}.difference(plan.off)))
        warnings = (warning.replace("the slides", "the recording") for warning in model.warnings)
        return replace(second, warnings=(*warnings, *second.warnings))


def _unhelped(transcribe: Callable[..., Transcript], plan: Plan, warnings: list[str]) -> Transcript:
    """With a journal, this finds the first pass there."""
    transcript = transcribe(model=None, plan=plan)
    return replace(transcript, warnings=(*transcript.warnings, *warnings))
