"""`prelect live`."""

import sys
from io import FileIO
from pathlib import Path
from typing import Any

from adaptation.errors import PrelectError
from api.cli.console import Console
from api.cli.parser import Commands, Options, command, positive
from api.cli.transcribe import add_track


def register(commands: Commands) -> None:
    parser = command(commands, "live", "feed a lecture's live captions from a file or standard input", run)
    parser.add_argument("lecture", metavar="URL", help="the lecturer's link; or .../api/v1/lectures/ID, with a key")
    parser.add_argument("media", nargs="?", default="-", metavar="MEDIA", help="default: standard input")
    parser.setting("--key", metavar="KEY", help="better given as PRELECT_KEY, which other users cannot see")
    parser.add_argument("--keep", action="store_true", help="the server keeps the sound, for a better transcript later")
    parser.add_argument("--raw", type=positive, metavar="RATE", help="standard input is bare 16-bit mono at this rate")
    add_track(parser)
    parser.add_argument("--fast", action="store_true", help="do not keep to real time; the server may then hurry")


def run(options: Options, console: Console) -> None:
    from api.live.client import LiveClient
    from recognizer.audio.feeding import from_pipe, from_recording, in_real_time
    from recognizer.audio.tracks import open_recording

    def show(message: dict[str, Any]) -> None:
        for line in message.get("lines", ()):
            console.result(line["text"])
        console.warn([message["detail"]] if message["type"] == "warning" else [])

    client = LiveClient(options.lecture, options.key, options.keep, show)
    recording = None if options.media == "-" else open_recording(Path(options.media), options.track)
    if recording and options.raw:
        raise PrelectError("--raw is for standard input; leave it out, or redirect the file with <")
    if not recording and sys.stdin.isatty():
        raise PrelectError("no sound is given; name a file, or pipe it in, as from `arecord -f cd`")
    pieces = from_recording(recording) if recording else from_pipe(FileIO(0, closefd=False), options.raw)
    client.run(pieces if options.fast else in_real_time(pieces))
    console.warn(recording.warnings if recording else [])
