"""Building a library from folders, documents and JSON Lines files."""

import json
import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from adaptation.collection.sources.base import plain
from adaptation.collection.sources.library import KIND, Entry, write_library
from adaptation.errors import PrelectError, require_file
from adaptation.progress import Progress, Reporter, silent
from adaptation.readers import read_document
from adaptation.readers.formats import SUFFIXES, is_clutter
from adaptation.support.files import atomic_folder
from adaptation.text.files import read_lines

_JSON_LINES = re.compile(r"\.(jsonl|ndjson)(\.(xz|gz|bz2))?$", re.IGNORECASE)


@dataclass(frozen=True)
class LibrarySummary:
    documents: int
    warnings: tuple[str, ...]


def build_library(folder: Path | str, inputs: Sequence[Path | str], report: Reporter = silent) -> LibrarySummary:
    """Index the inputs. A bad file inside a folder is skipped with a warning; one named itself is an error."""
    named = [Path(path) for path in inputs]
    files = list(dict.fromkeys(file for path in named for file in _files(path)))
    warnings: list[str] = []
    # Addresses name files from the inputs' common folder on, so that they say nothing of this machine.
    home = os.path.commonpath([path.resolve().parent for path in named] or [Path.cwd()])

    def entries() -> Iterator[Entry]:
        for done, file in enumerate(files):
            report(Progress("indexing", done, len(files)))
            try:
                yield from _entries(file, Path(os.path.relpath(file.parent.resolve() / file.name, home)).as_posix())
            except PrelectError as error:
                if file in named:
                    raise
                warnings.append(f"skipped: {error}")
        report(Progress("indexing", len(files), len(files)))

    with atomic_folder(Path(folder), KIND) as draft:
        count = write_library(draft, entries())
        if not count:
            raise PrelectError(
                warnings[0] if warnings else "the inputs hold no documents; give slides, papers or .jsonl files"
            )
    return LibrarySummary(count, tuple(warnings))


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        require_file(path)
        return [path]
    return sorted(
        file
        for file in path.rglob("*")
        if (file.suffix.lower() in SUFFIXES or _JSON_LINES.search(file.name))
        and not is_clutter(PurePosixPath(file.relative_to(path).as_posix()))
        and file.is_file()
    )


def _entries(path: Path, name: str) -> Iterator[Entry]:
    if not _JSON_LINES.search(path.name):
        text = read_document(path).text
        yield Entry(plain(name), text.split("\n")[0][:120], text)
        return
    for number, line in enumerate(read_lines(path), 1):
        if not line.strip():
            continue
        try:
            record = json.loads(line)
            text = unicodedata.normalize("NFC", record["text"])
        except (ValueError, KeyError, TypeError):
            raise PrelectError(
                f'{path}, line {number}, is not a JSON object with a "text"; mend or remove it'
            ) from None
        address = record.get("url") or f"{name}#{record.get('id', number)}"
        yield Entry(plain(str(address)), plain(record.get("title")), plain(text))
