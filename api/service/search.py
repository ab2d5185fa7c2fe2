"""Searching transcripts and slides, and keeping their passages up to date."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import groupby
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, delete, insert, select
from sqlalchemy.orm import Session

from adaptation.errors import PrelectError
from adaptation.text.languages.english import ENGLISH
from api.service import decks
from api.service.core import Service
from api.service.lines import line_text
from storage import lectures, passages
from storage.passages import plain_words
from storage.tables import Lecture, Line, Passage, Recording, Version

_SECONDS = 30  # of a passage
_MOST_WORDS = 8  # of a query
_SLIDE_LETTERS = 20_000
_SHOWN = 240  # letters of a result


class Hit(NamedTuple):
    lecture: str
    recording: str | None
    start: float | None
    slide: int | None  # its place among the slides, from 1
    text: str


def _row(place: int, lines: Sequence[tuple[float | None, str]], **owner: Any) -> dict[str, Any]:
    words = " ".join(word for _, text in lines for word in plain_words(text))
    return {"recording_id": None, "version": None, **owner, "place": place, "lines": list(lines), "words": words}


def index_transcript(session: Session, recording: Recording, starts: Iterable[float] | None = None) -> None:
    """All of it, or the passages of the lines that start at these times."""
    old, lines = Passage.recording_id == recording.id, select(Line).where(Line.recording_id == recording.id)
    if starts is not None:
        if not (places := [int(start // _SECONDS) for start in starts]):
            return
        old &= Passage.place.between(min(places), max(places))
        lines = lines.where(Line.start >= min(places) * _SECONDS, Line.start < (max(places) + 1) * _SECONDS)
    session.execute(delete(Passage).where(old))
    owner = {"lecture_id": recording.lecture_id, "recording_id": recording.id}
    ordered = session.scalars(lines.order_by(Line.start))
    rows = [
        _row(place, [(line.start, line_text(line)) for line in own], **owner)
        for place, own in groupby(ordered, lambda line: int(line.start // _SECONDS))
    ]
    if rows:
        session.execute(insert(Passage), rows)


def index_slides(service: Service, session: Session, version: Version) -> None:
    """Only what an audience sees of them. A deck with nothing to show gets an empty passage, to mark it as done."""
    owner, rows = {"lecture_id": version.lecture_id, "version": version.number}, []
    with suppress(PrelectError, OSError):
        for place, slide in enumerate(decks.deck_of(service, version)):
            lines = [(None, line) for line in slide.face[:_SLIDE_LETTERS].split("\n") if line]
            rows += [_row(place, lines, **owner)] if lines else []
    session.execute(insert(Passage), rows or [_row(0, [], **owner)])


def index_the_rest(service: Service) -> None:
    """What an earlier release has stored."""
    unindexed = ~select(Passage.id).where(Passage.recording_id == Recording.id).exists()
    spoken = select(Line.number).where(Line.recording_id == Recording.id).exists()
    own = (Passage.lecture_id == Version.lecture_id) & (Passage.version == Version.number)
    transcripts = select(Recording).where(Recording.state == "ready", unindexed, spoken)
    slides = select(Version).where(~select(Passage.id).where(own).exists())
    with service.database.read() as session:
        waiting = {*session.scalars(transcripts.with_only_columns(Recording.lecture_id))}
        waiting |= {*session.scalars(slides.with_only_columns(Version.lecture_id))}
    for lecture_id in waiting:
        with service.database.write() as session:
            lectures.lock(session, lecture_id)
            for recording in session.scalars(transcripts.where(Recording.lecture_id == lecture_id)).all():
                index_transcript(session, recording)
            for version in session.scalars(slides.where(Version.lecture_id == lecture_id)).all():
                index_slides(service, session, version)


def search(
    session: Session, query: str, visible: ColumnElement[bool], limit: int, offset: int
) -> tuple[list[Hit], bool]:
    """A page of the passages that have all the query's words, in singular or plural; and whether there are more."""
    words = list(dict.fromkeys(plain_words(query)))[:_MOST_WORDS]
    wanted = [[word, *(ENGLISH.inflect(word) if len(word) > 3 else ())] for word in words]
    found = passages.find(session, wanted, visible, offset + limit + 1)
    page = found[offset : offset + limit]
    lectures_in_order = list(dict.fromkeys(passage.lecture_id for passage in page))
    hits = [hit for passage in page for hit in _hits(passage, wanted)]
    hits.sort(key=lambda hit: (lectures_in_order.index(hit.lecture), hit.recording or "~", hit.start or hit.slide or 0))
    return hits, len(found) > offset + limit


def _hits(passage: Passage, wanted: Sequence[Sequence[str]]) -> list[Hit]:
    """Each spoken line that has all the words; or else the one line that has the most."""
    counts = [sum(not set(plain_words(text)).isdisjoint(forms) for forms in wanted) for _, text in passage.lines]
    places = [place for place, count in enumerate(counts) if count == len(wanted) and passage.recording_id]
    slide = None if passage.recording_id else passage.place + 1
    return [
        Hit(passage.lecture_id, passage.recording_id, start, slide, _around(text, wanted))
        for start, text in (passage.lines[place] for place in places or [counts.index(max(counts))])
    ]


def _around(text: str, wanted: Sequence[Sequence[str]]) -> str:
    if len(text) <= _SHOWN:
        return text
    first = min((at for forms in wanted for form in forms if (at := text.casefold().find(form)) >= 0), default=0)
    start = max(0, first - _SHOWN // 3)
    return ("…" if start else "") + text[start : start + _SHOWN] + "…"


def visible_to_students(lecture: Lecture) -> ColumnElement[bool]:
    return Lecture.published & ~Lecture.cancelled & lectures.in_course(lecture)
