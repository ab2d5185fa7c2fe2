"""After a correction: asking for the term's other places, and what is still open of those."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session
from wordfreq import word_frequency

from adaptation.text.term_lists import RARE
from api.service import engines, lifecycle
from api.service.lines import current_words, differences, recognized
from recognizer.lattice.graph import bare
from storage import jobs
from storage.tables import Job, Lecture, Line, Recording, Suggestion

_MOST_WORDS = 3  # of a term; more is a rewritten sentence
_SHORTEST = 3  # letters
_MOST_WAITING = 20  # searches of one lecture
_NEAR = 0.5  # seconds


class Offer(NamedTuple):
    suggestion: Suggestion
    line: Line
    words: slice  # of the line's present text


def corrected_terms(line: Line, language: str) -> Iterator[tuple[str, str]]:
    """The uncommon words that a correction brings in, each with what stood in its place."""
    old, new = [word.text for word in recognized(line)], (line.correction or "").split()
    for same, before, after in differences(old, new):
        rare = [at for at, text in enumerate(new[after]) if _is_rare(bare(text), language)]
        if not same and rare and rare[-1] - rare[0] < _MOST_WORDS:
            term = new[after][rare[0] : rare[-1] + 1]
            whole = len(term) == len(new[after])
            yield _core(" ".join(term)), _core(" ".join(old[before])) if whole else ""


def _is_rare(word: str, language: str) -> bool:
    return sum(map(str.isalpha, word)) >= _SHORTEST and word_frequency(word, language) < RARE


def _core(text: str) -> str:
    return re.sub(r"^[^\w]+|[^\w+#]+$", "", text)


def searches(session: Session, recording: Recording, states: Sequence[str] = ()) -> list[Job]:
    found = jobs.of_lectures(session, [recording.lecture_id], ["suggest"], states)
    return [job for job in found if job.payload["recording"] == recording.id]


def ask(session: Session, author: str, lecture: Lecture, recording: Recording, line: Line) -> None:
    """Queue a search for each term of the line's correction, unless there has been one."""
    if not recording.file:
        return
    earlier = searches(session, recording)
    asked = {job.payload["term"] for job in earlier if job.state != "failed"}
    room = _MOST_WAITING - sum(job.state in jobs.OPEN for job in earlier)
    for term, misheard in dict(corrected_terms(line, engines.language_of(session, lecture) or "en")).items():
        if term not in asked and room > 0:
            payload = {"recording": recording.id, "term": term, "misheard": misheard}
            lifecycle.enqueue(session, lecture, "suggest", payload, author)
            room -= 1


def offers(session: Session, recording: Recording) -> list[Offer]:
    """In order of time."""
    stored = select(Suggestion).where(Suggestion.recording_id == recording.id, ~Suggestion.dismissed)
    found = []
    for suggestion in session.scalars(stored.order_by(Suggestion.start)).all():
        near = select(Line).where(
            Line.recording_id == recording.id, Line.start < suggestion.end + 10, Line.end > suggestion.start - 10
        )
        places = (
            Offer(suggestion, line, words) for line in session.scalars(near) for words in _places(suggestion, line)
        )
        found += list(places)[:1]
    return found


def fields_of(offer: Offer) -> dict[str, Any]:
    fields = {name: getattr(offer.suggestion, name) for name in ("id", "term", "start", "end", "heard", "text")}
    return fields | {"line": offer.line.number}


def _places(suggestion: Suggestion, line: Line) -> Iterator[slice]:
    words, heard = current_words(line), suggestion.heard.split()
    for first, word in enumerate(words):
        place = slice(first, first + len(heard))
        if abs(word.start - suggestion.start) < _NEAR and [each.text for each in words[place]] == heard:
            yield place
