"""Which lectures a platform's course has. Only someone who may change a lecture can put it into a course."""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, false, func, select
from sqlalchemy.orm import Session

from api.lti.launches import Launch
from api.service import access, lifecycle
from api.service.core import Service
from api.service.errors import Forbidden, Invalid
from api.service.lectures import PLATFORM_COURSE
from storage.tables import Lecture, Placement, Platform

_MOST = 500


def _is_placed(launch: Launch) -> ColumnElement[bool]:
    here = (Placement.platform_id == launch.platform_id) & (Placement.context == launch.context)
    current = (Placement.lecture_id == Lecture.id) & (Placement.link_generation == Lecture.link_generation)
    return select(Placement.lecture_id).where(here, current).exists()


def _lectures(session: Session, condition: ColumnElement[bool]) -> Sequence[Lecture]:
    when = func.coalesce(Lecture.starts_at, Lecture.created_at)
    return session.scalars(select(Lecture).where(condition).order_by(when.desc()).limit(_MOST)).all()[::-1]


def placed(session: Session, launch: Launch) -> Sequence[Lecture]:
    return _lectures(session, _is_placed(launch))


def offered(session: Session, launch: Launch) -> Sequence[Lecture]:
    """To an instructor: the course's lectures, and those whose lecturer is named by their e-mail address."""
    return _lectures(session, _is_placed(launch) | (Lecture.lecturer == launch.email if launch.email else false()))


def place(service: Service, launch: Launch, lecture_id: str, link: str, title: str) -> tuple[Platform, Lecture]:
    """One that is offered, the one whose lecturer's `link` is given, or a new one with this `title`."""
    with service.database.write() as session:
        platform = session.get(Platform, launch.platform_id)
        if not platform or not launch.teaches:
            raise Forbidden("Only the course's instructors may add lectures to it.")
        author = launch.email or "an instructor"
        if title and not (lecture_id or link):
            lecture = _new(session, launch, title, author)
        else:
            holder = access.identify_link(service, session, link.partition("/l/")[2][:52]) if link else None
            chosen = [session.get_one(Lecture, holder.lecture_id)] if holder else offered(session, launch)
            chosen = [each for each in chosen if holder or each.id == lecture_id]
            if not chosen:
                raise Invalid("That is none of your lectures. Choose one, paste its private link, or give a new title.")
            lecture = chosen[0]
        here = {"platform_id": platform.id, "context": launch.context, "lecture_id": lecture.id}
        session.merge(Placement(**here, link_generation=lecture.link_generation))
        lifecycle.note(session, lecture, author, f"added the lecture to the course {launch.course_title}")
    return platform, lecture


def _new(session: Session, launch: Launch, title: str, author: str) -> Lecture:
    """Its course is the platform's, and so no other course of the same name is joined."""
    lecture = Lecture(owner=f"platform:{launch.platform_id}", title=title, lecturer=launch.email or None)
    lecture.course, lecture.course_key = (
        launch.course_title or None,
        f"{PLATFORM_COURSE}{launch.platform_id} {launch.context}",
    )
    lecture.course_confirmed = True
    session.add(lecture)
    session.flush()
    lifecycle.note(session, lecture, author, "made the lecture")
    return lecture
