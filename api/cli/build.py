"""The commands that prepare what `adapt` draws on: libraries, backgrounds, book counts and rankings."""

from pathlib import Path

from api.cli.console import Console
from api.cli.parser import Commands, Options, command, group, positive


def register(commands: Commands) -> None:
    libraries = group(commands, "library", "local document collections")
    parser = command(libraries, "build", "index folders, documents and .jsonl[.xz|.gz] files", library)
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("inputs", nargs="+", type=Path, metavar="INPUT")

    backgrounds = group(commands, "background", "topic-independent language models")
    parser = command(backgrounds, "build", "train a background on ordinary text (.txt[.xz|.gz])", background)
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("texts", nargs="+", type=Path, metavar="TEXT")
    parser.setting("--language", metavar="L", help="default: en")
    parser.add_argument("--order", type=int, choices=range(1, 6), default=4, help="default: 4")

    tables = group(commands, "books", "Google Books word counts")
    parser = command(tables, "import", "import Google Books 1-gram and totalcounts files, versions 1 to 3", books)
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")

    rankings = group(commands, "ranking", "learned vocabulary rankings")
    parser = command(rankings, "train", "train the two-GMM ranking on past lectures and their transcripts", ranking)
    parser.add_argument(
        "--lecture",
        action="append",
        nargs=2,
        required=True,
        type=Path,
        metavar=("MODEL", "TRANSCRIPT"),
        help="repeatable",
    )
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help="for `adapt --ranking gmm:FILE`")
    parser.add_argument("--features", default="f1,f5,f19", metavar="A,B,...", help="default: f1,f5,f19")
    parser.add_argument("--components", type=positive, default=4, metavar="N", help="Gaussians a mixture (default: 4)")


def library(options: Options, console: Console) -> None:
    from adaptation.collection.library import build_library

    summary = build_library(options.folder, options.inputs, console.report)
    console.warn(summary.warnings)
    console.result(f"Indexed {summary.documents:,} documents; use --source library:{options.folder}")


def background(options: Options, console: Console) -> None:
    from adaptation.language_model.background import build_background

    words = build_background(options.folder, options.texts, options.language or "en", options.order, console.report)
    console.result(f"Trained on {words:,} words; use --background {options.folder}")


def books(options: Options, console: Console) -> None:
    from adaptation.vocabulary.books import import_books

    words = import_books(options.folder, options.files, console.report)
    console.result(f"Imported {words:,} words; use --books {options.folder}")


def ranking(options: Options, console: Console) -> None:
    from adaptation.vocabulary.gmm import train_ranking

    train_ranking(options.out, options.lecture, options.features.split(","), options.components, console.report)
    console.result(f"Trained on {len(options.lecture)} lectures; use --ranking gmm:{options.out}")
