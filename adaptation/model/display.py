"""The slides as an audience sees them, in one ZIP file: each one's own text, a picture, and when a video shows it."""

import json
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from adaptation.errors import PrelectError
from adaptation.readers.document import Document

_INDEX, _VERSION = "index.json", 1


class Index(NamedTuple):
    faces: list[str]  # of all slides, without speaker notes
    shown: dict[int, list[list[float]]]  # by the place of each slide that has a picture: from and to which seconds


def write_display(path: Path, documents: Iterable[Document]) -> None:
    index = Index([], {})
    with zipfile.ZipFile(path, "w") as archive:
        for document in documents:
            for thumbnail in document.thumbnails:
                place = len(index.faces) + thumbnail.page
                index.shown[place] = list(map(list, thumbnail.shown))
                archive.writestr(zipfile.ZipInfo(f"{place}.jpg"), thumbnail.jpeg)
            index.faces.extend(document.faces)
        fields = json.dumps({"format_version": _VERSION, **index._asdict()})
        archive.writestr(zipfile.ZipInfo(_INDEX), fields, zipfile.ZIP_DEFLATED)


@dataclass(frozen=True)
class Display:
    """A file that is not there has no slides."""

    path: Path

    def index(self) -> Index:
        if not self.path.exists():
            return Index([], {})
        fields = json.loads(self._read(_INDEX))
        return Index(fields["faces"], {int(place): times for place, times in fields["shown"].items()})

    def jpeg(self, place: int) -> bytes | None:
        return self._read(f"{place}.jpg") if place in self.index().shown else None

    def _read(self, name: str) -> bytes:
        try:
            with zipfile.ZipFile(self.path) as archive:
                return archive.read(name)
        except (zipfile.BadZipFile, KeyError):
            raise PrelectError(f"{self.path} is damaged; run `prelect adapt` again") from None
