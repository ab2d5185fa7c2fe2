"""A lecture's draft decisions: changing them without overwriting anyone, and what a course hands on."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Any

from sqlalchemy.orm import Session

from adaptation.model.review import Choice, Review
from adaptation.text.languages import profile_for
from adaptation.text.normalizer import Normalizer
from api.service.errors import Conflict, Invalid
from api.service.lines import line_text
from api.service.schemas import VocabularyChange, WordChange
from storage import lectures
from storage.tables import Decision, Lecture

MOST_DECISIONS = 50_000


@dataclass(frozen=True)
class Entry:
    """A decision as versions and jobs keep it."""

    kind: str
    subject: str
    action: str = ""
    spelling: str = ""
    pronunciation: str = ""

    @property
    def key(self) -> tuple[str, str]:
        return self.kind, self.subject

    @property
    def says_something(self) -> bool:
        return bool(self.action or self.spelling or self.pronunciation)


def entry_of(row: Decision) -> Entry:
    return Entry(row.kind, row.subject, row.action, row.spelling, row.pronunciation)


def draft(session: Session, lecture: Lecture) -> list[Entry]:
    entries = filter(lambda entry: entry.says_something, map(entry_of, lectures.decisions(session, lecture)))
    return sorted(entries, key=lambda entry: entry.key)


def stored(entries: Iterable[Entry]) -> list[dict[str, str]]:
    return [asdict(entry) for entry in entries]


def loaded(entries: Iterable[dict[str, str]]) -> list[Entry]:
    return [Entry(**entry) for entry in entries]


@cache
def normalizer_for(language: str) -> Normalizer:
    return Normalizer(profile_for(language))


def spoken_form(text: str, language: str) -> str:
    normalizer = normalizer_for(language)
    words = normalizer.words(text)
    if not words or not all(map(normalizer.profile.spells, words)):
        raise Invalid(f"“{text}” is not a word that this language can write. Use its letters.")
    return " ".join(words)


def record(session: Session, lecture: Lecture, entries: Iterable[Entry], author: str, seen: int | None = None) -> int:
    """Store the entries that differ from the draft, and give their number.

    With `seen`, the revision that the author looked at, nothing is stored if any of them was decided since.
    """
    rows = {(row.kind, row.subject): row for row in lectures.decisions(session, lecture)}
    changed = [
        entry for entry in entries if entry != (entry_of(rows[entry.key]) if entry.key in rows else Entry(*entry.key))
    ]
    if seen is not None and (
        clashes := [rows[entry.key] for entry in changed if entry.key in rows and rows[entry.key].revision > seen]
    ):
        listed = ", ".join(f"“{row.subject}” (by {row.author})" for row in clashes[:5])
        raise Conflict(f"Changed since you loaded the vocabulary: {listed}. Look at it again, then repeat your change.")
    if len(rows.keys() | {entry.key for entry in changed}) > MOST_DECISIONS:
        raise Invalid(f"A lecture can have at most {MOST_DECISIONS:,} decisions. Make fewer.")
    lecture.revision += bool(changed)
    for entry in changed:
        row = rows.setdefault(entry.key, Decision(lecture_id=lecture.id, kind=entry.kind, subject=entry.subject))
        row.action, row.spelling, row.pronunciation = entry.action, entry.spelling, entry.pronunciation
        row.author, row.revision = author, lecture.revision
        session.add(row)
    return len(changed)


def entries_for(
    change: VocabularyChange, current: Sequence[Entry], language: str, phones: frozenset[str]
) -> list[Entry]:
    """What the draft's entries become under a change."""
    known = {entry.key: entry for entry in current}
    changed = {}
    for word in change.words:
        key = "word", spoken_form(word.word, language)
        known[key] = changed[key] = _revised(known.get(key, Entry(*key)), word, language, phones)
    for exclusion in change.exclusions:
        if len(exclusion.subject.encode()) > 2000:
            raise Invalid("That address is too long to exclude by itself. Exclude its site.")
        changed[exclusion.kind, exclusion.subject] = Entry(
            exclusion.kind, exclusion.subject, "exclude" * exclusion.excluded
        )
    return list(changed.values())


def _revised(entry: Entry, change: WordChange, language: str, phones: frozenset[str]) -> Entry:
    entry = replace(entry, **change.model_dump(exclude={"word"}, exclude_none=True))
    if change.action == "add" and not entry.spelling and change.word != entry.subject:
        entry = replace(entry, spelling=change.word)  # an added term is written as it was typed
    spoken = spoken_form(entry.spelling, language) if entry.spelling else entry.subject
    given = [phone if phone in phones else phone.upper().rstrip("012") for phone in entry.pronunciation.split()]
    if given and " " in spoken:
        raise Invalid(f"“{spoken}” is several words. Give a pronunciation to each by itself.")
    if unknown := [phone for phone in given if phone not in phones]:
        raise Invalid(
            f"“{unknown[0]}” in the pronunciation of “{spoken}” is no phone. Use these: {' '.join(sorted(phones))}."
        )
    return replace(entry, pronunciation=" ".join(given))


def inherit(session: Session, lecture: Lecture, language: str) -> None:
    """Copy into the draft what was approved for the course, where this lecture has no decision of its own.

    While the course is only the lecturer's claim, additions are left out: they would show another lecture's terms.
    """
    anyone, trusted = (loaded(lectures.course_decisions(session, lecture, language, trust)) for trust in (False, True))
    offered = {entry.key: entry for entry in [*(entry for entry in anyone if entry.action != "add"), *trusted]}
    own = {(row.kind, row.subject) for row in lectures.decisions(session, lecture)}
    record(session, lecture, [entry for key, entry in offered.items() if key not in own], "an earlier lecture")


def review_of(session: Session, lecture: Lecture, entries: Sequence[Entry], language: str) -> Review:
    """All that people have said which bears on the lecture's model."""
    terms = {" ".join(normalizer_for(language).words(term)): term for term in lecture.terms}
    choices = {spoken: Choice(spoken, "add", term * (term != spoken)) for spoken, term in terms.items() if spoken}
    for entry in (entry for entry in entries if entry.kind == "word"):
        before = choices.get(entry.subject, Choice(entry.subject))
        action: Any = before.action if entry.action in ("", "keep") and before.action else entry.action
        choices[entry.subject] = Choice(entry.subject, action, entry.spelling or before.spelling, entry.pronunciation)
    earlier = [lectures.lines(session, recording) for recording in lectures.corrected_recordings(session, lecture)]
    return Review(
        tuple(choices.values()),
        frozenset(entry.subject for entry in entries if entry.kind != "word"),
        tuple(" ".join(map(line_text, lines)) for lines in earlier),
        tuple(line.correction for lines in earlier for line in lines if line.correction),
    )


def digest(review: Review) -> str:
    return hashlib.sha256(json.dumps(asdict(review), default=sorted).encode()).hexdigest()
