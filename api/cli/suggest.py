"""`prelect suggest`."""

from pathlib import Path

from adaptation.errors import PrelectError
from api.cli.console import Console
from api.cli.parser import Commands, Options, command, positive
from api.cli.transcribe import add_track
from recognizer import engines


def register(commands: Commands) -> None:
    parser = command(commands, "suggest", "find the places where a transcript may have missed a term", run)
    parser.add_argument("media", type=Path, metavar="MEDIA", help="the recording")
    parser.add_argument("transcript", type=Path, metavar="TRANSCRIPT", help="its transcript, in Prelect's JSON")
    parser.add_argument("--term", required=True, help="as it should be written; its other forms are found too")
    parser.add_argument("--heard", default="", metavar="TEXT", help="what the transcript has in one place instead")
    parser.add_argument(
        "--engine", default=engines.DEFAULT, metavar="SPEC", help="moonshine (default) or whisper:MODEL"
    )
    parser.setting("--language", metavar="L", help="default: English")
    parser.setting("--threads", type=positive, metavar="N", help="default: every core")
    add_track(parser)


def run(options: Options, console: Console) -> None:
    from adaptation.text.languages import language_code
    from recognizer.audio.tracks import open_recording
    from recognizer.output.json_transcript import read_words
    from recognizer.runtime import usable_cores
    from recognizer.suggestions import find_suggestions, open_listener

    if not any(map(str.isalpha, options.term)):
        raise PrelectError(f"the term {options.term!r} has no letters; give a word or phrase")
    language = language_code(options.language or "en")
    recording, words = open_recording(options.media, options.track), read_words(options.transcript)
    engine = open_listener(options.engine, language, options.threads or usable_cores())
    found = find_suggestions(recording, words, options.term, options.heard, engine, language)
    for each in found:
        console.result(f"{each.start:.2f}\t{each.end:.2f}\t{' '.join(each.heard.split())}\t{each.text}")
    if not found:
        console.warn([f"no further place sounds like {options.term}"])
