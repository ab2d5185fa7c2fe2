"""The terms that people have typed for a lecture, as the recognizer gets them beside any model."""

from sqlalchemy.orm import Session

from adaptation.model.folder import LectureModel
from api.service import decisions, versions
from api.service.core import Service
from storage.tables import Lecture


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
    model = LectureModel(versions.model_path(service, versions.in_use(session, lecture)))
    known = {term.display.lower() for term in model.terms if term.origin == "review"}
    return [term for term in _own_terms(session, lecture) if term.lower() not in known]


def _own_terms(session: Session, lecture: Lecture) -> list[str]:
    removed = {entry.subject for entry in decisions.draft(session, lecture) if entry.action == "remove"}
    return [term for term in lecture.terms if term.lower() not in removed]
