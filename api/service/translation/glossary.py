"""A lecture's bilingual glossary: what Wikipedia's language links gave, and what people have made of it."""

from collections.abc import Mapping, Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from adaptation.text.languages import language_name
from api.service import decks, lifecycle, terms, versions
from api.service.access import User, find_lecture
from api.service.core import Service
from api.service.errors import Conflict, Invalid
from api.service.translation.translators import pairs_of, request_translation, shared_translator, translator_for
from recognizer.translation.base import Pair
from recognizer.translation.glossary_files import MOST_TERMS, Glossaries
from recognizer.translation.holding import Interpreter
from recognizer.translation.terms import Terms
from storage.tables import GlossaryEntry, Lecture

MINED = "Wikipedia"  # as an entry's author


def entries_of(session: Session, lecture: Lecture) -> Sequence[GlossaryEntry]:
    return session.scalars(select(GlossaryEntry).filter_by(lecture_id=lecture.id).order_by(GlossaryEntry.key)).all()


def revision_of(entries: Sequence[GlossaryEntry]) -> int:
    return max((entry.revision for entry in entries), default=0)


def lecture_terms(service: Service, session: Session, lecture: Lecture) -> list[str]:
    """Those of the version that reviewers see."""
    version = versions.shown(session, lecture)
    found = terms.shown_terms(service, session, lecture, version) if version else []
    return list({term.casefold(): term for term in [*lecture.terms, *found]}.values())


def table_of(service: Service, session: Session, lecture: Lecture) -> Glossaries:
    """For review: in each language, every term of the lecture and of the glossary, translated or not."""
    entries = entries_of(session, lecture)
    names = {term.casefold(): term for term in lecture_terms(service, session, lecture)}
    names |= {entry.key: entry.term for entry in entries if entry.translation and entry.key not in names}
    known = {(entry.language, entry.key): entry.translation for entry in entries}
    return {
        pair.target: {term: known.get((pair.target, key), "") for key, term in names.items()}
        for pair in pairs_of(service, session, lecture)
    }


def in_force(service: Service, session: Session, lecture: Lecture, language: str) -> dict[str, str]:
    """Where models must be approved, so must what was mined."""
    strict = versions.needs_review(service, lecture)
    own = (entry for entry in entries_of(session, lecture) if entry.language == language and entry.translation)
    return {entry.term: entry.translation for entry in own if entry.approved or not strict}


def terms_for(service: Service, session: Session, lecture: Lecture, pair: Pair) -> Terms:
    glossary = in_force(service, session, lecture, pair.target)
    return Terms(pair.source, glossary, lecture_terms(service, session, lecture))


def interpreter_for(service: Service, session: Session, lecture: Lecture, pair: Pair) -> Interpreter | None:
    """A translator sees the slides as the audience does, so that it can never repeat a speaker's notes."""
    if not (spec := translator_for(service, lecture, pair)):
        return None
    deck = decks.deck_of(service, versions.in_use(session, lecture)) if lecture.version else []
    faces = tuple(slide.face for slide in deck)
    return Interpreter(shared_translator(spec), pair, terms_for(service, session, lecture, pair), faces)


def add_mined(session: Session, lecture: Lecture, language: str, found: Mapping[str, str]) -> None:
    """An empty translation is kept too, so that the term is not asked for again."""
    known = {entry.key for entry in entries_of(session, lecture) if entry.language == language}
    own = {"lecture_id": lecture.id, "language": language, "author": MINED, "approved": False, "revision": 0}
    session.add_all(
        GlossaryEntry(**own, key=term.casefold(), term=term, translation=translation)
        for term, translation in found.items()
        if term.casefold() not in known
    )


def change(service: Service, user: User, lecture_id: str, given: Glossaries, seen: int) -> int:
    """Gives the number of entries that differ. None is saved if someone has changed one since the revision `seen`."""
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_id, lock=True)
        if unknown := given.keys() - {pair.target for pair in pairs_of(service, session, lecture)}:
            name = language_name(min(unknown))
            raise Invalid(f"This lecture is not translated into {name}. An operator can add it with --translate-to.")
        entries = entries_of(session, lecture)
        known, revision, changed = {(each.language, each.key): each for each in entries}, revision_of(entries) + 1, 0
        for language, glossary in given.items():
            for term, translation in glossary.items():
                entry = known.get((language, term.casefold()))
                if translation == (entry.translation if entry else ""):
                    continue
                if entry and seen < entry.revision < revision:
                    raise Conflict(
                        f"{entry.author} has changed “{entry.term}” meanwhile, so nothing was saved. Look at it first."
                    )
                if not entry:
                    entry = GlossaryEntry(lecture_id=lecture.id, language=language, key=term.casefold())
                    session.add(known.setdefault((language, entry.key), entry))
                entry.term, entry.translation, entry.author = term, translation, user.name
                entry.approved, entry.revision = True, revision
                changed += 1
        if len({key for _, key in known}) > MOST_TERMS:
            raise Invalid(f"A glossary may have {MOST_TERMS:,} terms. Keep it to those of this lecture.")
        if changed:
            lifecycle.note(session, lecture, user.name, f"changed the glossary ({changed})")
            request_translation(service, session, lecture)
    service.notify()
    return changed
