"""`prelect export`."""

from pathlib import Path

from adaptation.exports import FORMATS
from api.cli.console import Console
from api.cli.parser import Commands, Options, command


def register(commands: Commands) -> None:
    parser = command(commands, "export", "write a lecture model in the form that another recognizer takes", run)
    parser.add_argument("model", type=Path, metavar="MODEL", help="a folder from `adapt`")
    parser.add_argument("--format", required=True, choices=FORMATS, metavar="NAME", help=", ".join(FORMATS))
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help="for kaldi and vosk, a ZIP")


def run(options: Options, console: Console) -> None:
    from adaptation.exports import export
    from adaptation.model.folder import LectureModel
    from adaptation.support.files import atomic_file

    model = LectureModel(options.model)
    with atomic_file(options.out) as draft:
        export(model, options.format, draft)
    if options.out.is_file():
        console.result(f"{options.out}: {FORMATS[options.format].title}, {options.out.stat().st_size:,} bytes")
