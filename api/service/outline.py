"""What students get beside a transcript: its slides with their times, chapters, and a glossary."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from adaptation.text.languages import profile_for
from api.service import decks
from api.service.core import Service
from api.service.decks import DeckSlide
from api.service.lines import line_text
from recognizer.output.slides import follow_slides, match_screens
from storage.passages import plain_words
from storage.tables import Line, Recording, Version

_SHORTEST_CHAPTER = 5.0  # seconds, or a fortieth of the recording
_MOST_SLIDES = 400
_FACE = 1200  # letters that are shown of a slide that cannot be drawn


class Shown(NamedTuple):
    place: int | None  # among the version's slides; None for a screen that is none of them
    label: str
    title: str
    face: str
    picture: str  # `slides/N` or `screens/N`, if it has one


class Entry(NamedTuple):
    term: str
    slide: int | None  # among the outline's
    moments: list[float]


@dataclass(frozen=True)
class Outline:
    slides: list[Shown]
    timeline: list[tuple[float, int]]  # from when which of them shows
    duration: float

    def first_showing(self, slide: int) -> float | None:
        return next((start for start, own in self.timeline if own == slide), None)

    @property
    def chapters(self) -> list[tuple[float, str]]:
        """Slides that follow each other under one title are one chapter, and a glance at a slide is none."""
        ends = [*(start for start, _ in self.timeline[1:]), self.duration]
        spans = [(start, end, self.slides[own].title) for (start, own), end in zip(self.timeline, ends, strict=False)]
        runs = [list(run) for title, run in groupby(spans, lambda span: span[2]) if title]
        lasting = (run[0] for run in runs if run[-1][1] - run[0][0] >= min(_SHORTEST_CHAPTER, self.duration / 40))
        return [(next(run)[0], title) for title, run in groupby(lasting, lambda span: span[2])]


def outline_of(service: Service, recording: Recording, version: Version | None, lines: Sequence[Line]) -> Outline:
    """Of several files, the one with the most slides is taken for the deck."""
    deck = [(place, slide) for place, slide in enumerate(decks.deck_of(service, version) if version else ())]
    deck = [(place, slide) for place, slide in deck if slide.face or slide.drawn]
    main = Counter(slide.file for _, slide in deck).most_common(1)
    deck = [(place, slide) for place, slide in deck if slide.file == main[0][0]][:_MOST_SLIDES]
    slides = [_shown(place, slide, f"Slide {slide.number}", f"slides/{place}") for place, slide in deck]
    if screens := decks.screens_of(service, recording):
        changes: list[tuple[float, int]] = []
        matches = match_screens([screen.face for screen in screens], [slide.face for _, slide in deck])
        for place, (screen, match) in enumerate(zip(screens, matches, strict=True)):
            if match is None:
                slides.append(_shown(None, screen, f"Screen {place + 1}", f"screens/{place}"))
            elif not slides[match].picture:
                slides[match] = slides[match]._replace(picture=f"screens/{place}")
            changes += ((start, len(slides) - 1 if match is None else match) for start, _ in screen.shown)
    else:
        captions = [(line.start, line.end, line_text(line)) for line in lines] if deck and version else []
        path = follow_slides([slide.text for _, slide in deck], captions, version.language if version else "en")
        changes = [(start, slide) for (start, *_), slide in zip(captions, path, strict=True)]
    timeline = [next(run) for _, run in groupby(sorted(changes), lambda change: change[1])]
    return Outline(slides, timeline, recording.duration or (lines[-1].end if lines else 0))


def _shown(place: int | None, slide: DeckSlide, label: str, picture: str) -> Shown:
    return Shown(place, label, slide.title, slide.face[:_FACE], picture if slide.drawn else "")


def glossary(terms: Sequence[str], outline: Outline, lines: Sequence[Line], language: str) -> list[Entry]:
    """The terms that are said or that a slide shows, in any form. Others may come from the lecturer's notes."""
    profile, spoken, starts = profile_for(language), list[str](), list[int]()
    for line in lines:
        starts.append(len(spoken))
        spoken += plain_words(line_text(line))
    places = defaultdict(list)
    for place, word in enumerate(spoken):
        places[word].append(place)
    faces = [f" {' '.join(plain_words(slide.face))} " for slide in outline.slides]
    entries: dict[tuple[str, ...], Entry] = {}
    for term in terms:
        *first, last = plain_words(term) or [""]
        forms = [[*first, form] for form in dict.fromkeys([last, *profile.inflect(last)])]
        found = (at for form in forms for at in places.get(form[0], ()) if spoken[at : at + len(form)] == form)
        moments = sorted({lines[bisect_right(starts, at) - 1].start for at in found})
        showing = [place for place, face in enumerate(faces) if any(f" {' '.join(form)} " in face for form in forms)]
        titled = [place for place in showing if last in plain_words(outline.slides[place].title)]
        if last and (moments or showing):
            entries.setdefault(min(map(tuple, forms)), Entry(term, next(iter(titled or showing), None), moments))
    return sorted(entries.values(), key=lambda entry: plain_words(entry.term))
