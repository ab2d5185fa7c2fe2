"""Recordings and a lecture model in, transcript out."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from adaptation.errors import PrelectError
from adaptation.model.folder import LectureModel
from adaptation.progress import Reporter, silent
from adaptation.text.languages import language_code
from recognizer.audio.speech import Speech
from recognizer.audio.tracks import open_recording
from recognizer.biasing.lecture import Lecture
from recognizer.engines import check_engines, knows, open_engine
from recognizer.journal import Journal
from recognizer.languages import english_doubt, settle_language
from recognizer.output.assembly import assemble
from recognizer.output.lattices import write_lattices
from recognizer.plan import Plan
from recognizer.runtime import usable_cores
from recognizer.speakers import find_turns, main_speakers, open_embedder
from recognizer.system import RunContext, System
from recognizer.transcript import Transcript
from recognizer.voting import vote

_MISMATCH = (
    "the recording has hardly any of the lecture's terms, so they were not favoured; check that it is this lecture"
)


def transcribe(
    media: Path | str | Sequence[Path | str],
    model: LectureModel | Path | str | None = None,
    *,
    engine: str | Sequence[str] = "moonshine",
    language: str | None = None,
    threads: int | None = None,
    report: Reporter = silent,
    terms: Sequence[str] = (),
    plan: Plan | None = None,
    journal: Path | str | None = None,
    lattices: Path | str | None = None,
    track: int | None = None,
) -> Transcript:
    """Recognize an audio or video file, or several of one event. Several engines are combined.

    `language` defaults to the model's; without either, Whisper detects it. The result does not depend on `threads`,
    which defaults to every core. What is decoded is kept in the file `journal`, and a later call finds it there.
    `lattices` names a folder for each segment's lattice. `terms` are favoured beside the model's own, if any.
    `track` chooses among a file's sound tracks, from 1; by default, the one with the speech is used.
    """
    paths = [Path(path) for path in ([media] if isinstance(media, Path | str) else media)]
    specs, plan = list(dict.fromkeys([engine] if isinstance(engine, str) else engine)), plan or Plan()
    if threads is not None and threads < 1:
        raise PrelectError(f"threads is {threads}; give a number above 0")
    if not paths:
        raise PrelectError("no recording is named; give at least one")
    check_engines(specs, plan)
    recordings = [open_recording(path, track) for path in dict.fromkeys(paths)]
    model = LectureModel(model) if isinstance(model, Path | str) else model
    language, threads = _language(model, language), threads or usable_cores()
    lecture = Lecture(model, [terms] if isinstance(terms, str) else terms, language) if model or terms else None
    specs = [spec for spec in specs if knows(spec, language)] or specs  # with none left, the first one says why
    embedder = open_embedder(plan.speaker_model)
    teachers = [plan.adapt_from] if plan.adapt_from and plan.adapt_from not in specs else []
    engines = {spec: open_engine(spec, lecture, language, threads) for spec in [*specs, *teachers]}

    with ExitStack() as stack:
        kept = stack.enter_context(closing(Journal(Path(journal) if journal else None)))
        segmentation = max(
            (engines[spec].segmentation for spec in specs), key=lambda segmentation: segmentation.longest
        )
        speech = Speech.listen(recordings, plan.microphones, segmentation, stack, report)
        settled, doubts = settle_language(engines, speech)
        language = settled or language
        shop, common = RunContext(speech, lecture, kept, threads, report), plan.steps({"speakers"})
        turns = find_turns(speech, embedder if "speakers" in common else None, plan.speaker_threshold, report)
        ranks = [None, *range(min(2, len(speech.microphones)) * ("channels" in common))]

        systems: dict[tuple[str, int | None], System] = {}
        for spec in sorted(engines, key=lambda spec: engines[spec].fits_voices):  # Sphinx last, to learn from the rest
            others = [system for (other, _), system in systems.items() if plan.adapt_from in (None, other)]
            reference = vote(others, plan.combination) if others and engines[spec].fits_voices else None
            for rank in ranks:
                systems[spec, rank] = system = System(engines[spec], plan.steps(engines[spec].steps), shop, rank)
                system.first_pass()
                system.second_pass(main_speakers(speech, turns), reference)
                system.third_pass()
        voters = [systems[spec, rank] for spec in specs for rank in ranks]
        if lattices:
            write_lattices(voters, Path(lattices), paths[0].stem)
        words = assemble(vote(voters, plan.combination), speech.utterances, turns, lecture, language)

    warnings = speech.warnings + [f"no speech was found in {paths[0]}"] * (not words)
    for system in voters:
        doubts += english_doubt(
            [word for number in range(len(system.networks)) for word in system.words(number)], system.engine, speech
        )
    warnings += dict.fromkeys(doubts)
    warnings += [_MISMATCH] * any(system.withdrawn for system in voters)
    return Transcript(tuple(words), speech.duration, tuple(warnings), tuple(turns), language, paths[0].stem)


def _language(model: LectureModel | None, given: str | None) -> str | None:
    language = language_code(given) if given else None
    if model and language not in (None, model.language):
        raise PrelectError(f"the model's language is {model.language}, not {language}; leave out one or the other")
    return model.language if model else language
