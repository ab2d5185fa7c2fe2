"""From a file to the text of its slides or pages."""

import re
from collections.abc import Sequence
from pathlib import Path

from adaptation.errors import PrelectError, Unreadable, require_file
from adaptation.readers import limits
from adaptation.readers.document import Document
from adaptation.readers.formats import KEYNOTE, read_plainly
from adaptation.support.isolation import isolated


def read_document(path: Path, passwords: Sequence[str] = ()) -> Document:
    """Read a file of any supported kind, in a process with limits. The content decides the kind, not the name."""
    try:
        if path.suffix == ".key" and path.is_dir():
            raise Unreadable(*KEYNOTE)
        require_file(path)
        limits.check(path.stat().st_size, limits.FILE_BYTES, "MB")
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
        limits.check(len(data), limits.FILE_BYTES, "MB")
        pages, warnings = isolated(
            read_plainly, data, limits.SECONDS, limits.memory_for(len(data)), name=path.name, passwords=list(passwords)
        )
    except Unreadable as fault:
        raise PrelectError(f"{path} {fault.cause}; {fault.remedy}") from None
    if not any(re.search(r"[^\W\d_]", page) for page in pages):
        raise PrelectError(
            f"{path} has no text in it; {warnings[0] if warnings else 'give slides or notes with words on them'}"
        )
    return Document(tuple(pages), tuple(f"{path}: {warning}" for warning in warnings))
