"""The `prelect` command."""

import os
import signal
import sys
from collections.abc import Sequence

from adaptation.errors import PrelectError
from api.cli import (
    adapt,
    administer,
    build,
    doctor,
    evaluate,
    export,
    extract,
    live,
    lm,
    lti,
    models,
    opencast,
    serve,
    suggest,
    timetable,
    transcribe,
    translate,
    voice,
)
from api.cli.console import Console
from api.cli.parser import Parser, Version

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and give its exit status: 0, 2 for a user's mistake, or 130 when interrupted."""
    parser = Parser(
        prog="prelect", description="Lecture transcription that learns each lecture's terms from its slides."
    )
    parser.add_argument("--version", action=Version, nargs=0, help="show the version")
    commands = parser.commands()
    for module in (
        adapt,
        transcribe,
        suggest,
        voice,
        translate,
        live,
        export,
        extract,
        build,
        lm,
        evaluate,
        serve,
        administer,
        lti,
        timetable,
        opencast,
        models,
        doctor,
    ):
        module.register(commands)
    console = Console()
    if arguments is None:  # a process of its own: being stopped should clean up as Ctrl-C does
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        options = parser.parse_args(arguments)
        console.quiet = options.quiet
        options.run(options, console)
        sys.stdout.flush()
    except PrelectError as error:
        console.error(str(error))
        return 2
    except KeyboardInterrupt:
        console.error("interrupted")
        return 130
    except BrokenPipeError:  # as in `prelect extract slides.pdf | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    finally:
        console.clear()
    return 0
