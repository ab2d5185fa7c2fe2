"""From a file to the text of its slides or pages."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from adaptation.errors import PrelectError, Unreadable, require_file
from adaptation.readers import limits
from adaptation.readers.document import Document
from adaptation.readers.formats import KEYNOTE, read_plainly
from adaptation.readers.transfer import unpacked
from adaptation.readers.video import is_media, read_video
from adaptation.support.isolation import isolated


def read_document(path: Path, passwords: Sequence[str] = (), pictures: bool = False) -> Document:
    """Read a file of any supported kind, in a process with limits. The content decides the kind, not the name.

    With `pictures`, its figures are read and its pages drawn too.
    """
    try:
        if path.suffix == ".key" and path.is_dir():
            raise Unreadable(*KEYNOTE)
        require_file(path)
        fields = read_video(path) if is_media(path) else _read_file(path, passwords, pictures)
    except Unreadable as fault:
        raise PrelectError(f"{path} {fault.cause}; {fault.remedy}") from None
    if not any(re.search(r"[^\W\d_]", page) for page in [*fields["pages"], *fields["pictured"]]):
        remedy = next(iter(fields["warnings"]), "give slides or notes with words on them")
        raise PrelectError(f"{path} has no text in it; {remedy}")
    return unpacked(fields, path)


def _read_file(path: Path, passwords: Sequence[str], pictures: bool) -> Any:
    limits.check(path.stat().st_size, limits.FILE_BYTES, "MB")
    with path.open("rb") as file:
        data = file.read(limits.FILE_BYTES + 1)
    limits.check(len(data), limits.FILE_BYTES, "MB")
    folder = str(path.absolute().parent) if pictures else None
    memory = limits.memory_for(len(data))
    return isolated(
        read_plainly, data, limits.SECONDS, memory, name=path.name, passwords=list(passwords), folder=folder
    )
