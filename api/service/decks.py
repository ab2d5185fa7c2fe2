"""The slides as an audience sees them: those of a model version, or the screens of a video."""

import json
from pathlib import Path
from typing import NamedTuple

from adaptation.model.display import Display
from adaptation.model.folder import DISPLAY, SLIDES
from api.service.core import Service
from storage.tables import Recording, Version

_TITLE = 90  # letters


class DeckSlide(NamedTuple):
    file: str
    number: int  # within it
    face: str  # its own text, without speaker notes
    text: str  # with its notes and what its figures say; for matching, and never shown
    drawn: bool
    shown: list[list[float]]  # from and to which seconds a video shows it

    @property
    def title(self) -> str:
        first = self.face.partition("\n")[0].lstrip("•▪–- ")
        return first if len(first) <= _TITLE else first[:_TITLE].rpartition(" ")[0] + "…"


def _folder(service: Service, version: Version) -> Path:
    return service.store.path(version.folder) / "model"


def display_of(service: Service, owner: Version | Recording) -> Display:
    if isinstance(owner, Version):
        return Display(_folder(service, owner) / DISPLAY)
    return Display(service.store.path(owner.screens or "none"))


def deck_of(service: Service, version: Version) -> list[DeckSlide]:
    """An earlier release kept no slide apart from its notes, so of its models only PDF slides have a face."""
    slides = list(map(json.loads, (_folder(service, version) / SLIDES).read_bytes().splitlines()))
    index = display_of(service, version).index()
    faces = index.faces or [slide["text"] if slide["file"].lower().endswith(".pdf") else "" for slide in slides]
    return [
        DeckSlide(slide["file"], slide["number"], face, slide["text"], place in index.shown, [])
        for place, (slide, face) in enumerate(zip(slides, faces, strict=True))
    ]


def screens_of(service: Service, recording: Recording) -> list[DeckSlide]:
    index = display_of(service, recording).index()
    return [DeckSlide("", place + 1, face, face, True, index.shown[place]) for place, face in enumerate(index.faces)]
