"""`prelect transcribe` and `prelect lattice`."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from adaptation.errors import PrelectError
from adaptation.settings import Settings
from api.cli.adapt import add_crawl_settings, settings_from
from api.cli.console import Console
from api.cli.contact import with_contact
from api.cli.parser import Commands, Options, Parser, amount, command, positive
from recognizer import drafts, engines
from recognizer.output.writers import WRITERS, write_transcript, writer_for
from recognizer.plan import STEPS

if TYPE_CHECKING:
    from recognizer import Plan, Transcript

_OUT = f"ending in one of {', '.join(WRITERS)}"


def register(commands: Commands) -> None:
    parser = command(commands, "transcribe", "recognize a recording, with or without a lecture model", run)
    parser.add_argument("media", nargs="+", type=Path, metavar="MEDIA", help="audio or video; several of one event")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help=_OUT)
    parser.setting("--model", type=Path, metavar="MODEL", help="a folder from `adapt`")
    parser.setting("--language", metavar="L", help="default: the model's; without one, Whisper detects it")
    parser.setting("--threads", type=positive, metavar="N", help="default: every core")
    parser.add_argument("--term", dest="terms", action="append", default=[], help="a word or phrase to favour")
    parser.add_argument(  # never from PRELECT_SOURCE, which is set for slides
        "--source",
        dest="sources",
        action="append",
        metavar="SPEC",
        help="without --model: search this source for what a first pass hears, and decode again; as for `adapt`",
    )
    add_crawl_settings(parser)
    add_track(parser)
    recognition_options(parser, draft_files=True)
    parser.add_argument("--lattices", type=Path, metavar="DIR", help="also write each segment's lattice, in HTK's SLF")
    parser.add_argument(
        "--journal", type=Path, metavar="FILE", help="keep what is decoded here; default: FILE.resume, until it is done"
    )

    parser = command(commands, "lattice", "make a transcript from lattices in HTK's SLF", run_lattice)
    parser.add_argument("lattices", nargs="+", type=Path, metavar="SLF", help="files or a folder, in order of time")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help=_OUT)
    parser.add_argument("--model", type=Path, metavar="MODEL", help="rescore with this lecture model's n-grams")
    parser.add_argument("--weight", type=amount, default=9.5, metavar="W", help="of those n-grams (default: 9.5)")
    parser.add_argument("--best-path", action="store_true", help="in place of the consensus")


def add_track(parser: Parser) -> None:
    parser.setting("--track", type=positive, metavar="N", help="of several sound tracks (default: the one with speech)")


def recognition_options(parser: Parser, draft_files: bool = False) -> None:
    """Those that the service has too."""
    parser.setting(
        "--draft",
        metavar="FILE|SPEC" if draft_files else "SPEC",
        help="correct another recognizer's result: "
        + ("a caption or text file, " if draft_files else "")
        + drafts.USAGE,
    )
    parser.setting("--device", metavar="NAME", help="cpu (default), or cuda for Whisper's encoder and for drafts")
    parser.setting(
        "--engine",
        dest="engines",
        action="append",
        metavar="SPEC",
        help=f"{engines.USAGE}; several are combined (default: {engines.DEFAULT})",
    )
    parser.setting("--passes", type=positive, metavar="N", help="stop after: 1 decoding, 2 adaptation, 3 rescoring")
    steps = ", ".join(STEPS)
    parser.setting("--with", dest="steps_on", action="append", metavar="STEP", help=f"switch on {steps}")
    parser.setting("--without", dest="steps_off", action="append", metavar="STEP", help="switch one of those off")
    parser.setting("--combination", metavar="NAME", help="of several engines: rover (default) or cnc")
    parser.setting("--microphones", metavar="KIND", help="what several channels are: array (default), headsets or mix")
    parser.setting("--adapt-from", metavar="SPEC", help="an engine whose words Sphinx adapts to")
    parser.setting(
        "--speaker-model",
        type=Path,
        metavar="NAME|FILE",
        help="cam++ (default, if installed), cepstra, or an ONNX file",
    )
    parser.setting("--rescorer", type=Path, metavar="FILE.gguf", help="a language model that judges doubtful words")
    parser.setting(
        "--voice", type=Path, metavar="DIR", help="from `voice train`; used wherever its own speaker is heard"
    )
    parser.setting("--speaker-threshold", type=amount, metavar="D", help="lower finds more speakers")


def plan_of(options: Options) -> "Plan":
    from recognizer import Plan

    names = (
        "passes",
        "combination",
        "microphones",
        "adapt_from",
        "speaker_model",
        "speaker_threshold",
        "rescorer",
        "voice",
    )
    given = {name: value for name in names if (value := getattr(options, name)) is not None}
    on, off = (
        [step for text in texts or () for step in text.split(",")] for texts in (options.steps_on, options.steps_off)
    )
    return Plan(on=on, off=off, **given)


def run(options: Options, console: Console) -> None:
    from adaptation.support.files import atomic_file
    from recognizer.passes import transcribe

    gc.set_threshold(100_000)  # word lists and lattices are many small objects, and hardly any form cycles
    writer, plan = writer_for(options.out), plan_of(options)
    if options.out.suffix.lower() == ".rttm" and "speakers" in plan.off and plan.microphones != "headsets":
        raise PrelectError("an RTTM file lists speakers; leave out --without speakers")
    mining = _mining(options, console)
    ordinary = options.out.is_file() or not options.out.exists()  # nothing can be put beside a pipe
    resume = options.out.with_name(f"{options.out.name[:200]}.resume") if ordinary else None
    # Opened first, so that a bad path does not cost a whole transcription.
    with atomic_file(options.out) as draft, _resumable(options.journal or resume, console):
        recognize = partial(
            transcribe,
            options.media,
            engine=options.engines or engines.DEFAULT,
            language=options.language,
            threads=options.threads,
            report=console.report,
            terms=options.terms,
            journal=options.journal or resume,
            lattices=options.lattices,
            track=options.track,
            draft=options.draft,
            device=options.device or "cpu",
        )
        if mining:
            from api.mining import transcribe_and_mine

            transcript = transcribe_and_mine(recognize, plan, mining, console.report)
        else:
            transcript = recognize(model=options.model, plan=plan)
        draft.write_bytes(writer(transcript).encode())
    if resume and not options.journal:
        resume.unlink(missing_ok=True)
    _summarize(transcript, options.out, console)
    if options.draft:
        terms = sum(change.kind == "term" for change, _ in transcript.changes)
        filled = sum(len(words) for change, words in transcript.changes if change.kind == "filled")
        console.result(f"Terms corrected in the draft: {terms:,}. Skipped words filled in: {filled:,}.")


def _mining(options: Options, console: Console) -> Settings | None:
    """The settings of the search for documents, if one is asked for."""
    if not set(options.sources or ()) - {"none"}:
        return None
    if options.model:
        raise PrelectError("--source is for a recording without a model; leave out one or the other")
    return with_contact(settings_from(options), console)


@contextmanager
def _resumable(journal: Path | None, console: Console) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        if journal and journal.exists():
            console.warn([f"what is decoded is kept in {journal}; the same command goes on from there"])
        raise


def run_lattice(options: Options, console: Console) -> None:
    from adaptation.model.folder import LectureModel
    from recognizer.stored_lattices import decode_lattices

    writer_for(options.out)
    model = LectureModel(options.model) if options.model else None
    transcript = decode_lattices(options.lattices, model, options.weight, consensus=not options.best_path)
    write_transcript(transcript, options.out)
    _summarize(transcript, options.out, console)


def _summarize(transcript: "Transcript", out: Path, console: Console) -> None:
    console.warn(transcript.warnings)
    minutes, seconds = divmod(round(transcript.duration), 60)
    speakers = len({turn.speaker for turn in transcript.turns})
    by = f", by {speakers} speakers" * (speakers > 1)
    console.result(f"{out}: {len(transcript.words):,} words from {minutes}:{seconds:02} of audio{by}")
