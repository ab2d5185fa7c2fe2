"""Recordings and a lecture model in, transcript out."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from adaptation.model.folder import LectureModel
from adaptation.progress import Reporter, silent
from recognizer.audio.speech import Speech
from recognizer.decoding import Decoding, RunContext
from recognizer.drafts.correction import correct
from recognizer.drafts.drafting import obtain_draft
from recognizer.engines import DEFAULT, kind_of
from recognizer.engines.base import BeamDecoder
from recognizer.journal import Journal
from recognizer.languages import english_doubt, settle_language
from recognizer.output.assembly import assemble
from recognizer.output.lattices import write_lattices
from recognizer.plan import Plan
from recognizer.request import Request
from recognizer.speakers import find_turns, main_speakers
from recognizer.steps import take_steps
from recognizer.steps.second_pass import decode_again
from recognizer.transcript import Transcript
from recognizer.voting import vote

_UNUSED_VOICE = "the voice's own speaker was not heard, so the voice was not used"


def transcribe(
    media: Path | str | Sequence[Path | str],
    model: LectureModel | Path | str | None = None,
    *,
    engine: str | Sequence[str] = DEFAULT,
    language: str | None = None,
    threads: int | None = None,
    report: Reporter = silent,
    terms: Sequence[str] = (),
    plan: Plan | None = None,
    journal: Path | str | None = None,
    lattices: Path | str | None = None,
    track: int | None = None,
    draft: Path | str | None = None,
    device: str = "cpu",
) -> Transcript:
    """Recognize an audio or video file, or several of one event. Several engines are combined.

    `language` defaults to the model's; without either, Whisper detects it. The result does not depend on `threads`,
    which defaults to every core. What is decoded is kept in the file `journal`, and a later call finds it there.
    `lattices` names a folder for each segment's lattice. `terms` are favoured beside the model's own, if any.
    `track` chooses among a file's sound tracks, from 1; by default, the one with the speech is used.
    `draft` is another recognizer's result, as a file or as a SPEC that makes it; the result is then that, corrected.
    `device` is `cpu` or `cuda`.
    """
    request = Request.open(media, track, model, terms, language, engine, plan or Plan(), threads, draft, device)
    return carry_out(request, report, journal, lattices)


def carry_out(
    request: Request, report: Reporter = silent, journal: Path | str | None = None, lattices: Path | str | None = None
) -> Transcript:
    plan = request.plan
    with ExitStack() as stack:
        kept = stack.enter_context(closing(Journal(Path(journal) if journal else None)))
        speech = Speech.listen(request.recordings, plan.microphones, request.segmentation, stack, report)
        language, warnings = settle_language(request.engines, speech, request.language)
        turns = find_turns(speech, request.diarizer, plan.speaker_threshold, report)
        context = RunContext(speech, main_speakers(speech, turns), kept, report, request.rescorer)
        drafted = obtain_draft(request.draft, context, language, request.assumes_english) if request.draft else None
        voiced = request.voice.owner.segments(speech, turns) if request.voice else []
        if request.voice and speech.utterances and not voiced:
            warnings = [*warnings, _UNUSED_VOICE]
        decodings = _three_passes(request, context, language, voiced)
        if lattices:
            write_lattices(decodings, Path(lattices), request.name)
        words = assemble(vote(decodings, plan.combination), speech.utterances, turns, request.lecture, language)
        warnings = [*speech.warnings, *warnings, *_doubts(request, decodings, bool(words))]
        own = Transcript(
            tuple(words), speech.duration, tuple(dict.fromkeys(warnings)), tuple(turns), language, request.name
        )
        return correct(drafted, own, _judge(decodings)) if drafted else own


def _three_passes(request: Request, context: RunContext, language: str | None, voiced: Sequence[int]) -> list[Decoding]:
    """Of each engine on each channel. An engine that adapts to voices comes last, to learn from the others' words.

    `voiced` are the segments that the request's trained voice is for.
    """
    plan, done = request.plan, dict[tuple[str, int | None], Decoding]()
    ranks: list[int | None] = [None]
    if "channels" in plan.steps(()):
        ranks += range(min(2, len(context.speech.microphones)))
    for spec in sorted(request.engines, key=lambda spec: kind_of(spec).adapts):
        kind, engine = kind_of(spec), request.engines[spec]
        teachers = [decoding for (other, _), decoding in done.items() if plan.adapt_from in (None, other)]
        reference = vote(teachers, plan.combination) if teachers and kind.adapts else None
        trained = dict.fromkeys(voiced, request.voice.voice) if request.voice and request.voice.engine is engine else {}
        for rank in ranks:
            bias = engine.bias(request.lecture, language)
            decoding = Decoding(context, kind, engine, bias, rank, reference, trained=trained)
            decoding = decoding.decoded(decoding.numbers, "transcribing")
            decoding = decode_again(take_steps(decoding, plan.steps(kind.steps), 2))
            done[spec, rank] = take_steps(decoding, plan.steps(kind.steps), 3)
    return [done[spec, rank] for spec in request.voters for rank in ranks]


def _doubts(request: Request, decodings: Sequence[Decoding], spoken: bool) -> list[str]:
    warnings = [] if spoken else [f"no speech was found in {request.recordings[0].path}"]
    if request.knows_only_english:
        warnings += (warning for decoding in decodings for warning in english_doubt(decoding))
    return [*warnings, *(warning for decoding in decodings for warning in decoding.warnings)]


def _judge(decodings: Sequence[Decoding]) -> Decoding:
    """The first whose engine can score a draft's words against the sound."""
    return max(decodings, key=lambda decoding: isinstance(decoding.engine, BeamDecoder))
