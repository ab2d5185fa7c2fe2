"""`prelect voice`."""

from pathlib import Path

from api.cli.console import Console
from api.cli.parser import Commands, Options, command, group, positive
from api.cli.transcribe import add_track


def register(commands: Commands) -> None:
    voice = group(commands, "voice", "adapt the recognizer to one lecturer")
    parser = command(voice, "train", "learn a lecturer's voice from recordings with their transcripts", run)
    parser.add_argument(
        "--pair",
        dest="pairs",
        required=True,
        action="append",
        nargs=2,
        type=Path,
        metavar=("MEDIA", "TRANSCRIPT"),
        help="a recording, and its corrected transcript, script or captions; repeat for each",
    )
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="written only if the voice helps")
    parser.add_argument("--epochs", type=positive, metavar="N", help="passes over the speech (default: 12)")
    parser.setting("--threads", type=positive, metavar="N", help="default: every core")
    add_track(parser)


def run(options: Options, console: Console) -> None:
    from recognizer.voices.training import train_voice

    result = train_voice(
        options.pairs,
        options.out,
        epochs=options.epochs,
        threads=options.threads,
        track=options.track,
        report=console.report,
    )
    console.warn(result.warnings)
    trained, held, dropped = (
        "{}:{:02}".format(*divmod(round(seconds), 60))
        for seconds in (result.trained_seconds, result.held_back_seconds, result.dropped_seconds)
    )
    console.result(
        f"Trained on {trained} of speech, held back {held}, and dropped {dropped} as unmatched or another's."
    )
    errors = (
        f"Errors in the {result.words:,} held-back words: {result.errors_before} before, {result.errors_after} after"
    )
    if result.helps:
        console.result(f"{errors} ({result.gain:.0%} fewer).")
        console.result(f"{options.out}: give it to `prelect transcribe` or `prelect serve` with --voice")
    else:
        console.result(f"{errors}.")
        console.warn([f"the voice did not help, so {options.out} was not written; try again with more recordings"])
