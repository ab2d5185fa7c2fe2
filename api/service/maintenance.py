"""Retention, and clearing away what crashes leave behind."""

import time
from contextlib import suppress

from sqlalchemy import ColumnElement, delete, func, select

from api.service import lifecycle, recordings, search, voices
from api.service.access import User
from api.service.core import Service
from api.service.errors import NotFound
from api.service.lectures import remove
from api.service.live import finish_abandoned
from storage import lectures
from storage.files import INCOMING
from storage.rate_limits import forget_idle_sites
from storage.tables import Credential, Job, Lecture, Nonce, Recording, Version

_DAY = 86_400
_IDLE_UPLOAD = 3600


def tidy_up(service: Service) -> None:
    """Safe to run in several processes at once."""
    now, config = time.time(), service.config
    finish_abandoned(service)
    if config.retention_days:
        _expire_lectures(service, now - config.retention_days * _DAY)
    if config.recording_days:
        _expire_media(service, now - config.recording_days * _DAY)
    if config.require_review:
        _withdraw_unreviewed(service)
    with service.database.write() as session:
        session.execute(delete(Job).where(Job.kind.in_(("request", "suggest")), Job.created_at < now - _DAY))
        session.execute(delete(Credential).where(Credential.expires_at < now))
        session.execute(delete(Job).where(Job.kind == "callback", Job.finished_at < now - 30 * _DAY))
        session.execute(delete(Nonce).where(Nonce.expires_at < now))
    voices.delete_outlived(service)
    voices.train_again(service)
    forget_idle_sites(service.database)
    search.index_the_rest(service)
    with service.database.read() as session:
        known = {INCOMING, *session.scalars(select(Lecture.id))}
        used = lectures.running_items(session) | lectures.used_items(session)
    service.store.sweep(known, used, _IDLE_UPLOAD)


def _expire_lectures(service: Service, before: float) -> None:
    """Those that started, and were last given work or captioned, before this time. Training a voice prolongs none."""
    work = select(Job.id).where(Job.lecture_id == Lecture.id, Job.kind != "voice")
    active: ColumnElement[bool] = work.where(Job.created_at >= before).exists()
    active |= select(Recording.id).where(Recording.lecture_id == Lecture.id, Recording.created_at >= before).exists()
    old = select(Lecture.id).where(func.coalesce(Lecture.starts_at, 0) < before, Lecture.created_at < before, ~active)
    with service.database.read() as session:
        expired = session.scalars(old).all()
    for lecture_id in expired:
        with suppress(NotFound):
            remove(service, User("operator", "retention"), lecture_id)


def _expire_media(service: Service, before: float) -> None:
    old = select(Recording).where(Recording.created_at < before, Recording.file != "")
    with service.database.read() as session:
        expired = session.scalars(old).all()
    for recording in expired:
        recordings.expire(service, recording.lecture_id, recording.id)


def _withdraw_unreviewed(service: Service) -> None:
    """Models that came into use before the service required reviews."""
    in_use = (Version.lecture_id == Lecture.id) & (Version.number == Lecture.version)
    with service.database.read() as session:
        found = session.scalars(select(Lecture.id).join(Version, in_use).where(Version.approved_at.is_(None))).all()
    for lecture_id in found:
        with service.database.write() as session:
            if lecture := lectures.lock(session, lecture_id):
                lifecycle.apply_review_rule(session, lecture, required=True)
