"""`prelect extract`."""

from pathlib import Path
from typing import TYPE_CHECKING

from api.cli.console import Console
from api.cli.parser import Commands, Options, command

if TYPE_CHECKING:
    from adaptation.readers.document import Document


def register(commands: Commands) -> None:
    parser = command(commands, "extract", "show a file's text as read, slide by slide", run)
    parser.add_argument("file", type=Path, metavar="FILE", help="slides, notes, a handout or a video")
    parser.add_argument("--spoken", action="store_true", help="in spoken form and without debris, a sentence a line")
    parser.add_argument("--thumbnails", type=Path, metavar="DIR", help="write a picture of each screen or PDF slide")
    parser.setting("--language", metavar="L", help="for --spoken and for pictures (default: detected)")
    parser.setting("--password", dest="passwords", action="append", metavar="PASSWORD", help="for a locked file")
    parser.switch("--no-pictures", "do not read the slides' figures by OCR")


def run(options: Options, console: Console) -> None:
    from adaptation.readers import read_document
    from adaptation.support.files import atomic_file

    pictures = bool(options.thumbnails) or not options.no_pictures
    document = read_document(options.file, options.passwords or (), pictures)
    console.warn(document.warnings)
    headings = [f"slide {number}" for number in range(1, len(document.pages) + 1)]
    for thumbnail in document.thumbnails:
        if thumbnail.shown:
            headings[thumbnail.page] += f" (at {', '.join(_clock(start) for start, _ in thumbnail.shown)})"
        if options.thumbnails:
            with atomic_file(options.thumbnails / f"slide-{thumbnail.page + 1:03}.jpg") as draft:
                draft.write_bytes(thumbnail.jpeg)
    if options.thumbnails and not document.thumbnails:
        console.warn([f"only PDF slides and a video's screens can be drawn; export {options.file} as PDF"])
    pages = _normalized(document, options) if options.spoken or any(document.pictured) else document.pages
    console.result("\n\n".join(f"--- {heading} ---\n{page}" for heading, page in zip(headings, pages, strict=True)))


def _clock(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"


def _normalized(document: "Document", options: Options) -> list[str]:
    """The pages with what counts of their pictures' text, and in spoken form if that is asked for."""
    from adaptation.model.pictured import Pictured
    from adaptation.text.debris import without_debris
    from adaptation.text.identification import language_of_slides
    from adaptation.text.languages import profile_for
    from adaptation.text.normalizer import Normalizer

    language = options.language or language_of_slides([document.text or "\n".join(document.pictured)])
    normalizer = Normalizer(profile := profile_for(language))
    pictured = Pictured([document], normalizer).texts()
    pages = [f"{page}\n\n{text}".strip() for page, text in zip(document.pages, pictured, strict=True)]
    if not options.spoken:
        return pages
    return ["\n".join(map(" ".join, normalizer.sentences(without_debris(page, profile)))) for page in pages]
