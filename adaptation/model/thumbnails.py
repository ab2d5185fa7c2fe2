"""Pictures of the slides, and when a video shows each, in one ZIP file."""

import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from adaptation.errors import PrelectError
from adaptation.readers.document import Thumbnail

_INDEX, _VERSION = "index.json", 1


def write_thumbnails(path: Path, thumbnails: Mapping[int, Thumbnail]) -> None:
    """By the slide's place among all, from 0."""
    with zipfile.ZipFile(path, "w") as archive:
        shown = {place: thumbnail.shown for place, thumbnail in thumbnails.items()}
        archive.writestr(zipfile.ZipInfo(_INDEX), json.dumps({"format_version": _VERSION, "shown": shown}))
        for place, thumbnail in thumbnails.items():
            archive.writestr(zipfile.ZipInfo(f"{place}.jpg"), thumbnail.jpeg)


class Thumbnails(NamedTuple):
    """A file that is not there has none."""

    path: Path

    def shown(self) -> dict[int, list[list[float]]]:
        """For each slide that has a picture, from and to which seconds a video shows it."""
        if not self.path.exists():
            return {}
        return {int(place): times for place, times in json.loads(self._read(_INDEX))["shown"].items()}

    def jpeg(self, place: int) -> bytes | None:
        return self._read(f"{place}.jpg") if place in self.shown() else None

    def _read(self, name: str) -> bytes:
        try:
            with zipfile.ZipFile(self.path) as archive:
                return archive.read(name)
        except (zipfile.BadZipFile, KeyError):
            raise PrelectError(f"{self.path} is damaged; run `prelect adapt` again") from None
