"""The terms that people have typed for a lecture, and those that its lecturer has removed or respelled."""

from sqlalchemy.orm import Session

from adaptation.model.folder import LectureModel
from api.service import decisions, lifecycle, versions
from api.service.access import User, find_lecture
from api.service.core import Service
from api.service.decisions import Entry
from api.service.errors import Invalid
from api.service.lectures import require_live, require_short_queue
from api.service.stored_models import model_path
from storage import jobs
from storage.tables import Lecture, Version


def added_terms(session: Session, lecture: Lecture) -> list[str]:
    """The lecturer's, and those that a reviewer has added, whether or not a model has them yet."""
    added = [entry for entry in decisions.draft(session, lecture) if entry.kind == "word" and entry.action == "add"]
    return _own_terms(session, lecture) + [entry.spelling or entry.subject for entry in added]


def unmodelled_terms(service: Service, session: Session, lecture: Lecture) -> list[str]:
    """The lecturer's terms that the model in use lacks. Where a model must be approved, they wait for the next one."""
    if not lecture.version:
        return _own_terms(session, lecture)
    if not lecture.terms or versions.needs_review(service, lecture):
        return []
    model = LectureModel(model_path(service, versions.in_use(session, lecture)))
    known = {term.display.lower() for term in model.terms if term.origin == "review"}
    return [term for term in _own_terms(session, lecture) if term.lower() not in known]


def _own_terms(session: Session, lecture: Lecture) -> list[str]:
    removed = {entry.subject for entry in decisions.draft(session, lecture) if entry.action == "remove"}
    return [term for term in lecture.terms if term.lower() not in removed]


def shown_terms(service: Service, session: Session, lecture: Lecture, version: Version) -> list[str]:
    """The version's leading terms, with what has been removed or respelled since."""
    decided = {entry.subject: entry for entry in decisions.draft(session, lecture) if entry.kind == "word"}
    terms = version.summary.get("terms") or versions.open_index(service, version).fact("terms")
    normalizer = decisions.normalizer_for(version.language) if decided else None
    entries = ((term, normalizer and decided.get(" ".join(normalizer.words(term)))) for term in terms)
    kept = ((entry and entry.spelling) or term for term, entry in entries if not entry or entry.action != "remove")
    return list(dict.fromkeys(kept))


def rule_on(service: Service, user: User, lecture_id: str, term: str, spelling: str | None) -> None:
    """Respell a term, or without a spelling remove it, and queue a model with that. An operator's drafts stay out."""
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_id, lock=True)
        require_live(lecture)
        version = versions.under_review(session, lecture)
        if term not in shown_terms(service, session, lecture, version):
            raise Invalid(f"“{term}” is not among the lecture's terms any more. Load the page again.")
        subject = decisions.spoken_form(term, version.language)
        if spelling:
            decisions.spoken_form(spelling, version.language)
        entry = Entry("word", subject, "keep", spelling) if spelling else Entry("word", subject, "remove")
        decisions.record(session, lecture, [entry], user.name)
        lecture.terms = [spelling if own == term else own for own in lecture.terms if spelling or own != term]
        lifecycle.note(session, lecture, user.name, f"respelled “{term}”" if spelling else f"removed “{term}”")
        _rebuild_with(session, user, lecture, version, entry)
    service.notify()


def _rebuild_with(session: Session, user: User, lecture: Lecture, version: Version, entry: Entry) -> None:
    waiting = jobs.of_lectures(session, [lecture.id], jobs.MODEL_KINDS, jobs.OPEN)
    if adapting := [job for job in waiting if job.kind == "adapt"]:
        for job in (job for job in adapting if job.state == "running"):  # it may have read the decisions already
            job.state = "queued"
        return
    known = {
        each.key: each for each in decisions.loaded(waiting[-1].payload["decisions"] if waiting else version.decisions)
    }
    entries = decisions.stored(sorted((known | {entry.key: entry}).values(), key=lambda each: each.key))
    if waiting and waiting[-1].state == "queued" and waiting[-1].payload.get("unapproved"):
        waiting[-1].payload = waiting[-1].payload | {"decisions": entries}
    else:
        require_short_queue(session, lecture)
        payload = {"base": version.number, "decisions": entries, "unapproved": True}
        lifecycle.enqueue(session, lecture, "rebuild", payload, user.name)
